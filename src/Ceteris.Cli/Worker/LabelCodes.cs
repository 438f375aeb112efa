using System.Globalization;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Cli.Worker;

/// <summary>
/// Traces the units, periods and groups in a result's tables to rows of the caller's frame. The caller takes its own values from
/// those rows, so they keep their type, whatever it is.
/// </summary>
/// <param name="capture">What the command read.</param>
/// <param name="table">The frame's name in the request; none for a file.</param>
internal sealed class LabelCodes(Capture capture, string? table)
{
    private static readonly string[] UnitWords = ["unit", "control", "donor", "market", "neighbor"];
    private static readonly string[] PeriodWords = ["period", "cohort", "start", "end"];

    private readonly Key[] _keys =
    [
        new("unit", [.. capture.Source.Panels.Select(panel => panel.Content.UnitOrigins).OfType<KeyOrigins>()]),
        new("period", [.. capture.Source.Panels.Select(panel => panel.Content.PeriodOrigins).OfType<KeyOrigins>()]),
        new("group", capture.Groups),
    ];

    /// <summary>
    /// Fills in the numbers that stand for a column of text and returns their type, if its name and all of its values say that it holds
    /// labels. A file has no types, so its labels become whole numbers if all are.
    /// </summary>
    public string? Encode(string column, bool isGroup, string?[] labels, double[] numbers)
    {
        string word = PackedTable.Snake(column).Split('_', '.')[^1];
        Key? key = isGroup ? _keys[2] : UnitWords.Contains(word) ? _keys[0] : PeriodWords.Contains(word) ? _keys[1] : null;
        if (key is null || (table is null && !key.IsWhole))
        {
            return null;
        }

        for (int row = 0; row < labels.Length; row++)
        {
            if (labels[row] is not { } label)
            {
                numbers[row] = double.NaN;
            }
            else if (key.CodeOf(label) is var code and >= 0)
            {
                numbers[row] = table is null ? Whole(label)!.Value : code;
            }
            else
            {
                return null;
            }
        }

        return table is null ? "integer" : key.IsUsed ? key.Name : null;
    }

    /// <summary>For each kind of label that was used, its column and the row of each code.</summary>
    public Fields Describe() => new Fields().With(
        from key in _keys
        where table is not null && key.IsUsed
        let rows = PackedTable.Bytes(key.Rows)
        select KeyValuePair.Create(key.Name, (object?)new Fields { ["table"] = table, ["column"] = key.Column, ["rows"] = rows }));

    private static int? Whole(string label) =>
        int.TryParse(label, CultureInfo.InvariantCulture, out int whole) && Phrase.Value(whole) == label ? whole : null;

    /// <summary>The labels of one kind. A label's code is its position among them.</summary>
    private sealed class Key(string name, IReadOnlyList<KeyOrigins> origins)
    {
        private const int SearchesOfAll = 8;

        private Dictionary<string, int>? _index;
        private bool? _isWhole;
        private long _steps;
        private int _at;

        public string Name => name;

        public int Column => origins[0].Column;

        public bool IsUsed { get; private set; }

        public bool IsWhole => _isWhole ??= Labels.All(label => Whole(label) is not null);

        /// <summary>The row of each code, counted from 0.</summary>
        public double[] Rows => Array.ConvertAll(
            origins is [var one] ? [.. one.Lines] : origins.SelectMany(origin => origin.Lines).ToArray(), line => line - 1.0);

        private string[] Labels => field ??= origins is [var one] ? [.. one.Labels] : [.. origins.SelectMany(origin => origin.Labels)];

        /// <summary>
        /// A label's code, or -1. Tables mostly list units in the frame's order, so it looks on from the last one. Only if that takes
        /// long does it build an index, which for a million units costs a tenth of their fit.
        /// </summary>
        public int CodeOf(string label)
        {
            string[] labels = Labels;
            for (; _steps < (long)SearchesOfAll * labels.Length; _steps++, _at = _at + 1 < labels.Length ? _at + 1 : 0)
            {
                if (labels[_at] == label)
                {
                    IsUsed = true;
                    return _at;
                }
            }

            _index ??= labels.Index().DistinctBy(entry => entry.Item).ToDictionary(entry => entry.Item, entry => entry.Index);
            int code = _index.GetValueOrDefault(label, -1);
            IsUsed |= code >= 0;
            return code;
        }
    }
}
