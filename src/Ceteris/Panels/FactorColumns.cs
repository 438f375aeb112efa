using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>Collects the columns whose values only label rows: those of the absorbed effects, and the second cluster.</summary>
internal sealed class FactorColumns
{
    private const int Missing = -1;

    private readonly RowSource _rows;
    private readonly RowKeys _keys;
    private readonly int _unit, _time;
    private readonly bool _endsWithCluster;

    // The columns that each factor crosses.
    private readonly int[][] _factors;
    private readonly (int Column, LabelTable Labels, ChunkedList<int> Codes)[] _columns;

    public FactorColumns(RowSource rows, RowKeys keys, PanelColumns columns, int unit, int time)
    {
        (_rows, _keys, _unit, _time, _endsWithCluster) = (rows, keys, unit, time, columns.SecondCluster is not null);
        int[] Find(string term, OptionName option) =>
            [.. PartsOf(term, rows.Columns).Select(name => Names.FindColumn(rows.Columns, name, option))];
        _factors =
        [
            .. columns.Absorb.Select(term => Find(term, Opt.Absorb)),
            .. columns.SecondCluster is { } second ? [Find(second, Opt.Cluster)] : Array.Empty<int[]>(),
        ];
        _columns = [.. Columns.Select(column => (column, new LabelTable(), new ChunkedList<int>()))];
    }

    /// <summary>The columns that it reads. The unit and the period are known from a row's cell.</summary>
    public int[] Columns => [.. _factors.SelectMany(parts => parts).Distinct().Where(column => column != _unit && column != _time)];

    public bool IsEmpty => _factors.Length == 0;

    /// <summary>The columns that a term such as <c>region^year</c> crosses. A column may have that sign in its own name.</summary>
    public static string[] PartsOf(string term, IReadOnlyList<string> header) =>
        Names.Has(header, term) ? [term] : term.Split('^', StringSplitOptions.TrimEntries);

    /// <summary>Keeps the labels of a new row, or checks them against the row that it is folded into.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Read(int row)
    {
        foreach ((int column, LabelTable labels, ChunkedList<int> codes) in _columns)
        {
            int code = labels.NumberOfName(_rows.Text(column));
            if (row == codes.Count)
            {
                codes.Add(code);
            }
            else if (codes[row] != code)
            {
                throw _keys.VariesWithinCell(column, row);
            }
        }
    }

    /// <summary>The factors of the map's cells, or of its rows. One that lacks a label has a negative level.</summary>
    /// <param name="map">The map.</param>
    /// <param name="cells">The cell of each entry that the map spreads.</param>
    public Factor[] ToFactors(CellMap map, int[] cells)
    {
        int periods = map.Periods.Length;
        Factor Of(int column) =>
            column == _unit ? new Factor(Array.ConvertAll(cells, cell => cell < 0 ? Missing : cell / periods), map.Units.Length)
            : column == _time ? new Factor(Array.ConvertAll(cells, cell => cell < 0 ? Missing : cell % periods), periods)
            : Ranked(map, Array.Find(_columns, read => read.Column == column));
        Dictionary<int, Factor> single = _factors.SelectMany(parts => parts).Distinct().ToDictionary(column => column, Of);
        return Array.ConvertAll(_factors, parts => parts.Select(column => single[column]).Aggregate(Cross));
    }

    /// <summary>The panel of one row in each cell, with its factors. A row that lacks a label becomes a gap.</summary>
    public PanelContent AddTo(PanelContent content, CellMap map)
    {
        CellRows rows = CellRows.OnePerCell(content.Outcomes.Length);
        Factor[] factors = ToFactors(map, rows.Offsets[..^1]);
        (double[] outcomes, int lacking) = (content.Outcomes, 0);
        foreach (int[] levels in factors.Select(factor => factor.Levels))
        {
            for (int cell = levels.AsSpan().IndexOf(Missing); cell >= 0 && cell < levels.Length; cell++)
            {
                if (levels[cell] == Missing)
                {
                    lacking += double.IsNaN(outcomes[cell]) ? 0 : 1;
                    (outcomes[cell], levels[cell]) = (double.NaN, 0);
                }
            }
        }

        return content with { Rows = Label(rows, factors), Notes = [.. content.Notes, .. Lacking(lacking)] };
    }

    /// <summary>The rows with these factors, which are in the order of <see cref="ToFactors"/>.</summary>
    public CellRows Label(CellRows rows, Factor[] factors)
    {
        (string, Factor)[] named =
            [.. _factors.Zip(factors, (parts, factor) => (string.Join('^', parts.Select(k => _rows.Columns[k].Trim())), factor))];
        return _endsWithCluster ? rows with { Absorbed = named[..^1], SecondCluster = named[^1] } : rows with { Absorbed = named };
    }

    /// <summary>The warning for so many rows that lack a label.</summary>
    public Note[] Lacking(int count)
    {
        IEnumerable<string> names = _columns.Where(read => read.Labels.Labels.Any(label => RowSource.IsMissing(label)))
            .Select(read => Phrase.Quote(_rows.Columns[read.Column].Trim()));
        return count == 0 ? [] :
        [
            Note.Warning(
                Codes.IncompleteRows,
                $"Left out {Phrase.Count(count, "row")} in which {string.Join(" or ", names)} is empty, or has a word for a missing " +
                "value such as NA."),
        ];
    }

    /// <summary>Levels follow the order of their labels, so that the order of the rows changes no sum.</summary>
    [MethodImpl(Kernels.Hot)]
    private static Factor Ranked(CellMap map, (int Column, LabelTable Labels, ChunkedList<int> Codes) read)
    {
        List<string> labels = read.Labels.Labels;
        var ranks = new int[labels.Count];
        foreach ((int rank, int code) in Enumerable.Range(0, labels.Count).OrderBy(code => labels[code], StringComparer.Ordinal).Index())
        {
            ranks[code] = RowSource.IsMissing(labels[code]) ? Missing : rank;
        }

        int[] levels = map.Spread(read.Codes, Missing);
        for (int k = 0; k < levels.Length; k++)
        {
            levels[k] = levels[k] == Missing ? Missing : ranks[levels[k]];
        }

        return new Factor(levels, labels.Count);
    }

    /// <summary>A level for each pair of levels, or where those would outnumber the rows, for each pair that occurs.</summary>
    [MethodImpl(Kernels.Hot)]
    private static Factor Cross(Factor first, Factor second)
    {
        long pairs = (long)first.Count * second.Count;
        var levels = new int[first.Levels.Length];
        long PairOf(int k) =>
            first.Levels[k] == Missing || second.Levels[k] == Missing ? Missing : ((long)first.Levels[k] * second.Count) + second.Levels[k];
        long[]? seen = pairs <= levels.Length ? null : [.. Enumerable.Range(0, levels.Length).Select(PairOf).Distinct().Order()];
        for (int k = 0; k < levels.Length; k++)
        {
            long pair = PairOf(k);
            levels[k] = seen is null || pair == Missing ? (int)pair : Array.BinarySearch(seen, pair);
        }

        return new Factor(levels, seen?.Length ?? (int)pairs);
    }
}
