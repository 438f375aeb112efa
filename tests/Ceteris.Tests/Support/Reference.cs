using System.Text.Json.Nodes;

namespace Ceteris.Tests.Support;

/// <summary>The public data sets, and the figures that established packages or exact solutions give on them.</summary>
internal static class Reference
{
    public static string RepositoryRoot { get; } = FindRoot(AppContext.BaseDirectory);

    private static string Folder =>
        Path.GetFullPath(Environment.GetEnvironmentVariable("CETERIS_REFERENCE_DIR") ?? Path.Combine("..", "shared"), RepositoryRoot);

    private static bool IsPresent => Directory.Exists(Path.Combine(Folder, "reference"));

    /// <summary>The path of a data set. Without the folder the test is skipped, except in CI, where it fails.</summary>
    public static string Data(string name) => Path.Combine(Require(), "data", name);

    public static JsonNode Case(string file, string id) => Cases(Require(), file).Single(entry => (string)entry["id"] == id);

    /// <summary>The ids of a file's cases, for a theory; without the folder, one id whose test says why it is skipped.</summary>
    public static TheoryData<string> Ids(string file, Func<JsonNode, bool> wanted = null) =>
        IsPresent ? [.. Cases(Folder, file).Where(wanted ?? (_ => true)).Select(entry => (string)entry["id"])] : ["absent"];

    public static double[] Numbers(this JsonNode array) => [.. array.AsArray().Select(item => (double)item)];

    public static double[] Numbers(this JsonNode array, string field) => [.. array.AsArray().Select(item => (double)item[field])];

    public static string[] Texts(this JsonNode array) => array is null ? [] : [.. array.AsArray().Select(item => item.ToString())];

    private static JsonArray Cases(string folder, string file) =>
        JsonNode.Parse(File.ReadAllText(Path.Combine(folder, "reference", file))).AsArray();

    private static string Require()
    {
        string reason = $"There is no reference folder at {Folder}. Set CETERIS_REFERENCE_DIR to run this test.";
        Assert.True(IsPresent || Environment.GetEnvironmentVariable("CI") != "true", reason);
        Assert.SkipUnless(IsPresent, reason);
        return Folder;
    }

    private static string FindRoot(string folder) =>
        File.Exists(Path.Combine(folder, "Ceteris.slnx")) ? folder : FindRoot(Path.GetDirectoryName(folder));
}
