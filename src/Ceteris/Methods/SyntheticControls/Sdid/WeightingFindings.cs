using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>Labels a weighting estimator's weights, and says what a reader should know of them.</summary>
internal static class WeightingFindings
{
    public const int FewPrePeriods = 5;

    public static Detail<double?> NoiseLevel => new("The standard deviation of the controls' changes before treatment.");
    public static Detail<double?> UnitRidge => new("The ridge on the units' weights, in the outcome's units.");
    public static Detail<double?> TimeRidge => new("The ridge on the periods' weights, in the outcome's units.");

    public static Findings Of(WeightingModel model) => new()
    {
        Convergence = model.Fits.Select(fit => fit.Report).Aggregate((a, b) => a.And(b)),
        Baseline = model.Plan.Rule.Periods switch
        {
            Weighting.Fitted => "the time-weighted mean of the gaps before treatment",
            Weighting.Uniform => "the mean of the gaps before treatment",
            _ => "zero: the synthetic control matches the treated level",
        },
        Cohorts = [.. model.Fits.Select(fit => Cohort(model, fit))],
        Notes = [.. model.Plan.Notes, .. Notes(model)],
    };

    public static Note FewPrePeriodsNote(string where) => Note.Warning(
        Codes.FewPrePeriods, $"The weights{where} rest on fewer than {FewPrePeriods} periods before treatment, so they may fit noise.");

    private static CohortFindings Cohort(WeightingModel model, BlockFit fit)
    {
        (Panel panel, Block block, WeightRule rule) = (model.Panel, fit.Block, model.Plan.Rule);
        int[] treated =
        [
            .. block.Groups.SelectMany(
                group => Enumerable.Range(group.FirstCell + group.Periods.Length - block.PostPeriods, block.PostPeriods)),
        ];
        double effect = treated.Sum(cell => model.Effects.Weights[cell] * model.Effects.Effects[cell])
            / treated.Sum(cell => model.Effects.Weights[cell]);
        var gaps = new double[fit.Synthetic.Length];
        UnitWeight Weigh(int unit)
        {
            fit.Gaps(unit, panel.PeriodCount, gaps);
            double own = Kernels.Mean(gaps.AsSpan(^block.PostPeriods..)), weight = fit.UnitWeights[unit];
            return new UnitWeight(panel.UnitName(unit), weight) { Difference = effect - own, Influence = weight > 0 ? -weight * own : 0 };
        }

        return new CohortFindings(block.Start, block.Subgroup)
        {
            UnitWeights = [.. fit.Controls.Select(Weigh)],
            TimeWeights = rule.HasIntercept ? [.. fit.TimeWeights.Select(
                (weight, t) => new TimeWeight(panel.Content.Periods[block.PreFrom + t], weight))] : [],
            Details = new Fields()
                .With(NoiseLevel, fit.Penalties.NoiseLevel)
                .With(UnitRidge, rule.Units == Weighting.Fitted ? fit.Penalties.Unit : null)
                .With(TimeRidge, rule.Periods == Weighting.Fitted ? fit.Penalties.Time : null),
        };
    }

    private static IEnumerable<Note> Notes(WeightingModel model)
    {
        string? Where(Func<BlockFit, bool> holds) => model.Fits.Where(holds).Select(fit => model.Plan.NameOf(fit.Block)).ToArray() switch
        {
            [] => null,
            _ when model.Fits.Length == 1 => "",
            var names => $" for {(names.Length == 1 ? "cohort" : "cohorts")} {Phrase.List(names)}",
        };

        if (model.Plan.Rule.Units != Weighting.Fitted)
        {
            yield break;
        }

        if (Where(fit => fit.Block.PrePeriods < FewPrePeriods) is { } brief)
        {
            yield return FewPrePeriodsNote(brief);
        }

        if (Where(fit => fit.Penalties.NoiseLevel == 0) is { } still)
        {
            yield return Note.Warning(
                Codes.ZeroNoise,
                $"The controls{still} all change by the same amount in every period before treatment, so the ridges are zero.");
        }
        else if (Where(fit => fit.Report.PerfectFit) is { } perfect)
        {
            yield return Note.Warning(
                Codes.PerfectFit,
                $"The controls{perfect} fit the periods before treatment exactly, which is overfitting and no evidence of a good " +
                "match. Of the many weights that do so, the most even were taken. A ridge, as in sdid or sc-ridge, guards against it.");
        }
    }
}
