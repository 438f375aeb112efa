using Ceteris.Simulation;

namespace Ceteris.Benchmarks;

/// <summary>The panels that the benchmarks run on.</summary>
internal static class Shapes
{
    /// <summary>
    /// A simulated panel or, if CETERIS_PANELS_DIR names a folder, its file SHAPE.csv of unit, period, outcome and treated.
    /// </summary>
    public static Panel Generate(string shape) => Environment.GetEnvironmentVariable("CETERIS_PANELS_DIR") is { } folder
        ? PanelFile.Read(Path.Combine(folder, $"{shape}.csv"), new PanelColumns { Time = "period" })
        : Simulate(shape);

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
