using Ceteris.IO.Writing;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.IO;

/// <summary>Placebo studies and power analyses in the formats that the command line writes.</summary>
public static class SimulationFormats
{
    /// <summary>The whole study as JSON, with numbers at full precision.</summary>
    public static string ToJson(this StudyResult result) => ResultFormats.ToJson(StudyDocument.Of(Given(result)));

    /// <summary>The whole analysis as JSON, with numbers at full precision.</summary>
    public static string ToJson(this PowerResult result) => ResultFormats.ToJson(PowerDocument.Of(Given(result)));

    /// <summary>The table of methods and intervals, as <c>--format</c> writes it.</summary>
    public static string Format(this StudyResult result, TableFormat format) =>
        ResultFormats.Format(StudyDocument.Main(Given(result)), format, StudyDocument.Caption(result), result.Notes);

    /// <summary>The table of durations, as <c>--format</c> writes it.</summary>
    public static string Format(this PowerResult result, TableFormat format) =>
        ResultFormats.Format(PowerDocument.Main(Given(result)), format, PowerDocument.Caption(result), result.Notes);

    /// <summary>Every table of a study, under the name of the file that <c>--export</c> gives it.</summary>
    public static IReadOnlyDictionary<string, ResultTable> ToTables(this StudyResult result) =>
        ResultFormats.ByName(StudyDocument.Tables(Given(result)));

    /// <summary>Every table of an analysis, under the name of the file that <c>--export</c> gives it.</summary>
    public static IReadOnlyDictionary<string, ResultTable> ToTables(this PowerResult result) =>
        ResultFormats.ByName(PowerDocument.Tables(Given(result)));

    private static T Given<T>(T result) => result ?? throw new ArgumentNullException(nameof(result));
}
