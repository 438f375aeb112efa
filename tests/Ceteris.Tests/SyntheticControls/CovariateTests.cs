using Ceteris.Results;
using Ceteris.SyntheticControls;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>The four covariate methods, against regressions on dummies and a direct search of the joint objective.</summary>
public class CovariateTests
{
    private const int Controls = 6, Before = 5;

    private static readonly List<Row> Sample = Rows.Make(Controls, periods: 8, Rows.Repeat(3, Before));
    private static readonly PanelColumns Columns = new() { Covariates = ["x", "z"] };

    [Theory]
    [InlineData(CovariateMethod.Projected)]
    [InlineData(CovariateMethod.Untreated)]
    [InlineData(CovariateMethod.Pooled)]
    public void The_estimator_runs_on_what_the_regression_leaves(CovariateMethod method)
    {
        double[] slopes = Slopes(Sample, method);
        Estimate result = new SyntheticDid { CovariateMethod = method }.Fit(Sample.ToPanel(Columns), InferenceOptions.None);
        double[][] net = Net(slopes);
        Near.Equal(slopes, result.Coefficients.Select(term => term.Effect.Value));
        Near.Equal(new SlowBlock("sdid", net[..Controls], net[Controls..], Before).Att, result.Att.Value);
    }

    [Fact]
    public void Coefficients_are_refitted_in_each_draw()
    {
        double[] leftOut =
        [
            .. Enumerable.Range(0, 9).Select(i => Slopes([.. Sample.Where(row => row.I != i)], CovariateMethod.Projected)[0]),
        ];
        Estimate jackknife = new SyntheticDid().Fit(Sample.ToPanel(Columns), new() { Method = InferenceMethod.Jackknife });
        Near.Equal(Math.Sqrt(8 * leftOut.PopulationVariance()), jackknife.Coefficients[0].Effect.StandardError);

        // Without the factor, noise of 0.5 on 200 × 7 swept cells of a standard normal covariate gives 0.5 / √1400.
        Estimate bootstrap = new SimpleDid().Fit(
            Rows.Make(200, 8, Rows.Repeat(6, 5), loading: 0).ToPanel(Columns), new() { Replications = 200 });
        Near.Equal(0.5 / Math.Sqrt(1400), bootstrap.Coefficients[0].Effect.StandardError, 0.2);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e6)]
    public void Optimized_coefficients_minimise_the_two_objectives_together(double scale)
    {
        Estimate result = new SyntheticDid { CovariateMethod = CovariateMethod.Optimized }
            .Fit(Sample.Select(row => row with { X = scale * row.X }).ToPanel(Columns),
                new() { Method = InferenceMethod.Bootstrap, Replications = 20 });
        double[] best = [scale * result.Coefficients[0].Effect.Value, result.Coefficients[1].Effect.Value];
        double[][] raw = Sample.ToMatrix();
        var penalties = new SlowBlock("sdid", raw[..Controls], raw[Controls..], Before);
        (double Objective, double Att) At(double x, double z)
        {
            double[][] net = Net([best[0] + x, best[1] + z]);
            var block = new SlowBlock("sdid", net[..Controls], net[Controls..], Before, penaltiesOf: penalties);
            double units = block.Gaps[..Before].PopulationVariance() + (Math.Pow(block.UnitRidge, 2) * block.Omega.Sum(w => w * w));
            double periods = net[..Controls].Select(block.EffectOn)
                .PopulationVariance() + (Math.Pow(block.TimeRidge, 2) * block.Lambda.Sum(w => w * w));
            return (units + periods, block.Att);
        }

        Assert.True(result.Convergence.Converged && result.Coefficients[0].Effect.StandardError > 0);
        Near.Equal(At(0, 0).Att, result.Att.Value);
        Assert.All([(1e-4, 0), (-1e-4, 0), (0, 1e-4), (0.0, -1e-4)], step =>
            Assert.True(At(step.Item1, step.Item2).Objective > At(0, 0).Objective));
    }

    [Fact]
    public void A_text_covariate_becomes_indicators()
    {
        static int Level(Row row) => ((row.I * row.T) + (row.T / 3)) % 3;
        Row[] rows =
        [
            .. Sample.Select(
                row => row with { Group = "abc"[Level(row)].ToString(), X = Level(row) == 1 ? 1 : 0, Z = Level(row) == 2 ? 1 : 0 }),
        ];
        Estimate result = new SyntheticDid().Fit(rows.ToPanel(new() { Covariates = ["group"] }), InferenceOptions.None);
        Assert.Equal(["group=b", "group=c"], result.Coefficients.Select(term => term.Name));
        Near.Equal(Slopes(rows, CovariateMethod.Projected), result.Coefficients.Select(term => term.Effect.Value));
    }

    private static double[][] Net(double[] slopes) => Sample.ToMatrix(row => row.Outcome - (slopes[0] * row.X) - (slopes[1] * row.Z));

    private static double[] Slopes(IReadOnlyList<Row> all, CovariateMethod method)
    {
        Row[] rows =
        [
            .. all.Where(
                row => method == CovariateMethod.Pooled || (method == CovariateMethod.Untreated ? !row.Treated : row.I < Controls)),
        ];
        IEnumerable<double> Dummies(Row row, Func<Row, int> key) =>
            method == CovariateMethod.Pooled ? [] : rows.Select(key).Distinct().Skip(1).Select(level => key(row) == level ? 1.0 : 0);
        Matrix<double> design = Matrix<double>.Build.DenseOfRowArrays(
            rows.Select(double[] (row) => [row.X, row.Z, 1, .. Dummies(row, other => other.I), .. Dummies(row, other => other.T)]));
        return design.QR().Solve(Vector<double>.Build.DenseOfEnumerable(rows.Select(row => row.Outcome))).ToArray()[..2];
    }
}
