namespace Ceteris.Catalog;

/// <summary>The options that messages refer to. The generator adds every declared one; these belong to front ends alone.</summary>
internal static partial class Opt
{
    public static string AsJson => new OptionName("format", "ToJson()", OptionKind.Choice).Is("json");

    public static string AsCsv => new OptionName("format", "Format(TableFormat.Csv)", OptionKind.Choice).Is("csv");

    public static string AsSvg => new OptionName("plotFormat", "ToSvg()", OptionKind.Choice).Is("svg");

    public static OptionName WithChecks => new("checks", "FitAndCheck()", OptionKind.Boolean);

    public static OptionName By => new("by", "by", OptionKind.Column);

    public static OptionName History => new("history", "history", OptionKind.Text);

    public static OptionName Request => new("request", "request", OptionKind.Text);
}
