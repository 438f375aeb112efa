using Ceteris.IO.Writing;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris.IO;

/// <summary>A sensitivity analysis in the formats that the command line writes.</summary>
public static class SensitivityFormats
{
    /// <summary>The whole analysis as JSON, with numbers at full precision.</summary>
    public static string ToJson(this SensitivityResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return ResultFormats.ToJson(SensitivityDocument.Of(result));
    }

    /// <summary>The table of intervals, as <c>--format</c> writes it.</summary>
    public static string Format(this SensitivityResult result, TableFormat format)
    {
        ArgumentNullException.ThrowIfNull(result);
        return ResultFormats.Format(SensitivityDocument.Main(result), format, SensitivityDocument.Caption(result), result.Notes);
    }

    /// <summary>Every table of the analysis, under the name of the file that <c>--export</c> gives it.</summary>
    public static IReadOnlyDictionary<string, ResultTable> ToTables(this SensitivityResult result)
    {
        ArgumentNullException.ThrowIfNull(result);
        return ResultFormats.ByName(SensitivityDocument.Tables(result));
    }
}
