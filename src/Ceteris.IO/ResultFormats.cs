using System.Text;
using Ceteris.IO.Writing;

namespace Ceteris.IO;

/// <summary>Results in the formats that the command line writes.</summary>
public static class ResultFormats
{
    /// <summary>The whole result as JSON, with numbers at full precision.</summary>
    public static string ToJson(this Estimate estimate)
    {
        ArgumentNullException.ThrowIfNull(estimate);
        using var stream = new MemoryStream();
        JsonOutput.Write(EstimateDocument.Of(estimate), stream);
        return Encoding.UTF8.GetString(stream.ToArray());
    }
}
