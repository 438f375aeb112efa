using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Callaway, Goodman-Bacon and Sant'Anna (2024): the effect as a smooth function of the dose, where each treated unit gets one dose
/// from its start on. The panel needs a <see cref="PanelColumns.Dose"/>.
/// </summary>
public sealed record DoseResponse : DidEstimator
{
    private const int MostDoses = 200;

    /// <summary>The method with its defaults. Unlike others, it counts each treated unit once in its averages.</summary>
    public DoseResponse() => Aggregation = Aggregation.Units;

    /// <inheritdoc/>
    public override string Name => "dose-response";

    /// <summary>The degree of the spline in the dose; by default 3, or less where the cohorts have few different doses.</summary>
    [Option(Min = 1, Max = 5)]
    public int? Degree { get; init; }

    /// <summary>The number of the spline's interior knots, which lie at quantiles of the treated units' doses.</summary>
    [Option(Min = 0, Max = 20)]
    public int Knots { get; init; }

    /// <summary>The doses at which to report the effect and its slope; by default, a grid over the middle 90% of the doses.</summary>
    public IReadOnlyList<double> AtDoses { get; init; } = [];

    /// <summary>The units to compare with.</summary>
    public ControlGroup Controls { get; init; } = ControlGroup.NotYet;

    /// <summary>What to do about gaps.</summary>
    public MissingData Missing { get; init; }

    internal override Description Description => new(
        "Dose-response difference-in-differences",
        "The effect and its slope as curves in the dose.",
        "fits each cohort's changes in outcome as a spline in the dose, less the mean change of untreated units, assuming parallel " +
        "trends",
        new(
            "Callaway, Goodman-Bacon and Sant'Anna, 2024",
            "Callaway, B., Goodman-Bacon, A. and Sant'Anna, P. H. C. (2024). Difference-in-differences with a continuous treatment. " +
            "NBER Working Paper 32117."))
    { Example = $"{Opt.Dose} subsidy" };

    internal override Detail[] Details =>
        [Detail.DoseEffects, Detail.DoseSlopes, Detail.AverageSlope, .. DetailsOf.DoseModel, PreTest.ChiSquare, .. base.Details];

    internal override Traits Traits => Traits.Weights | Traits.Clusters | Traits.Staggered | Traits.Cohorts | Traits.Dose;

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => WithoutPermutation;

    internal override ControlGroup Comparison => Controls;

    /// <summary>Whether the user has said what curve to fit, so that doing without one is no answer.</summary>
    internal bool InsistsOnCurve => Degree is not null || Knots > 0 || AtDoses.Count > 0;

    internal override void ValidateOptions() => InvalidOptionException.ThrowUnless(
        AtDoses is { Count: <= MostDoses } && AtDoses.All(double.IsFinite), $"{Opt.AtDoses} must list at most {MostDoses} numbers.");

    internal override string? ObstacleIn(DesignFacts design) =>
        design.Panel.Content.Doses is null ? $"{Opt.Dose} left out"
        : FirstVarying(design.Panel) is null ? null : "doses that change again";

    internal override Estimator Backdated(Panel panel, int shift, int window) => this with { Degree = null, Knots = 0, AtDoses = [] };

    internal override FittedModel Solve(Panel panel, FitContext context)
    {
        InvalidOptionException.ThrowUnless(
            panel.Content.Doses is not null, $"{Name} needs {Opt.Dose}. For a treatment that is on or off, use callaway-santanna.");
        panel = WithOneDoseEach(panel.Balanced(Name, Missing));
        if (Controls == ControlGroup.Never)
        {
            panel.RequireControls(Name, $", or compare with later cohorts by {Opt.Controls:not-yet}");
        }

        panel = panel.WithLastCohortAsControls(Name);
        var spline = DoseSpline.Choose(this, panel);
        IEnumerable<LongDifference> differences =
            from start in panel.Starts
            from t in Enumerable.Range(0, panel.PeriodCount)
            let clean = Controls == ControlGroup.Never ? panel.PeriodCount - 1 : Math.Max(t, start)
            select new LongDifference(EffectCell.Of(start, t), new Movers(start), t, t, clean);
        var sample = new DifferenceSample(panel, differences, context.Cancellation, extras: spline?.Moments);
        return new DoseModel(this, sample, spline, context.Options.Level);
    }

    /// <summary>The first unit whose dose changes a second time, and the period in which it does.</summary>
    private static (int Unit, int Period)? FirstVarying(Panel panel)
    {
        foreach (int unit in panel.Treated)
        {
            for (int t = panel.FirstTreated[unit] + 1; t < panel.PeriodCount; t++)
            {
                if (Math.Abs(panel.Dose(unit, t) - panel.Dose(unit, panel.FirstTreated[unit])) > 0)
                {
                    return (unit, t);
                }
            }
        }

        return null;
    }

    private Panel WithOneDoseEach(Panel panel)
    {
        Panel dosed = panel.Without(unit => panel.Dose(unit, 0) != 0, Codes.AlwaysTreatedDropped, "with a dose from the first period");
        if (FirstVarying(dosed) is not var (unit, t))
        {
            return dosed;
        }

        throw new DesignException(
            Codes.DoseVaries,
            $"{Name} needs each treated unit to keep one dose, but that of {dosed.UnitName(unit)} goes from " +
            $"{Phrase.Exact(dosed.Dose(unit, t - 1))} to {Phrase.Exact(dosed.Dose(unit, t))} in {dosed.PeriodName(t)}.\n" +
            "Use intertemporal, which allows any path of doses.")
        { Column = dosed.Content.Doses!.Name, Unit = dosed.UnitName(unit), Period = dosed.PeriodName(t) };
    }
}
