using Ceteris.FactorModels;
using Ceteris.Inference;
using MathNet.Numerics.LinearAlgebra;

namespace Ceteris.Tests.FactorModels;

/// <summary>
/// The panels on which the solvers take shortcuts: many more units than periods, copies of units, and periods of next to no weight.
/// Nothing confirms a refit on all the cells, so refits are tested above all.
/// </summary>
public class ShortcutTests
{
    // A refit ends at a step of 1e-8 of the length of all outcomes together.
    private const double RefitError = 1e-5;

    [Theory]
    [InlineData("block")]
    [InlineData("staggered")]
    [InlineData("gaps")]
    [InlineData("weights")]
    [InlineData("uneven weights")]
    [InlineData("covariate")]
    [InlineData("sizes")]
    public void A_refit_of_mc_matches_the_slow_solution_on_the_copies(string design)
    {
        const int Periods = 5;
        int[] starts = design == "staggered" ? [2, 3, 3, 4, 4, 4] : Rows.Repeat(12, 3);
        List<Row> rows = [.. Rows.Make(30, Periods, starts, seed: 5, loading: 3).Select(row => row with
        {
            Outcome = row.Outcome * (design == "sizes" ? Math.Pow(3, row.I % 4) : 1),
            Weight = design == "weights" ? row.Weight : design == "uneven weights" ? 1 + (row.T % 2) : 1,
        })];
        bool IsSeen(Row row) => design != "gaps" || (row.I, row.T) is not ((1, 2) or (4, 4) or (31, 0));
        double lambda = design == "sizes" ? 0.5 : 0.05;
        Sample sample = Draw(rows.Where(IsSeen), design == "covariate", out Sample whole);
        double[] found = Refit(new CompletionImputer(lambda, default), whole, sample);

        // A unit's relative weight is in the squares and in the norm, which is the unweighted problem on rows scaled by its root.
        Row[] copies = Copies(rows, sample);
        Row[] fitted = [.. copies.Where(IsFitted)];
        bool IsFitted(Row row) => !row.Treated && IsSeen(row with { I = (int)row.Z });
        Dictionary<int, double> own = fitted.GroupBy(row => row.I).ToDictionary(unit => unit.Key, unit => unit.Average(row => row.Weight));
        double mean = fitted.Average(row => row.Weight), largest = fitted.Max(row => row.Weight / own[row.I]);
        double Root(Row row) => Math.Sqrt(own[row.I] / mean);
        double[] scaled = SlowFactors.Fit(
            [.. copies.Select(row => row with { Outcome = Root(row) * row.Outcome })],
            row => IsFitted(row) ? row.Weight / own[row.I] / largest : 0,
            row => SlowFactors.TwoWay(row, own.Count, Periods).Append(design == "covariate" ? row.X : 0).Select(value => Root(row) * value),
            SlowFactors.Nuclear(lambda * fitted.Length / 2 / largest)).Gaps;
        int[] seen = [.. Enumerable.Range(0, copies.Length).Where(cell => IsSeen(copies[cell] with { I = (int)copies[cell].Z }))];
        Near.Equal(seen.Select(cell => scaled[cell] / Root(copies[cell])), seen.Select(cell => found[cell]), RefitError);
    }

