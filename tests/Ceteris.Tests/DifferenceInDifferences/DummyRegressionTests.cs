using Ceteris.DifferenceInDifferences;
using static Ceteris.Tests.DifferenceInDifferences.SlowRegression;

namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>The regressions against full matrices of dummies, across weights, covariates, gaps and clusters.</summary>
public class DummyRegressionTests
{
    private const int Controls = 8, Periods = 6;

    // Both sides solve small, well-conditioned systems.
    private const double Rounding = 1e-8;

    private static readonly int[] Starts = Rows.Repeat(5, 3, 4);

    public static MatrixTheoryData<bool, bool, bool, bool> Designs => new([false, true], [false, true], [false, true], [false, true]);

    [Theory]
    [MemberData(nameof(Designs))]
    public void Every_regression_agrees(bool weights, bool covariates, bool gaps, bool clusters)
    {
        Row[] rows =
        [
            .. Rows.Make(Controls, Periods, Starts, seed: 3).Where(row => !gaps || ((3 * row.I) + row.T) % 7 != 0).Select(row => row with
            {
                Weight = weights ? 1 + ((row.I + (2 * row.T)) % 3) : 1,
                Group = clusters ? $"c{row.I % 7}" : row.Unit,
            }),
        ];
        Func<Row, double>[] slopes = covariates ? [row => row.X] : [];
        Panel panel = rows.ToPanel(new PanelColumns
        {
            Weights = weights ? "weight" : null,
            Cluster = clusters ? "group" : null,
            Covariates = covariates ? ["x"] : [],
        });

        // A gap just before a start hides it, so the statuses are given in full.
        int[] starts = [.. panel.Units.Select(name => StartOf(rows.First(row => row.Unit == name)))];
        panel = new Panel(panel.Content with { Statuses = Ceteris.Panels.PanelContent.StatusesFrom(starts, Periods) });

        Func<Row, double>[] nuisance = [.. slopes, .. Dummies(rows, row => row.I), .. Dummies(rows, row => row.T)];
        CheckTwoWay(rows, panel, nuisance, slopes.Length);
        CheckSunAbraham(rows, panel, nuisance, slopes.Length);
        CheckImputation(rows, new ImputationDid().Fit(panel, Published.Analytic), nuisance);
        CheckWooldridge(rows, panel, slopes);
        if (!gaps)
        {
            Func<Row, double>[] trends = [.. Dummies(rows, row => row.I).Select(Func<Row, double> (unit) => row => unit(row) * row.T)];
            CheckImputation(rows, new ImputationDid { UnitTrends = true }.Fit(panel, Published.Analytic), [.. nuisance, .. trends]);
        }
    }

    private static int StartOf(Row row) => row.I < Controls ? int.MaxValue : Starts[row.I - Controls];

    private static Func<Row, double> CellOf(Row cell) => row => (StartOf(row), row.T) == (StartOf(cell), cell.T) ? 1 : 0;

    private static void AssertEffect(double estimate, double error, Effect found)
    {
        Near.Equal(estimate, found.Value, Rounding);
        Near.Equal(error, found.StandardError, Rounding);
    }

    private static void CheckTwoWay(Row[] rows, Panel panel, Func<Row, double>[] nuisance, int slopes)
    {
        Estimate found = new TwoWayFixedEffects { Before = 2, After = 1 }.Fit(panel, Published.Analytic);
        var plain = new SlowRegression(rows, [row => row.Treated ? 1 : 0, .. nuisance]);
        AssertEffect(plain.Coefficients[0], plain.Error([1], 1 + slopes + Periods), found.Att);

        int[] times = [-2, 0, 1];
        Func<Row, double> At(int time) => row => row.I >= Controls && Math.Clamp(row.T - StartOf(row), -2, 1) == time ? 1 : 0;
        var events = new SlowRegression(rows, [.. times.Select(At), .. nuisance]);
        Assert.All(times, (time, k) => AssertEffect(
            events.Coefficients[k],
            events.Error([.. new double[k], 1], times.Length + slopes + Periods),
            found.EventStudy.Single(point => point.EventTime == time).Effect));
    }

    private static void CheckSunAbraham(Row[] rows, Panel panel, Func<Row, double>[] nuisance, int slopes)
    {
        Func<Row, double>[] cells =
            [.. rows.Where(row => row.I >= Controls && row.T != StartOf(row) - 1).DistinctBy(row => (StartOf(row), row.T)).Select(CellOf)];
        var slow = new SlowRegression(rows, [.. cells, .. nuisance]);
        Row[] treated = [.. rows.Where(row => row.Treated)];
        double[] shares = [.. cells.Select(cell => treated.Sum(row => row.Weight * cell(row)) / treated.Sum(row => row.Weight))];
        AssertEffect(
            shares.Zip(slow.Coefficients, (a, b) => a * b).Sum(), slow.Error(shares, cells.Length + slopes + Periods),
            new SunAbraham().Fit(panel, Published.Analytic).Att);
    }

    private static void CheckImputation(Row[] rows, Estimate found, Func<Row, double>[] nuisance)
    {
        var slow = new SlowRegression(rows.Where(row => !row.Treated), nuisance);
        Row[] treated = [.. rows.Where(row => row.Treated)];
        double mass = treated.Sum(row => row.Weight);
        double Centre(Row cell) => treated.Sum(row => CellOf(cell)(row) * row.Weight * row.Weight * slow.Residual(row))
            / treated.Sum(row => CellOf(cell)(row) * row.Weight * row.Weight);
        IEnumerable<(Row, double)> parts = slow.Parts(
            treated.Select(row => -row.Weight / mass * slow.Regressors(row)).Aggregate((a, b) => a + b))
            .Concat(treated.Select(row => (row, row.Weight / mass * (slow.Residual(row) - Centre(row)))));
        AssertEffect(treated.Sum(row => row.Weight * slow.Residual(row)) / mass, Sandwich(parts), found.Att);
    }

    private static void CheckWooldridge(Row[] rows, Panel panel, Func<Row, double>[] slopes)
    {
        Func<Row, double>[] Interacted(IEnumerable<Func<Row, double>> dummies) =>
            [.. dummies.SelectMany(dummy => slopes.Select(Func<Row, double> (x) => row => dummy(row) * x(row)).Prepend(dummy))];
        Row[] treated = [.. rows.Where(row => row.Treated)];
        Func<Row, double>[] cells = Interacted(treated.DistinctBy(row => (StartOf(row), row.T)).Select(CellOf));
        Func<Row, double>[] shared = Interacted([.. Dummies(rows, StartOf), .. Dummies(rows, row => row.T).Skip(1)]);
        var slow = new SlowRegression(rows, [.. cells, .. shared]);
        double[] means = [.. cells.Select(cell => treated.Sum(row => row.Weight * cell(row)) / treated.Sum(row => row.Weight))];
        AssertEffect(
            means.Zip(slow.Coefficients, (a, b) => a * b).Sum(), slow.Error(means, cells.Length + shared.Length),
            new Wooldridge().Fit(panel, Published.Analytic).Att);
    }
}
