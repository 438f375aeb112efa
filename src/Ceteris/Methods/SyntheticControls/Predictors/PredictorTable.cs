using Ceteris.Messages;
using Ceteris.Numerics;
using MathNet.Numerics.Statistics;

namespace Ceteris.SyntheticControls;

/// <summary>The predictors of a sample's donors, and their means over its treated units.</summary>
internal sealed class PredictorTable
{
    public PredictorTable(DonorSample sample, Predictor[] predictors)
    {
        Predictors = predictors;
        Treated = [.. predictors.Select(predictor => sample.Treated.Average(unit => predictor.ValueOf(sample.Panel, unit)))];
        Donors = [.. predictors.Select(predictor => sample.Pool.Units.Select(unit => predictor.ValueOf(sample.Panel, unit)).ToArray())];
    }

    public Predictor[] Predictors { get; }

    public double[] Treated { get; }

    /// <summary>For each predictor, the value of each donor.</summary>
    public double[][] Donors { get; }

    /// <summary>
    /// A row for each donor: its distance from the treated units on each predictor, in standard deviations over the donors and,
    /// if asked, the treated mean.
    /// </summary>
    public RowMatrix Standardized(bool withTreated)
    {
        var points = new RowMatrix(Donors[0].Length, Predictors.Length);
        foreach ((int k, double[] values) in Donors.Index())
        {
            double[] distances = [.. values.Select(value => value - Treated[k])];
            double spread = (withTreated ? distances.Append(0) : distances).StandardDeviation();
            if (!(spread > 1e-14 * Math.Abs(Treated[k])))
            {
                throw new DesignException(
                    Codes.ConstantPredictor,
                    $"{Phrase.Quote(Predictors[k].Name)} is the same for every {(withTreated ? "unit" : "donor")}, " +
                    "so it cannot tell donors apart. Leave it out.")
                { Column = Predictors[k].Column.Name };
            }

            for (int j = 0; j < points.Rows; j++)
            {
                points[j, k] = distances[j] / spread;
            }
        }

        return points;
    }
}
