using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.DifferenceInDifferences;
using Ceteris.Panels;

namespace Ceteris.Cli.Methods;

/// <summary>The estimators that rest on parallel trends.</summary>
internal static class DidMethods
{
    private const string Family = "Difference-in-differences";

    public static IEnumerable<Method> All() =>
    [
        Of(new TwoWayFixedEffects()),
        Of(new CallawaySantAnna()),
        new(new SunAbraham(), Family, "The two-way regression with an event study for each cohort."),
        Of(new ImputationDid()),
        Of(new SwitchersDid()),
        Of(new Wooldridge()),
    ];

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
        Option<int?> anticipation = Flag.Whole(
            "--anticipation", "Periods before the start in which units may already respond.", usual.Anticipation);
        Option<BasePeriod?> basePeriod = Flag.Choice<BasePeriod>(
            "--base-period", "What estimates before treatment start from.", usual.BasePeriod);
        Option<Adjustment?> adjustment = Flag.Choice<Adjustment>("--adjustment", "How covariates are allowed for.", usual.Adjustment);
        Option<OutcomeModels?> models = Flag.Choice<OutcomeModels>(
            "--outcome-models", "Whose outcomes dr and dr-improved model in repeated cross-sections.", usual.OutcomeModels);
        Option<int?> leads = Flag.Whole("--leads", "The number of periods before treatment that the event study shows. Default: all.");
        Option<int?> lags = Flag.Whole("--lags", "The last event time that the event study shows. Default: all.");
        Option<MissingData?> missing = Flag.Choice<MissingData>(
            "--missing", "What to do about gaps. Default: pool the rows as cross-sections.");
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

    private static Method Of(ImputationDid usual)
    {
        Option<bool> trends = Flag.Switch("--unit-trends", "Give each unit a linear trend of its own.");
        Option<int?> leads = Flag.Whole(
            "--leads", "The periods before treatment in the pre-trend test. Default: 5, or as many as there can be.");
        Option<int?> placebo = Flag.Whole("--placebo-periods", "Test for an effect in N periods before treatment, held out of a fit.");
        Option<int?> carryover = Flag.Whole("--carryover-periods", "Test likewise in N periods after treatment ends.");
        return new Method(usual, Family, "Imputes treated cells from the untreated ones. Treatment may switch off.")
        {
            Options = [trends, leads, placebo, carryover],
            Create = call => usual with
            {
                UnitTrends = call.Get(trends),
                Leads = call.Get(leads),
                PlaceboPeriods = call.Get(placebo),
                CarryoverPeriods = call.Get(carryover),
            },
        };
    }

    private static Method Of(SwitchersDid usual)
    {
        Option<int?> placebos = Flag.Whole(
            "--placebos", "The periods before a switch in which to make the same comparison.", usual.Placebos);
        return new Method(usual, Family, "The effect at a switch, on or off, against units that stay as they were.")
        {
            Options = [placebos],
            Create = call => usual with { Placebos = call.Get(placebos) ?? usual.Placebos },
        };
    }

    private static Method Of(Wooldridge usual)
    {
        Option<OutcomeFamily?> family = Flag.Choice<OutcomeFamily>("--family", "The scale on which trends are parallel.", usual.Family);
        Option<ControlGroup?> controls = Flag.Choice<ControlGroup>("--controls", "The units to compare with.", usual.Controls);
        return new Method(usual, Family, "One pooled model with cohort effects; also for counts and yes-or-no outcomes.")
        {
            Options = [family, controls],
            Create = call => usual with { Family = call.Get(family) ?? usual.Family, Controls = call.Get(controls) ?? usual.Controls },
        };
    }
}
