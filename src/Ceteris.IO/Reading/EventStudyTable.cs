using System.Globalization;
using System.Text.RegularExpressions;
using Ceteris.Messages;
using Ceteris.Sensitivity;

namespace Ceteris.IO.Reading;

/// <summary>
/// Reads a table with the columns eventTime, estimate and cov1, cov2, …, where cov1 is the covariance with the first row.
/// </summary>
internal static partial class EventStudyTable
{
    private const string Time = "eventTime", Value = "estimate";

    // Beyond this an event time is a date or an identifier.
    private const int LargestTime = 100_000;

    /// <summary>The names by which a reader finds the header.</summary>
    public static PanelColumns Columns { get; } = new() { Unit = "cov1", Time = Time, Outcome = Value };

    public static EventStudyEstimates Read(FileRows rows)
    {
        // Python and R write event_time.
        string[] names = [.. rows.Columns.Select(name => Separators().Replace(name, "").ToUpperInvariant())];
        int Find(string name) => Array.IndexOf(names, name.ToUpperInvariant()) is var column and >= 0
            && Array.LastIndexOf(names, names[column]) == column ? column : throw Missing(rows, name);
        (int time, int value) = (Find(Time), Find(Value));
        int count = Math.Max(1, names.Count(name => CovarianceName().IsMatch(name)));
        int[] covariances = [.. Enumerable.Range(1, count).Select(k => Find(string.Create(CultureInfo.InvariantCulture, $"cov{k}")))];

        (List<int> times, List<double> values, List<double[]> matrix) = ([], [], []);
        while (rows.Read())
        {
            double at = Number(rows, time);
            if (!double.IsInteger(at) || Math.Abs(at) > LargestTime || times.Count == EventStudyEstimates.MostPoints)
            {
                throw rows.Refusal(
                    Codes.MalformedEventStudy,
                    rows.SourceName(time),
                    $"An event study has at most {EventStudyEstimates.MostPoints} rows, whose event times are whole numbers that count " +
                    $"from 0 at the start of treatment, but {rows.Place} has {Phrase.Quote(rows.Text(time))}. Correct or remove it.");
            }

            times.Add((int)at);
            values.Add(Number(rows, value));
            matrix.Add(Array.ConvertAll(covariances, column => Number(rows, column)));
        }

        return new EventStudyEstimates(times, values, matrix) { Notes = [.. rows.Notes] };
    }

    private static double Number(FileRows rows, int column) => rows.TryNumber(column, out double number) ? number : throw rows.Refusal(
        Codes.MalformedEventStudy,
        rows.SourceName(column),
        $"Column {Phrase.Quote(rows.SourceName(column))} must hold numbers, but {rows.Place} has {Phrase.Quote(rows.Text(column))}. " +
        "Correct it.");

    private static PanelDataException Missing(FileRows rows, string name) => new(
        Codes.MalformedEventStudy,
        $"A table of estimates needs one column {Phrase.Quote(name)}, but has: " +
        $"{Phrase.List(rows.Columns.Select(one => Phrase.Quote(one)))}.\n" +
        $"Give {Time}, {Value}, and the covariance as cov1, cov2 and so on; standard errors alone are not enough. For a panel, estimate " +
        $"the effect with {Opt.Sensitivity:relative}.")
    { Column = name };

    [GeneratedRegex(@"[\s_.-]")]
    private static partial Regex Separators();

    [GeneratedRegex("^COV[0-9]+$")]
    private static partial Regex CovarianceName();
}