    /// <summary>Plain majorisation would take for ever under such weights, so the conditions for an optimum are checked instead.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_refit_of_trop_under_a_steep_time_decay_leaves_the_residuals_of_an_optimum(bool covariate)
    {
        const int Periods = 24;
        const double Decay = 2, Lambda = 0.01;
        List<Row> rows = [.. Rows.Make(70, Periods, Rows.Repeat(4, 22), seed: 2, loading: 3).Select(row => row with { Weight = 1 })];
        Sample sample = Draw(rows, covariate, out Sample whole);
        var origin = new TropImputer(scale: 1, default) { Setting = new TropSetting(UnitDecay: 0, Decay, Lambda) };
        origin.Fit(whole);
        var refit = (TropImputer)origin.Fork();
        double[] gaps = Gaps(refit, sample);
        Row[] copies = Copies(rows, sample);
        int[] lines = [.. sample.Rows.SelectMany((row, line) => Enumerable.Repeat(line, (int)row.Count))];
        Matrix<double> Table(Func<int, double> cell) =>
            Matrix<double>.Build.Dense(lines.Length, Periods, (i, t) => cell((i * Periods) + t));
        Matrix<double> lowRank = Table(cell => refit.Solver.LowRank[lines[cell / Periods], cell % Periods]);
        Matrix<double> pulls = Table(cell => copies[cell].Treated ? 0 : Math.Exp(-Decay * Math.Abs(copies[cell].T - 22.5)) * gaps[cell])
            / (Lambda / 2);

        // What is left is additive; and the weighted residuals are orthogonal to that part, and a subgradient of the norm at L.
        Matrix<double> additive =
            Table(cell => copies[cell].Outcome - gaps[cell] - refit.Coefficients.Sum(b => b * copies[cell].X)) - lowRank;
        Assert.InRange(additive.MapIndexed((i, t, cell) => cell - additive[i, 0] - additive[0, t] + additive[0, 0]).L2Norm(), 0, 1e-10);
        Assert.InRange(pulls.RowSums().L2Norm() + pulls.ColumnSums().L2Norm(), 0, 1e-10);
        Assert.InRange(pulls.L2Norm(), 0.5, 1 + 1e-4);
        var svd = lowRank.Transpose().TransposeAndMultiply(lowRank.Transpose()).Svd();
        Assert.InRange((lowRank - (pulls * svd.U * svd.W.PointwiseSqrt() * svd.VT)).L2Norm() / lowRank.L2Norm(), 0, 1e-4);
    }

    /// <summary>A fit for tuning ends early, and so pooling must not change its steps, or another value could be chosen.</summary>
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Rough_fits_take_the_steps_of_the_splitting_on_all_lines(bool weights)
    {
        List<Row> rows = Rows.Make(60, 5, Rows.Repeat(12, 3), seed: 6, loading: 3);
        Draw(rows.Select(row => weights ? row : row with { Weight = 1 }), covariate: false, out Sample whole);
        var few = new Precision(Tolerance: 1e-7, MostSteps: 3);
        TropImputer found = new(scale: 1, default) { Precision = few }, plain = new(scale: 1, default);
        foreach (double unitDecay in (double[])[0, 0, 0.5, 0])
        {
            found.Setting = plain.Setting = new TropSetting(unitDecay, TimeDecay: 0.2, Lambda: 1);
            found.Fit(whole);
            plain.Load(whole);
            DenseCells cells = plain.Solver.Cells;
            double typical = cells.Weights.Sum() / cells.Fitted;
            double scale = Math.Sqrt(cells.Weights.Zip(plain.Solver.Net, (weight, net) => weight * net * net).Sum() / typical);
            new Splitting(plain.Solver).Solve(new PenalizedGoal(0.5, scale, 3 * Math.Sqrt(typical * 0.5 / scale), few), steps: 0);
            plain.Solver.FitAdditivePart();
            Near.Equal(plain.Solver.Residuals, found.Solver.Residuals, 1e-9);
        }
    }

    [Theory]
    [InlineData(true, false, false)]
    [InlineData(true, true, true)]
    [InlineData(false, true, true)]
    public void The_quick_search_for_groups_takes_the_rounds_of_the_plain_one(bool unitEffects, bool covariate, bool gaps)
    {
        const int Periods = 6, Groups = 3;
        Row[] rows = [.. Rows.Make(70, Periods, [3, 4, 4, 5], seed: 4).Where(row => !gaps || ((row.I * 7) + row.T) % 11 != 0)];
        Draw(rows, covariate, out Sample whole);
        var cells = new DenseCells(whole.Rows.Count, Periods, covariate ? 1 : 0);
        cells.Load(whole);
        var search = new GroupSearch(cells, Groups, unitEffects, default);
        search.Load(new GroupPaths(cells, Groups, unitEffects));
        int[] numbers = [.. whole.Rows.Select(row => Number(whole, row))], found = [.. numbers.Select(number => number % Groups)];
        search.Descend(whole, found, mostRounds: 100);

        Row[] fitted = [.. rows.Where(row => !row.Treated)];
        int[] groups = [], next = [.. Enumerable.Range(0, numbers.Length).Select(number => number % Groups)];
        (int rounds, double total) = (0, 0);
        for (; !next.SequenceEqual(groups); rounds++)
        {
            groups = next;
            Vector<double> b = PathsAndSlope(fitted, groups, unitEffects, covariate, Groups * Periods);
            double Squares(IEnumerable<Row> unit, int group)
            {
                double Gap(Row row) => row.Outcome - b[(group * Periods) + row.T] - (b[^1] * row.X);
                double level = unitEffects ? unit.Sum(row => row.Weight * Gap(row)) / unit.Sum(row => row.Weight) : 0;
                return unit.Sum(row => row.Weight * Math.Pow(Gap(row) - level, 2));
            }

            next = [.. fitted.GroupBy(row => row.I).Select(unit => Enumerable.Range(0, Groups).MinBy(group => Squares(unit, group)))];
            total = fitted.GroupBy(row => row.I).Sum(unit => Squares(unit, groups[unit.Key]));
        }

        Assert.InRange(rounds, 4, 100);
        Assert.Equal(numbers.Select(number => groups[number]), found);
        Near.Equal(total / fitted.Average(row => row.Weight), search.SumOfSquares(whole, found));
    }

