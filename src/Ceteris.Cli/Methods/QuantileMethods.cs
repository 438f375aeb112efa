using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Panels;
using Ceteris.Quantiles;

namespace Ceteris.Cli.Methods;

/// <summary>The methods that estimate effects on the whole distribution.</summary>
internal static class QuantileMethods
{
    private const string Family = "Effects on the whole distribution";

    public static IEnumerable<Method> All() =>
    [
        Of(new ChangesInChanges(), "Changes-in-changes: the treated move as controls of the same rank do."),
        Of(new QuantileDid(), "Difference-in-differences of each quantile."),
        Copula(new CopulaDid()),
        Deconvolved(new Deconvolution()),
        Distributional(new DistributionalSyntheticControl()),
    ];

    private static Method Copula(CopulaDid usual)
    {
        Option<bool> twoPeriods = Flag.Switch(
            "--two-periods", "Take the copula from the controls, which needs one period before treatment.");
        Option<bool> interpolate = Flag.Switch("--interpolate", "Interpolate quantiles between outcomes, as R's qte does.");
        return Of(
            usual,
            "Quantile effects from a panel, if changes depend on levels in a stable way.",
            call => usual with { TwoPeriods = call.Get(twoPeriods), Interpolate = call.Get(interpolate) },
            twoPeriods,
            interpolate);
    }

    private static Method Deconvolved(Deconvolution usual)
    {
        Option<double?> frequency = Flag.Number(
            "--max-frequency", "Where to trim the characteristic function. Default: where it sinks into noise.");
        Option<string?> instrument = Flag.Text("--instrument", "COLUMN", "Another measure of the endowment, which lets its return change.");
        return Of(
            usual,
            "Quantile effects, if an outcome is an endowment plus an independent shock.",
            call => usual with { MaxFrequency = call.Get(frequency), Instrument = call.Get(instrument) },
            frequency,
            instrument);
    }

    private static Method Distributional(DistributionalSyntheticControl usual)
    {
        Option<bool> negative = Flag.Switch("--negative-weights", "Let weights be negative, as R's DiSCos does by default.");
        Option<MissingData?> missing = Flag.Choice<MissingData>("--missing", "What to do about gaps in the panel.", usual.Missing);
        Method method = Of(
            usual,
            "Synthetic control of a whole distribution, from many rows for each unit and period.",
            call => usual with { NegativeWeights = call.Get(negative), Missing = call.Get(missing) ?? usual.Missing },
            negative,
            missing);
        return method with
        {
            Example = "--unit state --time year --outcome income --treated-units Alaska --start 2003",
            Obstacle = design => !design.HasFinerRows ? "fewer than two rows in a cell"
                : design.Panel.Treated.Length > 1 ? "several treated units" : null,
        };
    }

    private static Method Of(QuantileEstimator usual, string summary, Func<Call, QuantileEstimator>? create = null, params Option[] own)
    {
        Option<double[]?> quantiles = Flag.Numbers("--quantiles", "The probabilities at which to report effects. Default: 0.1,0.2,…,0.9.");
        return new Method(usual, Family, summary)
        {
            Options = [quantiles, .. own],
            Obstacle = design => design.Panel.Treated.Length == 1 ? "one treated unit"
                : design.Controls == 0 ? "no never-treated unit"
                : usual is CopulaDid && design.DataType == "repeated cross-sections" ? "cross-sections" : null,
            Create = call => (create?.Invoke(call) ?? usual) with { Quantiles = call.Get(quantiles) ?? usual.Quantiles },
        };
    }
}
