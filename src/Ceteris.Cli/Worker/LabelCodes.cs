using System.Globalization;
using System.Runtime.InteropServices;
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
            else if (key.Codes.TryGetValue(label, out int code))
            {
                numbers[row] = table is null ? Whole(label)!.Value : code;
            }
            else
            {
                return null;
            }
        }

        return table is null ? "integer" : key.Rows.Count > 0 ? key.Name : null;
    }

    /// <summary>For each kind of label that was used, its column and the row of each code.</summary>
    public Fields Describe() => new Fields().With(
        from key in _keys
        where table is not null && key.Rows.Count > 0
        let rows = PackedTable.Bytes(CollectionsMarshal.AsSpan(key.Rows))
        select KeyValuePair.Create(key.Name, (object?)new Fields { ["table"] = table, ["column"] = key.Column, ["rows"] = rows }));

    private static int? Whole(string label) =>
        int.TryParse(label, CultureInfo.InvariantCulture, out int whole) && Phrase.Value(whole) == label ? whole : null;

    private sealed class Key(string name, IReadOnlyList<KeyOrigins> origins)
    {
        private bool? _isWhole;

        public string Name => name;

        public int Column => origins[0].Column;

        /// <summary>The rows, counted from 0, in the order of their codes.</summary>
        public List<double> Rows { get; } = [];

        public bool IsWhole => _isWhole ??= Codes.Keys.All(label => Whole(label) is not null);

        public Dictionary<string, int> Codes => field ??= Index();

        private Dictionary<string, int> Index()
        {
            var codes = new Dictionary<string, int>(origins.Count > 0 ? origins[0].Lines.Count : 0);
            foreach (KeyOrigins origin in origins)
            {
                for (int k = 0; k < origin.Lines.Count; k++)
                {
                    if (codes.TryAdd(origin.Labels[k], Rows.Count))
                    {
                        Rows.Add(origin.Lines[k] - 1);
                    }
                }
            }

            return codes;
        }
    }
}
