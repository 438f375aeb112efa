using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Experiments;

/// <summary>The units of an experiment, and what is known of them before it starts.</summary>
internal static class Roster
{
    /// <summary>The names in the order that a panel gives them, so that the order of a list changes no draw.</summary>
    public static string[] Ordered(IEnumerable<string> units)
    {
        ArgumentNullException.ThrowIfNull(units);
        string[] names = [.. units.Select(name => name?.Trim() ?? "").Order(Names.NaturalOrder)];
        InvalidOptionException.ThrowUnless(!names.Contains(""), "Every unit needs a name, but one is empty.");
        return names.Zip(names.Skip(1)).FirstOrDefault(pair => pair.First == pair.Second).First is not { } repeated
            ? names
            : throw new DesignException(
                Codes.DuplicateUnit, $"Each unit gets one date, but {Phrase.Quote(repeated)} is listed twice. List it once.")
            { Unit = repeated };
    }

    /// <summary>Each covariate's mean for each unit.</summary>
    public static IEnumerable<double[]> Traits(Panel panel) => panel.Content.Covariates.Select(covariate =>
        covariate.Values.Chunk(panel.PeriodCount).Select((values, unit) => values.Any(double.IsFinite)
            ? values.Where(double.IsFinite).Average()
            : throw new DesignException(
                Codes.CovariateMissing,
                $"Every unit needs a value to be stratified by, but {panel.UnitName(unit)} has none in column " +
                $"{Phrase.Quote(covariate.Column)}. Fill it in, or remove the column from {Opt.Covariates}.")
            { Column = covariate.Column, Unit = panel.UnitName(unit) }).ToArray());

    /// <summary>The units' loadings on the factors of their past outcomes, beyond the effects of units and periods.</summary>
    public static double[][] Loadings(Panel history, int? factors)
    {
        history.RequireWholeLog("Estimating loadings");
        var sections = new CrossSections(history.UnitCount, history.PeriodCount);
        var residuals = new double[history.Content.Outcomes.Length];
        sections.Sweep(history.Content.Outcomes, residuals);
        var loadings = new UnitLoadings(residuals, history.PeriodCount, sections.Directions, factors);
        return [.. Enumerable.Range(0, loadings.Count).Select(factor => Signed(loadings[factor].ToArray()))];
    }

    /// <summary>An eigenvector's sign is arbitrary, and the draw must not depend on it.</summary>
    private static double[] Signed(double[] loadings)
    {
        int sign = Math.Sign(loadings.MaxBy(Math.Abs));
        return [.. loadings.Select(loading => sign * loading)];
    }
}