    /// <summary>Least squares on a dummy for each group and period, and then the covariate, all less their means within units.</summary>
    private static Vector<double> PathsAndSlope(Row[] rows, int[] groups, bool unitEffects, bool covariate, int dummies)
    {
        int periods = rows.Max(row => row.T) + 1;
        Vector<double> Values(Row row) => Vector<double>.Build.Dense(dummies + 2, k =>
            k == dummies + 1 ? row.Outcome : k == dummies ? (covariate ? row.X : 0) : k == (groups[row.I] * periods) + row.T ? 1 : 0);
        Matrix<double> all = Matrix<double>.Build.DenseOfRowVectors(rows.GroupBy(row => row.I).SelectMany(unit =>
        {
            Vector<double> mean = unit.Select(Values).Aggregate((a, b) => a + b) * (unitEffects ? 1.0 / unit.Count() : 0);
            return unit.Select(row => (Values(row) - mean) * Math.Sqrt(row.Weight));
        }));
        Matrix<double> x = all.RemoveColumn(dummies + 1);
        var svd = x.TransposeThisAndMultiply(x).Svd();
        return svd.U * svd.W.Map(value => value > 1e-9 ? 1 / value : 0) * svd.VT * x.TransposeThisAndMultiply(all.Column(dummies + 1));
    }

    /// <summary>A sample that lacks some units and repeats others.</summary>
    private static Sample Draw(IEnumerable<Row> rows, bool covariate, out Sample whole)
    {
        Panel panel = rows.ToPanel(new PanelColumns
        {
            Treatment = Treatment.Column("treated"),
            Weights = "weight",
            Covariates = covariate ? ["x"] : [],
        });
        whole = Sample.Whole(new FactorPanel(panel, FitScope.Untreated, AdditiveEffects.TwoWay));
        var draw = new Draw(panel.UnitCount);
        for (int unit = 0; unit < panel.UnitCount; unit++)
        {
            draw.Counts[unit] = unit % 9 == 2 ? 0 : unit % 9 == 5 ? 3 : 1;
        }

        var sample = new Sample(whole.Data);
        sample.Take(draw);
        return sample;
    }

    private static int Number(Sample sample, SampleRow row) =>
        int.Parse(sample.Data.Panel.UnitName(row.Unit)[1..], System.Globalization.CultureInfo.InvariantCulture);

    /// <summary>The sample written out, with each copy as a unit, and the number of its original as z.</summary>
    private static Row[] Copies(List<Row> rows, Sample sample) =>
    [
        .. sample.Rows.SelectMany(row => Enumerable.Repeat(Number(sample, row), (int)row.Count))
            .SelectMany((number, copy) => rows.Where(row => row.I == number).Select(row => row with { I = copy, Z = number })),
    ];

    private static double[] Refit(CompletionImputer origin, Sample whole, Sample sample)
    {
        origin.Fit(whole);
        return Gaps(origin.Fork(), sample);
    }

    private static double[] Gaps(Imputer imputer, Sample sample)
    {
        Assert.True(imputer.Fit(sample)?.Converged);
        return
        [
            .. sample.Rows.SelectMany((row, line) =>
            {
                var gaps = new double[sample.Periods];
                imputer.Gaps(sample, line, gaps);
                return Enumerable.Repeat(gaps, (int)row.Count).SelectMany(copy => copy);
            }),
        ];
    }
}
