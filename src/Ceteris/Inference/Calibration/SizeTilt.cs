using System.Numerics.Tensors;

namespace Ceteris.Inference;

/// <summary>
/// How the squares of scaled placebo errors still grow with the size of their sets. In sales or counts, the noise of a small unit is
/// mostly the common movement that it does not share, so its scale overstates its error, and a large unit's scale understates it.
/// </summary>
internal sealed class SizeTilt
{
    // An error cannot be expected to grow faster than in proportion to the size, which makes this the largest power for its square.
    private const double LargestPower = 2, LargestStep = 0.5, Precision = 1e-9;
    private const int MostSteps = 30;

    private readonly double _power, _mean, _variance, _least, _most;

    /// <summary>Fits a power of the size by the likelihood of normal errors.</summary>
    /// <param name="squares">The squared errors, each over its set's scale.</param>
    /// <param name="squaredSizes">The sets' squared sizes; all zero if size says nothing of noise in this panel.</param>
    public SizeTilt(double[] squares, double[] squaredSizes)
    {
        if (squares.Length < 3 || !(TensorPrimitives.Min<double>(squaredSizes) > 0 && TensorPrimitives.Sum<double>(squares) > 0))
        {
            return;
        }

        double[] logs = Array.ConvertAll(squaredSizes, size => Math.Log(size) / 2), weights = new double[logs.Length];
        _mean = logs.Average();
        TensorPrimitives.Subtract(logs, _mean, logs);
        (_variance, _least, _most) = (TensorPrimitives.SumOfSquares<double>(logs) / logs.Length, logs.Min(), logs.Max());

        // At the optimum the tilted squares are uncorrelated with the sizes. Newton's method finds it.
        for (int step = 0; step < MostSteps && _variance > Precision; step++)
        {
            TensorPrimitives.Multiply(logs, -_power, weights);
            TensorPrimitives.Exp<double>(weights, weights);
            TensorPrimitives.Multiply<double>(weights, squares, weights);
            double total = TensorPrimitives.Sum<double>(weights), centre = TensorPrimitives.Dot<double>(weights, logs) / total;
            TensorPrimitives.Multiply<double>(weights, logs, weights);
            double spread = Math.Max(Precision, (TensorPrimitives.Dot<double>(weights, logs) / total) - (centre * centre));
            double before = _power;
            _power = Math.Clamp(_power + Math.Clamp(centre / spread, -LargestStep, LargestStep), 0, LargestPower);
            if (Math.Abs(_power - before) < Precision)
            {
                break;
            }
        }
    }

    /// <summary>What the scale of a set of this squared size is multiplied by.</summary>
    public double Factor(double squaredSize) => _power > 0 ? Math.Exp(_power * Place(squaredSize)) : 1;

    /// <summary>How much less the placebos say of a set of this size than of a typical one: 0 in their middle, and more outside.</summary>
    public double Leverage(double squaredSize) => _power > 0 ? Math.Pow(Place(squaredSize), 2) / _variance : 0;

    /// <summary>The fit is not carried beyond the placebos. There <see cref="SizeLaw"/> and the set's own past take over.</summary>
    private double Place(double squaredSize) => Math.Clamp((Math.Log(squaredSize) / 2) - _mean, _least, _most);
}
