using System.Text.RegularExpressions;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>Takes the logarithm of a panel's outcomes, and tells by their name whether they are one already.</summary>
internal static partial class Logarithms
{
    /// <summary>
    /// Whether a column's name reads as that of a logarithm: <c>log_wage</c>, <c>lngdp</c>, <c>lemp</c>, but not <c>logins</c>.
    /// </summary>
    public static bool IsSuggestedBy(string name) => LogarithmName().IsMatch(Words(name));

    /// <summary>Whether it reads as that of one for which exp(effect) - 1 is no percentage: of another base, or of odds.</summary>
    public static bool IsOfAnotherKind(string name) => OtherLogarithmName().IsMatch(Words(name));

    /// <summary>A warning, if the column's name speaks against what the options say of it.</summary>
    public static Note? Doubt(PanelColumns columns, string name) => columns switch
    {
        { Log: true, Logged: null } when IsSuggestedBy(name) => Note.Warning(
            Codes.LogarithmTwice,
            $"The name {Phrase.Quote(name)} suggests a logarithm, and {Opt.Log} takes the logarithm of that. If it is one already, give " +
            $"{Opt.Logged} in place of {Opt.Log}. If not, add {Opt.Logged:false}."),
        { Logged: true } when IsOfAnotherKind(name) => Note.Warning(
            Codes.LogarithmNotNatural,
            $"{Opt.Logged} is for the natural logarithm of the outcome, but the name {Phrase.Quote(name)} suggests another kind. The " +
            $"percentages would then be wrong. Name the plain outcome, and give {Opt.Log}."),
        _ => null,
    };

    /// <summary>Where a cell's rows were kept, each is logged, and the cell's outcome is the mean of those logarithms.</summary>
    public static PanelContent Take(PanelContent content)
    {
        double Least(int cell) => content.Samples?[cell] is [var least, ..] ? least : content.Outcomes[cell];
        int[] refused = [.. Enumerable.Range(0, content.Outcomes.Length).Where(cell => Least(cell) <= 0)];
        if (refused is [var first, ..])
        {
            (string unit, Period period) = (content.Units[first / content.Periods.Length], content.Periods[first % content.Periods.Length]);
            throw new PanelDataException(
                Codes.OutcomeNotPositive,
                $"{Opt.Log} needs positive outcomes, but {Phrase.Quote(content.OutcomeName)} is {Phrase.Exact(Least(first))} for {unit} " +
                $"in {period}{(refused.Length > 1 ? $", and is not positive in {Phrase.Count(refused.Length - 1, "more cell")}" : "")}.\n" +
                $"Leave out {Opt.Log}, as the result gives a percentage without it too, or leave out those units with {Opt.Exclude}.")
            { Column = content.OutcomeName, Unit = unit, Period = period.Label };
        }

        double[][]? samples = content.Samples?.Select(cell => Array.ConvertAll(cell, Math.Log)).ToArray();
        return content with
        {
            Outcomes = samples is null
                ? Array.ConvertAll(content.Outcomes, Math.Log)
                : Array.ConvertAll(samples, cell => cell.Length > 0 ? cell.Average() : double.NaN),
            Samples = samples,
            OutcomeName = $"log({content.OutcomeName})",
            OutcomeColumn = content.OutcomeColumn,
            OutcomeIsLog = true,
        };
    }

    private static string Words(string name) => WordStart().Replace(name, " ").Trim().ToLowerInvariant();

    [GeneratedRegex("[^A-Za-z0-9]+|(?<=[a-z])(?=[A-Z])")]
    private static partial Regex WordStart();

    [GeneratedRegex(
        @"\b(ln(?!g\b)|log(?!(ins?|ons?|outs?|offs?|os?|s|ic\w*|ist\w*|g\w+|books?|an| (in|on|out|off)s?)\b)|(a|ar|arc)sinh|ihs\b)" +
        @"|^l( \w|(emp|wage|pop|r?gdp|inc(ome)?\b|price|sales|rent|exp|hours|y\b))")]
    private static partial Regex LogarithmName();

    [GeneratedRegex(@"\blog(10(?!\d)|2(?!\d)|it\b| ?odds\b)")]
    private static partial Regex OtherLogarithmName();
}
