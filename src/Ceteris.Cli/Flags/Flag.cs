using System.CommandLine;
using System.CommandLine.Parsing;
using System.Globalization;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Cli.Flags;

/// <summary>
/// Makes options that parse alike in every locale. One that is not given is <see langword="null"/>, so that defaults live in
/// the library alone; <c>usual</c> only shows the default in the help.
/// </summary>
internal static class Flag
{
    public static Option<bool> Switch(string name, string description) => new(name) { Description = description };

    public static Option<string?> Text(string name, string value, string description) =>
        new(name) { HelpName = value, Description = description };

    public static Option<int?> Whole(string name, string description, int? usual = null) =>
        Parsed<int?>(name, "N", Describe(description, usual), "a whole number", text => ParseWhole(text));

    public static Option<long?> Seed(long usual) => Parsed<long?>(
        "--seed",
        "N",
        Describe("The seed of all random draws.", usual),
        "a whole number",
        text => long.TryParse(text, CultureInfo.InvariantCulture, out long seed) ? seed : null);

    public static Option<double?> Number(string name, string description, double? usual = null) =>
        Parsed<double?>(name, "X", Describe(description, usual), "a number such as 0.5", text => ParseNumber(text));

    public static Option<TEnum?> Choice<TEnum>(string name, string description, TEnum? usual = null, params TEnum[] only)
        where TEnum : struct, Enum
    {
        Dictionary<string, TEnum> choices = (only.Length > 0 ? only : Enum.GetValues<TEnum>()).ToDictionary(
            Phrase.Word, StringComparer.OrdinalIgnoreCase);
        Option<TEnum?> option = Parsed<TEnum?>(
            name,
            string.Join('|', choices.Keys),
            Describe(description, usual is { } shown ? Phrase.Word(shown) : null),
            $"one of {string.Join(", ", choices.Keys)}",
            text => choices.TryGetValue(text, out TEnum choice) ? choice : null);
        option.CompletionSources.Clear();
        option.CompletionSources.Add([.. choices.Keys]);
        return option;
    }

    /// <summary>Choices with commas between them.</summary>
    public static Option<TEnum[]?> Choices<TEnum>(string name, string description)
        where TEnum : struct, Enum
    {
        Dictionary<string, TEnum> choices = Enum.GetValues<TEnum>().ToDictionary(Phrase.Word, StringComparer.OrdinalIgnoreCase);
        string listed = string.Join(", ", choices.Keys);
        return Many<TEnum>(name, $"{description} From: {listed}.", $"some of {listed}",
            text => choices.TryGetValue(text, out TEnum choice) ? choice : null);
    }

    /// <summary>Names with commas between them. The option may be repeated, and a name that holds a comma goes in double quotes.</summary>
    public static Option<string[]> List(string name, string description) => new(name)
    {
        HelpName = "A,B",
        Description = description,
        Arity = ArgumentArity.OneOrMore,
        CustomParser = result => Require(result, name, "at least one name",
            result.Tokens.SelectMany(token => Names.Split(token.Value)).ToArray() is [_, ..] all ? all : null) ?? [],
    };

    public static Option<int[]?> Wholes(string name, string description) =>
        Many(name, description, "whole numbers such as 4,8", ParseWhole);

    public static Option<double[]?> Numbers(string name, string description) =>
        Many(name, description, "numbers such as 0.1,0.5", ParseNumber);

    private static Option<T[]?> Many<T>(string name, string description, string expected, Func<string, T?> parse)
        where T : struct => Parsed<T[]?>(name, "A,B", description, expected, text =>
            Names.Split(text).Select(parse).ToArray() is [_, ..] items && items.All(item => item is not null)
                ? [.. items.Select(item => item!.Value)]
                : null);

    private static Option<T> Parsed<T>(string name, string value, string description, string expected, Func<string, T> parse) => new(name)
    {
        HelpName = value,
        Description = description,
        Arity = ArgumentArity.ExactlyOne,
        CustomParser = result => Require(result, name, expected, parse(result.Tokens[0].Value)),
    };

    private static T Require<T>(ArgumentResult result, string name, string expected, T value)
    {
        if (value is null)
        {
            result.AddError($"{name} must be {expected}, but is {Phrase.Quote(result.Tokens[0].Value)}.");
        }

        return value;
    }

    private static int? ParseWhole(string text) => int.TryParse(text, CultureInfo.InvariantCulture, out int value) ? value : null;

    private static double? ParseNumber(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;

    private static string Describe(string description, object? usual) =>
        usual is null ? description : string.Create(CultureInfo.InvariantCulture, $"{description} Default: {usual}.");
}
