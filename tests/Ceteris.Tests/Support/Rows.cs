using MathNet.Numerics.Distributions;

namespace Ceteris.Tests.Support;

/// <summary>A row of a test panel. Its CSV has the columns unit, time, outcome, treated, x, z, weight and group.</summary>
internal sealed record Row(int I, int T, double Outcome, bool Treated)
{
    public string Unit { get; init; } = $"u{I}";

    public string Time { get; init; } = $"{2000 + T}";

    public double X { get; init; }

    public double Z { get; init; }

    public double Weight { get; init; } = 1;

    public string Group { get; init; } = $"g{I % 2}";
}

/// <summary>Test panels, made without any of the product's code.</summary>
internal static class Rows
{
    public const double Effect = 2;

    /// <summary>
    /// Fixed effects, one factor, two covariates and noise, plus <see cref="Effect"/> where treated. The controls come first,
    /// and then a unit for each of <paramref name="starts"/>, which count periods from 0.
    /// </summary>
    public static List<Row> Make(int controls, int periods, int[] starts, int seed = 1, double loading = 1, double correlation = 0)
    {
        var normal = new Normal(new MathNet.Numerics.Random.MersenneTwister(seed, threadSafe: false));
        double[] common = [.. normal.Samples().Take(periods)], factor = [.. normal.Samples().Take(periods)];
        var rows = new List<Row>();
        for (int i = 0; i < controls + starts.Length; i++)
        {
            double level = 10 + (2 * normal.Sample()), load = loading * normal.Sample(), noise = normal.Sample();
            for (int t = 0; t < periods; t++)
            {
                bool treated = i >= controls && t >= starts[i - controls];
                double x = normal.Sample(), z = normal.Sample();
                noise = (correlation * noise) + (Math.Sqrt(1 - (correlation * correlation)) * normal.Sample());
                double outcome = level + common[t] + (load * factor[t]) + (0.3 * x) - (0.1 * z) + (0.5 * noise) + (treated ? Effect : 0);
                rows.Add(new Row(i, t, outcome, treated) { X = x, Z = z, Weight = 1 + (i % 3) });
            }
        }

        return rows;
    }

    public static int[] Repeat(int times, params int[] starts) => [.. starts.SelectMany(start => Enumerable.Repeat(start, times))];

    public static string ToCsv(this IEnumerable<Row> rows) =>
        "unit,time,outcome,treated,x,z,weight,group\n" + string.Concat(rows.Select(row =>
        FormattableString.Invariant(
            $"{row.Unit},{row.Time},{row.Outcome:R},{(row.Treated ? 1 : 0)},{row.X:R},{row.Z:R},{row.Weight:R},{row.Group}\n")));

    /// <summary>The same with one more column.</summary>
    public static string ToCsv(this IEnumerable<Row> rows, string column, Func<Row, double> value) => string.Concat(
        rows.ToCsv().Split('\n').Zip(
            rows.Select(row => FormattableString.Invariant($"{value(row):R}")).Prepend(column), (line, field) => $"{line},{field}\n"));

    public static Panel ToPanel(this IEnumerable<Row> rows, PanelColumns columns = null) => Panel.FromRecords(
        rows,
        new Dictionary<string, Func<Row, object>>
        {
            ["unit"] = row => row.Unit,
            ["time"] = row => row.Time,
            ["outcome"] = row => row.Outcome,
            ["treated"] = row => row.Treated,
            ["x"] = row => row.X,
            ["z"] = row => row.Z,
            ["weight"] = row => row.Weight,
            ["group"] = row => row.Group,
        },
        columns);

    /// <summary>The outcomes, or another value, of a balanced panel: one array for each unit.</summary>
    public static double[][] ToMatrix(this IEnumerable<Row> rows, Func<Row, double> value = null) =>
        [.. rows.GroupBy(row => row.I).Select(unit => unit.OrderBy(row => row.T).Select(value ?? (row => row.Outcome)).ToArray())];
}
