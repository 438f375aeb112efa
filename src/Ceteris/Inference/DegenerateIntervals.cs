using System.Numerics.Tensors;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>Keeps any result from going out with a standard error of zero, or silently with an interval that misses its estimate.</summary>
internal static class DegenerateIntervals
{
    // A standard error under this share of the average effect's is zero by construction, as that of a baseline is.
    private const double FixedShare = 1e-7;
    private const double RoundingShare = 1e-13;

    /// <summary>The size of a difference between outcomes that rounding alone could make.</summary>
    public static double Rounding(Panel panel) => RoundingShare * panel.LargestOutcome;

    public static Uncertainty Guard(InferenceRun run, Uncertainty found)
    {
        Effect att = found.Effects[Aggregator.Att];
        double rounding = Math.Max(Rounding(run.Model.Panel), FixedShare * FixedShare * Math.Abs(att.Value));
        double floor = Math.Max(rounding, FixedShare * att.StandardError ?? 0);

        double ofCoefficients =
            run.Aggregator.Layout.Terms.Any(term => term.IsCoefficient) ? rounding / LargestRegressor(run.Model.Panel) : 0;
        double FloorOf(int s) => run.Aggregator.Summaries[s] is not { Kind: SummaryKind.Term, At: var term } ? floor
            : run.Aggregator.Layout.Terms[term] switch
            {
                { IsCoefficient: true } => ofCoefficients,
                { IsUnitless: true } => 0,
                _ => rounding,
            };

        // An interval of one point says the same as an error of zero. The p-value of a test is a rank, and still holds.
        bool IsEmpty(Effect effect, int s) => effect.StandardError <= FloorOf(s) || effect.Upper - effect.Lower <= FloorOf(s);
        Effect Emptied(Effect effect) => new(effect.Value) { PValue = effect.StandardError is null ? effect.PValue : null };
        Effect[] effects = [.. found.Effects.Select((effect, s) => IsEmpty(effect, s) ? Emptied(effect) : effect)];
        List<Note> notes = [.. found.Notes];
        if (IsEmpty(att, Aggregator.Att))
        {
            notes.Add(NoVariation(run));
        }
        else if (att == new Effect(att.Value) && notes.All(note => note.Severity != NoteSeverity.Warning))
        {
            notes.Add(Note.Warning(
                Codes.NoValidInterval,
                $"There is no interval, because {Opt.Se.Is(found.Method)} could not measure the noise of the average effect, as " +
                "when the controls do not vary."));
        }
        else if (found.Effects.Where(IsEmpty).Any())
        {
            notes.Add(Note.Info(Codes.FixedFigures, "A baseline, or an estimate that cannot vary, has no standard error."));
        }

        bool Misses(Effect effect) => effect.Value < effect.Lower - floor || effect.Value > effect.Upper + floor;
        if (effects.Any(Misses) && notes.All(note => note.Code != Codes.EstimateRejected))
        {
            notes.Add(Note.Warning(
                Codes.EstimateRejected,
                $"The interval of {(Misses(effects[Aggregator.Att]) ? "the average effect" : "some estimates")} leaves out the estimate " +
                "itself. The draws or the test are centred elsewhere, which means that the estimator is biased on this panel or that " +
                $"the procedure does not suit it. Trust neither until another {Opt.Se} agrees."));
        }

        return found with { Effects = effects, Notes = notes };
    }

    public static Note NoVariation(InferenceRun run) => Note.Warning(
        Codes.NoVariation,
        $"There is no interval, because the {run.Clusters.Noun}s that should show the noise do not differ from each other at all. " +
        "A standard error of zero would say that the data hold no noise, and not that the effect is certain.");

    private static double LargestRegressor(Panel panel) => panel.Content.Covariates.Concat(panel.Content.Extras)
        .Select(variable => Math.Abs(TensorPrimitives.MaxMagnitudeNumber<double>(variable.Values))).DefaultIfEmpty(1).Max();
}
