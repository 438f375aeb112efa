using Ceteris.Panels;

namespace Ceteris.IO.Inspection;

/// <summary>What a column seems to hold.</summary>
internal enum ColumnKind
{
    Empty,
    Binary,
    Integer,
    Number,
    Date,
    Text,
}

/// <summary>The values of one column in the first rows of a table.</summary>
internal sealed class ColumnProfile(string name)
{
    /// <summary>How many distinct values are enough to judge the kind by.</summary>
    private const int Judged = 500;

    private readonly LabelTable _labels = new();
    private ColumnKind? _kind;

    public string Name => name;

    /// <summary>For each row, the number of its value, or -1 if that is missing.</summary>
    public List<int> Values { get; } = [];

    public List<string> Distinct => _labels.Labels;

    public int Missing => Values.Count(value => value < 0);

    /// <summary>To be asked once all rows are added.</summary>
    public ColumnKind Kind => _kind ??= Judge([.. Distinct.Take(Judged)]);

    public void Add(ReadOnlySpan<char> text) => Values.Add(RowSource.IsMissing(text) ? -1 : _labels.NumberOf(text));

    /// <summary>Whether the values could be ordered as periods, if need be with --date-format.</summary>
    public static bool ArePeriods(IReadOnlyList<string> labels)
    {
        try
        {
            return labels.All(PeriodScale.Infer(labels).Fits);
        }
        catch (PanelDataException)
        {
            return true;
        }
    }

    private static ColumnKind Judge(string[] labels)
    {
        char mark = NumberText.MarkOf(labels) ?? '.';
        double[] numbers = [.. labels.Select(label => NumberText.TryRead(label, mark, out double value, out _) ? value : double.NaN)];
        return labels.Length == 0 ? ColumnKind.Empty
            : labels.Zip(numbers).All(pair => pair.Second is 0 or 1 || RowSource.StatusOf(pair.First) != Status.Unknown) ? ColumnKind.Binary
            : numbers.All(double.IsInteger) ? ColumnKind.Integer
            : numbers.All(double.IsFinite) ? ColumnKind.Number
            : labels.All(label => DateReading.CouldBeDate(PeriodLabel.Of(label))) ? ColumnKind.Date
            : ColumnKind.Text;
    }
}
