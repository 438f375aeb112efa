using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Robust synthetic control (Amjad, Shah and Shen, 2018): the donors' outcomes are replaced by their best approximation of low
/// rank, which removes noise and fills gaps, and each treated unit is regressed on those with a ridge.
/// </summary>
public sealed record RobustSyntheticControl : DonorEstimator
{
    /// <summary>The number of singular values to keep; by default cross-validated from 1 to 10.</summary>
    [Option(Min = 1, Tunes = true)]
    public int? Rank { get; init; }

    /// <summary>The ridge, in the outcome's squared units; by default cross-validated.</summary>
    [Option(Min = 0, Tunes = true)]
    public double? Lambda { get; init; }

    /// <inheritdoc/>
    public override string Name => "robust-sc";

    internal override Description Description => new(
        "Robust synthetic control",
        "A regression on the donors after removing their noise. Allows gaps.",
        "regresses the treated outcome on a low-rank approximation of the controls before treatment",
        new(
            "Amjad, Shah and Shen, 2018",
            "Amjad, M., Shah, D. and Shen, D. (2018). Robust synthetic control. Journal of Machine Learning Research, 19(22), 1–51."));

    internal override Detail[] Details =>
        [.. DetailsOf.RobustProblem, Detail.Lambda, DonorModel.Intercept, Detail.PenaltyErrors, .. base.Details];

    internal override Traits Traits => base.Traits | Traits.Gaps;

    internal override bool FitsEachUnit => true;

    internal override Note? LongRun(Panel panel) => LongRuns.OfPairs(this, panel, pace: 20);

    internal override Alternatives? AlternativesTo(Estimate estimate) => Alternatives.Ranks(
        estimate, RobustProblem.RankUsed, "rank", least: 1, rank => this with { Rank = rank, Lambda = estimate.Tuned(Detail.Lambda) });

    internal override DonorProblem Tune(DonorSample sample, FitContext context) => new RobustProblem(this, sample, context.Cancellation);

    /// <summary>Drops the units with too little of a past to be placed, and the periods in which no donor is seen.</summary>
    private protected override Panel Complete(Panel panel)
    {
        if (Missing != MissingData.Error)
        {
            return base.Complete(panel);
        }

        // A cell whose treatment is unknown is a gap too.
        Panel given = panel;
        double Usable(double outcome, int cell) => given.Content.Statuses[cell] == Status.Unknown ? double.NaN : outcome;
        panel = new Panel(panel.Content with { Outcomes = [.. panel.Content.Outcomes.Select(Usable)] });
        if (panel.Starts is [>= 2 and var start] && panel.Treated.Length < panel.UnitCount)
        {
            panel = WithoutUnseenPeriods(WithoutUnseenUnits(panel, start));
        }

        return panel;
    }

    private static Panel WithoutUnseenUnits(Panel panel, int start)
    {
        bool Seen(int unit) => Enumerable.Range(0, start).Count(t => panel.IsComplete(unit, t)) >= 2;
        string[] unseen = [.. Enumerable.Range(0, panel.UnitCount).Where(unit => !Seen(unit)).Select(panel.UnitName)];
        return unseen.Length == 0 ? panel
            : unseen.Length == panel.UnitCount
                ? throw new DesignException(
                    Codes.NoPrePeriod, "robust-sc needs units with two outcomes before treatment, but there is none.")
            : panel.Where(Seen, note: Note.Warning(
                Codes.UnitsDropped,
                $"Dropped {Phrase.Count(unseen.Length, "unit")} with fewer than two outcomes before treatment: {Phrase.List(unseen)}."));
    }

    private static Panel WithoutUnseenPeriods(Panel panel)
    {
        int[] donors = [.. Enumerable.Range(0, panel.UnitCount).Except(panel.Treated)];
        bool Seen(int period) => donors.Any(unit => panel.IsComplete(unit, period));
        string[] unseen = [.. Enumerable.Range(0, panel.PeriodCount).Where(t => !Seen(t)).Select(panel.PeriodName)];
        return unseen.Length == 0 || donors.Length == 0 ? panel : panel.Where(period: Seen, note: Note.Warning(
            Codes.PeriodsDropped,
            $"Dropped {Phrase.Count(unseen.Length, "period")} with no donor's outcome, " +
            $"which event time does not count: {Phrase.List(unseen)}."));
    }
}
