using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Simulation;

/// <summary>Draws who is treated when. A unit's chance is a logit in its loadings: equation 13 of Arkhangelsky et al. (2021).</summary>
internal sealed class AssignmentModel
{
    // The paper's design, where the panel is large enough for it.
    private const int UsualCount = 10, UsualPeriods = 10;

    private readonly Panel _panel;
    private readonly double[] _logOdds;
    private readonly Status[][] _paths;
    private readonly bool _copiesDesign;

    public AssignmentModel(PlaceboStudy study, Panel panel, Matrix<double> loadings, CancellationToken cancellation)
    {
        _panel = panel;
        Rule = study.Assignment == Assignment.Own && panel.Treated.Length == 0 ? Assignment.Random : study.Assignment;
        _copiesDesign = panel.Treated.Length > 0 && study is { TreatedCount: null, TreatedPeriods: null };
        _paths = _copiesDesign ? [.. panel.Treated.Select(OwnPath)] : BlockPaths(study);
        Units = study.Units ?? panel.UnitCount;
        if (_paths.Length > Units || (_paths.Length == Units && !_copiesDesign))
        {
            throw new DesignException(
                Codes.NoControl,
                $"A study needs untreated units, but would treat {_paths.Length} of {Units}. Give a lower {Opt.TreatedCount}.");
        }

        _logOdds = new double[panel.UnitCount];
        if (Rule != Assignment.Random)
        {
            Glm logit = Logit(Marked(), loadings, cancellation);
            (_logOdds, IsSeparated) = (logit.Indices, logit.HasSeparation);
        }
    }

    public Assignment Rule { get; }

    /// <summary>The number of units in a simulated panel.</summary>
    public int Units { get; }

    /// <summary>The number of treated units, or the most if <see cref="CountVaries"/>.</summary>
    public int TreatedCount => _paths.Length;

    /// <summary>Whether units are treated independently, as in the paper, and not in a fixed number.</summary>
    public bool CountVaries => Rule.ColumnName is not null && !_copiesDesign;

    /// <summary>The most periods in which a unit is treated.</summary>
    public int TreatedPeriods => _paths.Max(path => path.AsSpan().Count(Status.On));

    public PanelDesign Design => _copiesDesign ? _panel.Design : PanelDesign.Block;

    /// <summary>Whether the loadings tell some units' assignment for certain.</summary>
    public bool IsSeparated { get; }

    public double LargestPropensity => Rule == Assignment.Random ? (double)TreatedCount / Units : Propensity(_logOdds.Max());

    /// <summary>The statuses of a simulated panel, given the real unit behind each of its rows.</summary>
    public Status[] Draw(int[] sources, RandomStream random)
    {
        int[] rows = CountVaries ? DrawIndependently(sources, random) : DrawFixedNumber(sources, random);
        random.Shuffle<int>(rows, rows.Length);

        // A unit that is really treated keeps its own timing, which may be related to its loadings. Others take what is left.
        var rowOfPath = new int?[_paths.Length];
        var others = new Queue<int>();
        foreach (int row in rows)
        {
            int own = _copiesDesign ? Array.BinarySearch(_panel.Treated, sources[row]) : -1;
            if (own >= 0 && rowOfPath[own] is null)
            {
                rowOfPath[own] = row;
            }
            else
            {
                others.Enqueue(row);
            }
        }

        var statuses = new Status[Units * _panel.PeriodCount];
        Array.Fill(statuses, Status.Off);
        for (int path = 0; path < rows.Length; path++)
        {
            _paths[path].CopyTo(statuses, (rowOfPath[path] ?? others.Dequeue()) * _panel.PeriodCount);
        }

        return statuses;
    }

    private static double Propensity(double logOdds) => Glm.Mean(GlmLoss.Logit, logOdds);

    private static Glm Logit(bool[] marked, Matrix<double> loadings, CancellationToken cancellation)
    {
        double[] regressors = [.. loadings.EnumerateRows().SelectMany(row => row.Prepend(1))];
        var design = new GlmDesign(regressors, marked.Length, loadings.ColumnCount + 1);
        return new Glm(GlmLoss.Logit, design, [.. marked.Select(mark => mark ? 1.0 : 0)], [.. marked.Select(_ => 1.0)], cancellation);
    }

    /// <summary>Footnote 6: a coin for each unit, a random subset if too many come up, and random units if none does.</summary>
    private int[] DrawIndependently(int[] sources, RandomStream random)
    {
        int[] rows = [.. Enumerable.Range(0, Units).Where(row => random.NextUniform() < Propensity(_logOdds[sources[row]]))];
        rows = rows.Length > 0 ? rows : [.. Enumerable.Range(0, Units)];
        int count = Math.Min(rows.Length, TreatedCount);
        random.Shuffle<int>(rows, count);
        return rows[..count];
    }

    /// <summary>Pareto sampling (Rosén, 1997), which keeps each unit's chance close to its propensity.</summary>
    private int[] DrawFixedNumber(int[] sources, RandomStream random)
    {
        double[] keys = [.. sources.Select(unit => random.NextUniform() is var u ? Math.Log(u / (1 - u)) - _logOdds[unit] : 0)];
        return [.. Enumerable.Range(0, Units).OrderBy(row => keys[row]).Take(TreatedCount)];
    }

    private Status[] OwnPath(int unit) => _panel.Design == PanelDesign.Switching
        ? [.. _panel.Statuses(unit).ToArray().Select(status => status == Status.On ? Status.On : Status.Off)]
        : PanelContent.StatusesFrom([_panel.FirstTreated[unit]], _panel.PeriodCount);

    private Status[][] BlockPaths(PlaceboStudy study)
    {
        bool treated = _panel.Treated.Length > 0;
        int periods = _panel.PeriodCount;
        int count = study.TreatedCount ?? (treated ? _panel.Treated.Length : Math.Clamp(_panel.UnitCount / 5, 1, UsualCount));
        int length = study.TreatedPeriods ?? (treated ? periods - _panel.Starts[0] : Math.Clamp(periods / 4, 1, UsualPeriods));
        return length < periods
            ? [.. Enumerable.Repeat(PanelContent.StatusesFrom([periods - length], periods), count)]
            : throw new DesignException(
                Codes.NoPrePeriod,
                $"A study needs periods before treatment, but would treat {length} of {periods}. Give a lower {Opt.TreatedPeriods}.");
    }

    private bool[] Marked()
    {
        if (Rule.ColumnName is not { } name)
        {
            return [.. _panel.FirstTreated.Select(first => first != Panel.Never)];
        }

        double[] values = _panel.FindExtra(name).Values;
        if (Array.FindIndex(values, value => value is not (0 or 1 or double.NaN)) is var cell and >= 0)
        {
            string unit = _panel.UnitName(cell / _panel.PeriodCount);
            throw new PanelDataException(
                Codes.AssignmentNotBinary,
                $"{Opt.Assignment} needs a column that is true or false (1 or 0), but {Phrase.Quote(name)} has " +
                $"{Phrase.Exact(values[cell])} for {unit}. Recode it, or use {Opt.Assignment:random}.")
            { Column = name, Unit = unit };
        }

        bool[] marked = [.. values.Chunk(_panel.PeriodCount).Select(row => row.Contains(1))];
        return marked.Distinct().Count() == 2 ? marked : throw new DesignException(
            Codes.AssignmentNotVarying,
            $"{Opt.Assignment} needs a column that sets some units apart, but {Phrase.Quote(name)} is true at some time for " +
            $"{(marked[0] ? "every" : "no")} unit. Name another, or use {Opt.Assignment:random}.")
        { Column = name };
    }
}
