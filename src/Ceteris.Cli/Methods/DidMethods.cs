using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;

namespace Ceteris.Cli.Methods;

/// <summary>The estimators that rest on parallel trends.</summary>
internal static class DidMethods
{
    private const string Family = "Difference-in-differences";

    public static IEnumerable<Method> All() => [Of(new TwoWayFixedEffects()), Of(new CallawaySantAnna())];

    private static Method Of(TwoWayFixedEffects usual)
    {
        Option<int?> leads = Flag.Whole("--leads", "Begin the event study N periods before treatment, and pool earlier ones there.");
        Option<int?> lags = Flag.Whole("--lags", "End the event study at event time N, and pool later ones there.");
        Option<bool> decompose = Flag.Switch("--decompose", "Add the Goodman-Bacon decomposition and the weights of the treated cells.");
        return new Method(usual, Family, "Two-way fixed effects, with an event study.")
        {
            Options = [leads, lags, decompose],
            Create = call => usual with { Leads = call.Get(leads), Lags = call.Get(lags), Decompose = call.Get(decompose) },
        };
    }

    private static Method Of(CallawaySantAnna usual)
    {
        Option<ControlGroup?> controls = Flag.Choice<ControlGroup>("--controls", "The units to compare with.", usual.Controls);
        Option<int?> anticipation = Flag.Whole("--anticipation", "Periods before the start in which units may already respond.", usual.Anticipation);
        Option<BasePeriod?> basePeriod = Flag.Choice<BasePeriod>("--base-period", "What estimates before treatment start from.", usual.BasePeriod);
        Option<Adjustment?> adjustment = Flag.Choice<Adjustment>("--adjustment", "How covariates are allowed for.", usual.Adjustment);
        Option<OutcomeModels?> models = Flag.Choice<OutcomeModels>(
            "--outcome-models", "Whose outcomes dr and dr-improved model in repeated cross-sections.", usual.OutcomeModels);
        Option<int?> leads = Flag.Whole("--leads", "The number of periods before treatment that the event study shows. Default: all.");
        Option<int?> lags = Flag.Whole("--lags", "The last event time that the event study shows. Default: all.");
        Option<MissingData?> missing = Flag.Choice<MissingData>("--missing", "What to do about gaps. Default: pool the rows as cross-sections.");
        return new Method(usual, Family, "Each cohort in each period against untreated units; doubly robust with covariates.")
        {
            Options = [controls, anticipation, basePeriod, adjustment, models, leads, lags, missing],
            Create = call => usual with
            {
                Controls = call.Get(controls) ?? usual.Controls,
                Anticipation = call.Get(anticipation) ?? usual.Anticipation,
                BasePeriod = call.Get(basePeriod) ?? usual.BasePeriod,
                Adjustment = call.Get(adjustment) ?? usual.Adjustment,
                OutcomeModels = call.Get(models) ?? usual.OutcomeModels,
                Leads = call.Get(leads),
                Lags = call.Get(lags),
                Missing = call.Get(missing),
            },
        };
    }
}
