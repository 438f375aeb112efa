using Ceteris.Sensitivity;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Random;
using MathNet.Numerics.RootFinding;

namespace Ceteris.Tests.Sensitivity;

/// <summary>Holds the intervals and the power to slow solutions and to simulations, on event studies of every shape.</summary>
public class RobustIntervalTests
{
    private static readonly SensitivityAnalysis Relative = new() { Powers = [] },
    Smooth = Relative with { Restriction = TrendRestriction.Smooth };

    [Theory]
    [InlineData(1, new[] { 1.0 }, 1, 60)]
    [InlineData(3, new[] { 1.0 }, 2, 60)]
    [InlineData(1, new[] { 0, 0, 1.0 }, 3, 60)]
    [InlineData(3, new[] { 1, -2, 0.5 }, 4, 60)]
    [InlineData(2, new[] { -1, 1, 0.0 }, 5, 60)]
    [InlineData(4, new[] { 0.5, 0.5 }, 6, 3)]
    [InlineData(3, new[] { 1, 0, 0.0 }, 7, 2)]
    public void The_conditional_interval_ends_at_the_last_effect_that_all_vertices_accept(
        int leads, double[] weights, int seed, int clusters)
    {
        Study study = Study.Make(leads, weights.Length, seed, clusters);
        SensitivityTarget target = weights.Length == 1 ? SensitivityTarget.First : SensitivityTarget.Weighted(weights);
        SensitivityResult found = study.Under(Relative with { Test = SensitivityTest.Conditional, Target = target, Bounds = [0.3, 2] });
        Assert.All(found.Intervals, interval =>
        {
            (Func<double, bool> accepts, double width) = (Conditional(study, weights, interval.Bound), interval.Upper - interval.Lower);
            Assert.True(accepts(interval.Lower + (1e-6 * width)) && accepts(interval.Upper - (1e-6 * width)));
            Assert.DoesNotContain(
                Enumerable.Range(0, 100).Select(k => width * (1e-6 + (k / 100.0))),
                beyond => accepts(interval.Lower - beyond) || accepts(interval.Upper + beyond));
        });
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 3)]
    [InlineData(3, 2)]
    public void No_estimator_on_a_grid_has_a_shorter_smooth_interval_and_the_best_is_as_short(int leads, int effects)
    {
        Study study = Study.Make(leads, effects, seed: leads);
        Vector<double> Bend(int time) => study.Pick(time + 1) - (2 * study.Pick(time)) + study.Pick(time - 1);
        double[] shares = [.. Enumerable.Range(0, effects).Select(r => (double)(effects - r))];
        Vector<double> last = shares.Select((share, r) => share * Bend(r - 1)).Aggregate((a, b) => a + b);
        Assert.All(study.Under(Smooth with { Target = SensitivityTarget.At(effects - 1), Bounds = [0, 0.03, 0.2] }).Intervals, interval =>
        {
            double HalfLength((double A, double B) free)
            {
                (double a, double b) = (leads > 1 ? free.A : 0, leads > 2 ? free.B : 0);
                double error = study.Error(last + (a * Bend(-2)) + (b * Bend(-3)));
                double bias = interval.Bound * (shares.Sum() + Math.Abs(a) + Math.Abs(b)) / error;
                return error * Brent.FindRoot(q => Normal.CDF(bias, 1, q) - Normal.CDF(bias, 1, -q) - 0.95, 0, bias + 3, 1e-12);
            }

            (double A, double B) best = (0, 0);
            for (double step = 2; step > 1e-5; step /= 2)
            {
                int[] moves = [-2, -1, 0, 1, 2];
                best = moves.SelectMany(_ => moves, (i, j) => (best.A + (i * step), best.B + (j * step))).MinBy(HalfLength);
            }

            Near.Equal(HalfLength(best), (interval.Upper - interval.Lower) / 2);
        });
    }

    [Theory]
    [InlineData(TrendRestriction.Relative)]
    [InlineData(TrendRestriction.Smooth)]
    public void An_interval_covers_95_percent_where_the_bias_is_as_large_as_its_bound_allows(TrendRestriction restriction)
    {
        // One earlier step of 2 and later ones of 1.5 times that; or a bend of 1.5 in every period.
        const int trials = 400;
        Study study = Study.Make(leads: 2, effects: 2);
        var bias = Vector<double>.Build.Dense(restriction == TrendRestriction.Relative ? [-2, -2, 3, 6] : [3, 0.75, 0.75, 3]);
        (Matrix<double> root, var normal) = (study.Covariance.Cholesky().Factor, new Normal(new MersenneTwister(1, threadSafe: false)));
        SensitivityAnalysis analysis = Relative with { Restriction = restriction, Bounds = [1.5] };
        int covered = Enumerable.Range(0, trials).Count(_ =>
            (study with { Values = bias + (root * Vector<double>.Build.Random(4, normal)) }).Under(analysis)
                .Intervals[0] is { Lower: <= 0, Upper: >= 0 });
        Assert.InRange((double)covered / trials, 0.92, 0.98);
    }

    [Theory]
    [InlineData(1, 60)]
    [InlineData(4, 60)]
    [InlineData(9, 60)]
    [InlineData(6, 3)]
    public void The_test_fails_as_often_as_its_size_and_power_say(int leads, int clusters)
    {
        const int draws = 20_000;
        Study study = Study.Make(leads, effects: 1, seed: leads, clusters);
        PreTrendPower found = study.Under(new SensitivityAnalysis { Powers = [0.8], Bounds = [1] }).PreTrendPower;
        var eigen = study.Covariance.Evd(Symmetricity.Symmetric);
        Matrix<double> root = eigen.EigenVectors * eigen.D.Map(value => Math.Sqrt(Math.Max(0, value)));
        double[][] errors =
            (root * Matrix<double>.Build.Random(leads + 1, draws, new Normal(new MersenneTwister(1, threadSafe: false)))).ToColumnArrays();
        double Fails(double slope) => errors.Count(error => Enumerable.Range(0, leads).Any(k =>
            Math.Abs(error[k] + (slope * (study.Times[k] + 1))) > 1.96 * Math.Sqrt(study.Covariance[k, k]))) / (double)draws;

        // Three standard errors of the simulation.
        Assert.Equal(Fails(0), found.Size, 0.01);
        Assert.Equal(0.8, Fails(found.Slopes[0].Slope.Value), 0.01);
    }

    [Theory]
    [InlineData(TrendRestriction.Relative, 1e-9)]
    [InlineData(TrendRestriction.Relative, -1e9)]
    [InlineData(TrendRestriction.Smooth, -1e-9)]
    [InlineData(TrendRestriction.Smooth, 1e9)]
    public void The_breakdown_value_is_where_the_interval_reaches_zero_in_any_unit(TrendRestriction restriction, double unit)
    {
        (Study study, SensitivityAnalysis analysis) = (Study.Make(5, 3), Relative with { Restriction = restriction });
        double breakdown = study.Under(analysis).Breakdown;
        SensitivityResult beside = study.Under(analysis with { Bounds = [0.999 * breakdown, 1.001 * breakdown] });
        Assert.True(beside.Intervals[0].Lower > 0 && beside.Intervals[1].Lower < 0);
        Near.Equal(
            breakdown * (restriction == TrendRestriction.Smooth ? Math.Abs(unit) : 1),
            (study with { Values = unit * study.Values, Covariance = unit * unit * study.Covariance }).Under(analysis).Breakdown);
    }

    [Fact]
    public void A_linear_trend_moves_no_smooth_interval_and_the_summary_tells_if_it_reversed_the_sign()
    {
        Study study = Study.Make(6, 3);
        SensitivityResult plain = study.Under(Smooth);
        SensitivityResult tilted =
            (study with { Values = study.Values.MapIndexed((k, value) => value - (3 * (study.Times[k] + 1))) }).Under(Smooth);
        Near.Equal(plain.Intervals.Select(one => one.Lower), tilted.Intervals.Select(one => one.Lower));
        Assert.Contains("reverses", tilted.Summary);
        Assert.DoesNotContain("reverses", plain.Summary);
    }

    [Fact]
    public void A_tiny_bound_gives_the_plain_interval()
    {
        SensitivityResult found = Study.Make(3, 3).Under(Relative with { Bounds = [0, 1e-9] });
        Assert.All(found.Intervals, one => Near.Equal([found.Original.Lower.Value, found.Original.Upper.Value], [one.Lower, one.Upper]));
    }

    [Fact]
    public void A_singular_covariance_limits_the_leads_of_a_smooth_trend_and_keeps_its_interval_wide()
    {
        Study study = Study.Make(leads: 20, effects: 2, clusters: 11);
        SensitivityResult found = study.Under(Smooth with { Bounds = [0] });
        Assert.Contains(found.Notes, note => note.Code == "leads-limited" && note.Message.Contains("last 3 of the 20"));
        RobustInterval few = study.Without([.. study.Times.Where(time => time < -4)]).Under(Smooth with { Bounds = [0] }).Intervals[0];

        // Two coefficients on 11 degrees of freedom: the root of 11/9 times 10/8.
        Near.Equal(Math.Sqrt(110.0 / 72) * (few.Upper - few.Lower), found.Intervals[0].Upper - found.Intervals[0].Lower);
    }

    /// <summary>
    /// The conditional test of an effect, from every vertex of every branch as a vector of coefficients on the estimates.
    /// </summary>
    private static Func<double, bool> Conditional(Study study, double[] weights, double bound)
    {
        Vector<double> Step(int time) => study.Pick(time) - study.Pick(time - 1);
        Vector<double> target = weights.Select((weight, t) => weight * study.Pick(t)).Aggregate((a, b) => a + b);
        double[] shares = [.. weights.Select((_, t) => weights[t..].Sum())];
        Func<double, bool> Branch(Vector<double> x)
        {
            double Error(int t, double sign) => study.Error((sign * Step(t)) - (bound * x));
            double Scale(int sign) => shares.Select((c, t) => Math.Abs(c) * Error(t, c < 0 ? -sign : sign)).Sum();
            Vector<double> bias = bound * shares.Sum(Math.Abs) * x;
            (Vector<double> Row, double OnEffect)[] vertices =
            [
                ((target - bias) / Scale(1), -1 / Scale(1)), ((-target - bias) / Scale(-1), 1 / Scale(-1)),
                .. shares.Select((_, t) => (-2 * bound * x / (Error(t, 1) + Error(t, -1)), 0.0)),
            ];
            double[] atZero = [.. vertices.Select(vertex => vertex.Row * study.Values)];
            double[][] covariances =
                [.. vertices.Select(one => vertices.Select(other => one.Row * study.Covariance * other.Row).ToArray())];
            return effect =>
            {
                double[] z = [.. vertices.Select((vertex, k) => atZero[k] + (vertex.OnEffect * effect))];
                int top = Array.IndexOf(z, z.Max());
                (double Share, double Edge)[] others =
                [
                    .. from k in Enumerable.Range(0, z.Length) let share = covariances[top][k] / covariances[top][top]
                       where k != top select (share, (z[k] - (share * z[top])) / (1 - share)),
                ];
                double Tail(double at) => Normal.CDF(0, Math.Sqrt(covariances[top][top]), -at);
                double above = others.Where(other => other.Share > 1).Select(other => Tail(other.Edge)).DefaultIfEmpty(0).Max();
                double below = others.Where(other => other.Share < 1).Min(other => Tail(other.Edge));
                return z[top] <= 0 || (Tail(z[top]) - above) / (below - above) >= 0.05;
            };
        }

        Func<double, bool>[] branches =
            [.. Enumerable.Range(-study.Leads, study.Leads).SelectMany(time => new[] { Branch(Step(time)), Branch(-Step(time)) })];
        return effect => branches.Any(accepts => accepts(effect));
    }
}
