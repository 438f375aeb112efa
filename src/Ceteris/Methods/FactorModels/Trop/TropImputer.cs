using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.FactorModels;

/// <summary>TROP's three tuning values: λ_unit, λ_time and λ_nn.</summary>
internal readonly record struct TropSetting(double UnitDecay, double TimeDecay, double Lambda);

/// <summary>The penalised model under TROP's weights, which it finds anew for each sample.</summary>
/// <param name="scale">The standard deviation of the whole panel's untreated outcomes.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class TropImputer(double scale, CancellationToken cancellation) : PenalizedImputer(cancellation)
{
    // No weight falls below e to minus this, so that no product of two underflows.
    private const double SteepestFall = 100;

    public TropSetting Setting { get; set; }

    protected override double Threshold => Setting.Lambda * scale / 2;

    public override Imputer Fork() =>
        new TropImputer(scale, Cancellation) { Setting = Setting, Start = Solver, Precision = Precision.Refit };

    public override DesignException WhyUnidentified(Sample whole) => Setting is { UnitDecay: 0, TimeDecay: 0 }
        ? base.WhyUnidentified(whole)
        : new DesignException(
            Codes.WeightsTooSteep,
            "Under trop's weights the fixed effects absorb the treatment or a covariate, as when next to no weight is left " +
            $"on untreated periods or controls. Lower {Opt.TimeDecay} and {Opt.UnitDecay}.");

    [MethodImpl(Kernels.Hot)]
    protected override void Reweigh(Sample sample, DenseCells cells)
    {
        (double[] mean, double middle) = TreatedMean(sample, cells);
        var distances = new double[sample.Rows.Count];
        double farthest = 0;
        for (int row = 0; row < distances.Length && Setting.UnitDecay > 0; row++)
        {
            distances[row] = Distance(sample, cells, row, mean);
            farthest = distances[row] > farthest ? distances[row] : farthest;
        }

        double[] byPeriod = [.. Enumerable.Range(0, cells.Periods).Select(t => Fall(Setting.TimeDecay * Math.Abs(t - middle)))];
        if (sample.TreatedSeenIn is not null)
        {
            // A test over periods must treat them alike. At the mean weight of those before treatment, the penalty keeps its force.
            Array.Fill(byPeriod, byPeriod[..sample.Data.Panel.Starts[0]].Average());
        }

        for (int row = 0; row < distances.Length; row++)
        {
            double byUnit = Fall(Setting.UnitDecay * (double.IsNaN(distances[row]) ? farthest : distances[row]) / scale);
            Span<double> weights = cells.Line(cells.Weights, row);
            TensorPrimitives.Multiply(weights, byPeriod, weights);
            TensorPrimitives.Multiply(weights, byUnit, weights);
        }
    }

    public static double Fall(double exponent) => Math.Exp(-Math.Min(exponent, SteepestFall));

    /// <summary>
    /// The treated units' mean outcome in the periods in which none of them is treated, or failing those wherever one is
    /// untreated, and NaN elsewhere; and the middle between the first and the last treated period.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private static (double[] Mean, double Middle) TreatedMean(Sample sample, DenseCells cells)
    {
        double[] sums = new double[cells.Periods], totals = new double[cells.Periods];
        var treated = new bool[cells.Periods];
        for (int row = 0; row < sample.Rows.Count; row++)
        {
            ReadOnlySpan<Status> statuses = sample.Data.Panel.Statuses(sample.Rows[row].Role);
            for (int t = 0, cell = row * cells.Periods; t < sums.Length && sample.IsTreated(row); t++, cell++)
            {
                double weight = statuses[t] == Status.Off ? cells.Weights[cell] : 0;
                (sums[t], totals[t]) = (sums[t] + (weight * cells.Outcomes[cell]), totals[t] + weight);
                treated[t] |= statuses[t] == Status.On;
            }
        }

        bool someAreClear = totals.Where((total, t) => total > 0 && !treated[t]).Any();
        double[] mean = [.. sums.Select((sum, t) => someAreClear && treated[t] ? double.NaN : sum / totals[t])];
        return (mean, (Array.IndexOf(treated, true) + Array.LastIndexOf(treated, true)) / 2.0);
    }

    /// <summary>The root mean square of a row's untreated outcomes less the treated mean; NaN if they share no period.</summary>
    [MethodImpl(Kernels.Hot)]
    private static double Distance(Sample sample, DenseCells cells, int row, double[] mean)
    {
        ReadOnlySpan<Status> statuses = sample.Data.Panel.Statuses(sample.Rows[row].Role);
        double squares = 0, count = 0;
        for (int t = 0, cell = row * cells.Periods; t < mean.Length; t++, cell++)
        {
            if (statuses[t] == Status.Off && cells.Weights[cell] > 0 && !double.IsNaN(mean[t]))
            {
                (squares, count) = (squares + ((cells.Outcomes[cell] - mean[t]) * (cells.Outcomes[cell] - mean[t])), count + 1);
            }
        }

        return Math.Sqrt(squares / count);
    }
}
