using System.Numerics;
using Ceteris.Numerics;
using Ceteris.Tests.DifferenceInDifferences;

namespace Ceteris.Tests.Numerics;

/// <summary>Fixed effects under weights that span many orders of magnitude, against a regression on dummies in 150 digits.</summary>
public class SteepWeightTests
{
    private const int Periods = 12, Start = 6;

    // The estimates are well conditioned, so only a few digits of a double may be lost.
    private const double Tolerance = 1e-11;

    public static TheoryData<double> Decays => [2, 4, 6, 7, 8, 9, 11];

    [Theory]
    [MemberData(nameof(Decays))]
    public void Trop_without_a_low_rank_part_is_weighted_least_squares_at_any_time_decay(double decay)
    {
        List<Row> rows = Sample(t => Math.Exp(-decay * Math.Abs(t - ((Start + Periods - 1) / 2.0))));
        string[] options = ["--time-decay", $"{decay}", "--unit-decay", "0", "--lambda", "1e9", "--covariates", "x", "--se", "none"];
        Func<Row, double> residual = Residuals(rows.Where(row => !row.Treated), [row => row.X, .. Effects(rows)]);
        double found = (double)rows.Estimate("trop", options).Json["att"]["estimate"];
        Near.Equal(rows.Where(row => row.Treated).Average(residual), found, Tolerance);
    }

    [Theory]
    [MemberData(nameof(Decays))]
    public void Imputation_is_exact_where_the_last_periods_have_next_to_no_weight(double decay)
    {
        List<Row> rows = Sample(t => Math.Exp(-decay * Math.Max(0, t - Start - 2)));
        Row[] treated = [.. rows.Where(row => row.Treated)];
        IEnumerable<Func<Row, double>> trends =
            SlowRegression.Dummies(rows, row => row.I).Skip(1).Select(Func<Row, double> (unit) => row => unit(row) * row.T);
        foreach (bool trending in new[] { false, true })
        {
            Func<Row, double> residual = Residuals(rows.Except(treated), [row => row.X, .. Effects(rows), .. trending ? trends : []]);
            string[] options = $"--weights weight --covariates x --se none{(trending ? " --unit-trends" : "")}".Split(' ');
            Near.Equal(
                Enumerable.Range(Start, Periods - Start).Select(t => treated.Where(row => row.T == t).Average(residual)),
                rows.Estimate("imputation", options).Json["byPeriod"].AsArray().Select(period => (double)period["estimate"]),
                Tolerance);
        }
    }

    [Theory]
    [MemberData(nameof(Decays))]
    public void Each_connected_set_of_periods_is_exact_and_keeps_its_open_level(double decay)
    {
        // Even units are seen in even periods and odd units in odd ones, so no unit links the two sets.
        List<Row> rows = Sample(t => Math.Exp(-decay * Math.Abs(t - 4) / 2));
        rows = [.. rows.Select(row => row.I % 2 == row.T % 2 ? row : row with { Weight = 0 })];
        var effects = new TwoWayEffects(rows.Count / Periods, Periods);
        effects.Weigh([.. rows.Select(row => row.Weight)]);
        var residuals = new double[rows.Count];
        effects.Sweep([.. rows.Select(row => row.Outcome)], residuals);

        Row[] seen = [.. rows.Where(row => row.Weight > 0)];
        Func<Row, double>[] dummies =
            [.. SlowRegression.Dummies(rows, row => row.I), .. SlowRegression.Dummies(rows, row => row.T).Skip(2)];
        Near.Equal(seen.Select(Residuals(seen, dummies)), residuals.Where((_, cell) => rows[cell].Weight > 0), Tolerance);
        Assert.Equal(Periods - 2, effects.Rank);
        NullSpace open = effects.FindNullSpace();
        Assert.All(Enumerable.Range(1, Periods - 1), t => Assert.Equal(
            t % 2 == 0, open.Identifies([.. Enumerable.Range(0, Periods).Select(s => s == 0 ? 1.0 : s == t ? -1 : 0)])));
    }

    private static List<Row> Sample(Func<int, double> weightOfPeriod) =>
        [.. Rows.Make(controls: 8, Periods, Rows.Repeat(2, Start)).Select(row => row with { Weight = weightOfPeriod(row.T) })];

    private static Func<Row, double>[] Effects(List<Row> rows) =>
        [.. SlowRegression.Dummies(rows, row => row.I), .. SlowRegression.Dummies(rows, row => row.T).Skip(1)];

    /// <summary>Any row's residual, by Gauss and Jordan's elimination in fixed point. The columns must be independent.</summary>
    private static Func<Row, double> Residuals(IEnumerable<Row> fitted, Func<Row, double>[] columns)
    {
        const int Bits = 500;
        static BigInteger Fixed(double value) => new(Math.ScaleB(value, Bits));
        BigInteger[][] system =
        [
            .. columns.Select(left => columns.Append(row => row.Outcome).Select(right => fitted.Aggregate(
                BigInteger.Zero, (sum, row) => sum + (Fixed(row.Weight) * Fixed(left(row)) * Fixed(right(row))))).ToArray()),
        ];
        for (int k = 0; k < columns.Length; k++)
        {
            BigInteger[] pivot = system[k];
            system = [.. system.Select(row => row == pivot ? row : [.. row.Select((entry, j) => entry - (row[k] * pivot[j] / pivot[k]))])];
        }

        double[] coefficients = [.. system.Select((row, k) => Math.ScaleB((double)((row[^1] << Bits) / row[k]), -Bits))];
        return row => row.Outcome - columns.Zip(coefficients, (column, coefficient) => column(row) * coefficient).Sum();
    }
}
