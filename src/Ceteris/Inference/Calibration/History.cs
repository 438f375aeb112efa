using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Inference;

/// <summary>The periods from which a cohort's noise and fit are judged.</summary>
/// <param name="Periods">The number of the panel's first periods in which the cohort is untreated and does not anticipate.</param>
/// <param name="Treated">The number of periods from its start to the panel's end.</param>
internal readonly record struct History(int Periods, int Treated)
{
    // Being a unit like the others counts as this many changes of typical size.
    private const double PriorChanges = 8;
    private const double UsualAllowance = 0.7, AllowanceWithLoadings = 0.35;

    /// <summary>The length of the spans that stand in for the treated periods. The history holds at least three of them.</summary>
    public int Horizon => Math.Max(1, Math.Min(Treated, Periods / 3));

    /// <summary>How far this past is trusted, against a long one.</summary>
    public double Trust => (1 + UsualAllowance) / (1 + Allowance(fitsLoadings: false));

    /// <summary>How many independent changes measure a unit's noise. Those over h periods overlap, and h runs up to the horizon.</summary>
    public double Freedom => Math.Max(2, (Periods - 1) / ((1 + Horizon) / 2.0));

    /// <summary>How many independent spans measure a set's misfit.</summary>
    public double Spans => Math.Max(2, (Periods - 1.0) / Horizon);

    /// <summary>
    /// What is added to a cluster's measured noise, in typical controls. A short past is mostly luck and needs more. A unit's own
    /// loadings carry its noise into the prediction, so that its error depends more on that noise and needs less.
    /// </summary>
    public double Allowance(bool fitsLoadings) =>
        Math.Max(fitsLoadings ? AllowanceWithLoadings : UsualAllowance, PriorChanges / Math.Max(1, Periods - 1));

    /// <summary>
    /// Writes the mean gap in each span, which is the effect that the fit would report there, from the latest span back. Each
    /// is scaled so that the squares add up to a weighted mean, in which the weight halves with each third of the history.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public void Backdate(ReadOnlySpan<double> gaps, Span<double> errors)
    {
        errors.Clear();
        double weight = 1, total = 0, decay = Math.Pow(0.5, 3.0 / Periods), sum = 0, count = 0;
        for (int t = Periods - 1, span = 1 - Horizon; t >= 0; t--, span++)
        {
            (sum, count) = double.IsNaN(gaps[t]) ? (sum, count) : (sum + gaps[t], count + 1);
            if (span > 0 && !double.IsNaN(gaps[t + Horizon]))
            {
                (sum, count) = (sum - gaps[t + Horizon], count - 1);
            }

            if (span >= 0 && count > 0)
            {
                errors[span] = Math.Sqrt(weight) * sum / count;
                total += weight;
                weight *= decay;
            }
        }

        System.Numerics.Tensors.TensorPrimitives.Multiply(errors, total > 0 ? 1 / Math.Sqrt(total) : 0, errors);
    }
}
