using Ceteris.Numerics;
using Ceteris.Simulation;
using static System.FormattableString;

namespace Ceteris.Benchmarks;

/// <summary>The panels that the benchmarks run on.</summary>
internal static class Shapes
{
    /// <summary>A million rows with gaps, two covariates, weights and clusters. It exists only as a file.</summary>
    public const string Gaps = "gaps";

    /// <summary>
    /// A simulated panel or, if CETERIS_PANELS_DIR names a folder, its file SHAPE.csv of unit, period, outcome and treated.
    /// </summary>
    public static Panel Generate(string shape) => Environment.GetEnvironmentVariable("CETERIS_PANELS_DIR") is { } folder
        ? PanelFile.Read(Path.Combine(folder, $"{shape}.csv"), new PanelColumns { Time = "period" })
        : Simulate(shape);

    /// <summary>The file of a shape: that in CETERIS_PANELS_DIR if there is one, and else one that is written to a folder.</summary>
    public static string FileOf(string shape, string folder)
    {
        string path = Path.Combine(Environment.GetEnvironmentVariable("CETERIS_PANELS_DIR") ?? folder, $"{shape}.csv");
        if (!File.Exists(path) && !File.Exists(path = Path.Combine(folder, $"{shape}.csv")))
        {
            Write(shape, path);
        }

        return path;
    }

    /// <summary>Saves a simulated panel, so that another package can be timed on the same numbers.</summary>
    public static void Write(string shape, string path)
    {
        (Panel panel, var random, bool hasGaps) = (Simulate(shape), new RandomStream(1, shape), shape == Gaps);
        using var file = new StreamWriter(path) { NewLine = "\n" };
        file.WriteLine("unit,period,outcome,treated" + (hasGaps ? ",x1,x2,weight,cluster" : ""));
        for (int cell = 0; cell < panel.Content.Outcomes.Length; cell++)
        {
            (int unit, int t) = Math.DivRem(cell, panel.PeriodCount);
            string row = Invariant($"{unit + 1},{t + 1},{panel.Outcome(unit, t):F5},{panel.Dose(unit, t)}");
            if (!hasGaps)
            {
                file.WriteLine(row);
            }
            else if (random.NextUniform() > 0.09)
            {
                file.WriteLine(
                    Invariant($"{row},{random.NextNormal():F5},{random.NextNormal():F5},{0.5 + random.NextUniform():F5},{unit % 500}"));
            }
        }
    }

    private static Panel Simulate(string shape) => (shape switch
    {
        "states" => Of(50, 40, 5, 31),
        "states-rollout" => Of(50, 40, 9, 25, 29, 33),
        "geo" => Of(200, 120, 20, 101),
        "county" => Of(3_000, 60, 100, 49),
        "county-x10" => Of(30_000, 60, 1_000, 49),
        "rollout" => Of(1_000, 40, 200, 21, 23, 25, 27, 29, 31, 33, 35),
        "workers" => Of(100_000, 10, 40_000, 4, 5, 6, 7, 8),
        "customers" => Of(650_000, 22, 5_000, 17),
        Gaps => Of(55_000, 20, 22_000, 6, 8, 10, 12, 14, 16),
        _ => throw new ArgumentException($"There is no shape '{shape}'.", nameof(shape)),
    }).Generate();

    /// <summary>A public data set, from the folder that the tests use.</summary>
    public static Panel Read(string name, PanelColumns columns) =>
        PanelFile.Read(Path.Combine(Environment.GetEnvironmentVariable("CETERIS_REFERENCE_DIR") ?? "../shared", "data", name), columns);

    public static Panel Proposition99() =>
        Read("prop99.csv", new PanelColumns { Unit = "State", Time = "Year", Outcome = "PacksPerCapita" });

    private static LatentFactorPanel Of(int units, int periods, int treated, params int[] starts) =>
        new() { Units = units, Periods = periods, TreatedUnits = treated, Starts = starts };
}
