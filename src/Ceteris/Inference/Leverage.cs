using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// Finds an estimate that rests on few clusters although the panel has many treated ones, as when the others are treated
/// throughout or were trimmed. The fit absorbs the noise of such clusters, so neither residuals nor redraws show it.
/// </summary>
internal static class Leverage
{
    // With this share of the variance in one cluster, a standard error from the others is under a third of the true one.
    private const double Dominant = 0.9;

    /// <summary>Measures the uncertainty, unless one cluster carries the estimate, and warns if only a few do.</summary>
    /// <param name="run">The run.</param>
    /// <param name="squares">For each unit, the sum of the squares of its outcomes' weights in the estimate, on any scale.</param>
    /// <param name="infer">Measures the uncertainty.</param>
    public static Uncertainty Guard(InferenceRun run, double[] squares, Func<Uncertainty> infer)
    {
        var shares = new double[run.Clusters.Count];
        double total = Kernels.Sum(squares);
        foreach ((int unit, double square) in squares.Index())
        {
            shares[run.Clusters.OfUnit[unit]] += square / total;
        }

        (int heaviest, double largest) = shares.Index().MaxBy(cluster => cluster.Item);
        if (largest > Dominant)
        {
            string unit = run.Model.Panel.UnitName(run.Clusters.Members(heaviest)[0]);
            throw new DesignException(
                Codes.OneUnitCarriesEstimate,
                $"Standard errors need several {run.Clusters.Noun}s on each side of the comparison, but the estimate of " +
                $"{run.Estimator.Name} rests on one, {(run.Clusters.Noun == "unit" ? "" : "that of ")}{unit}. " +
                $"Use {Opt.Se:none}, or sdid, which has placebos.")
            { Unit = unit };
        }

        Uncertainty found = infer();
        double effective = Math.Round(1 / Kernels.Dot(shares, shares));
        bool warned = found.Notes.Any(note => note.Code is Codes.FewTreatedUnits or Codes.FewControls);
        return warned || !(effective < OwnNoise.Few) ? found : found with
        {
            Notes =
            [
                .. found.Notes,
                Note.Warning(
                    Codes.FewEffectiveUnits,
                    $"The estimate rests in effect on {Phrase.Count((int)effective, run.Clusters.Noun)}, so these intervals tend to be " +
                    "too narrow."),
            ],
        };
    }
}
