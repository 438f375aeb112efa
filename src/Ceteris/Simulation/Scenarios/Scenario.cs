using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>A simulated file as a user would bring one: places with names, real dates, and units of very different size.</summary>
internal abstract record Scenario : IOptions
{
    private static readonly string[] Stems =
    [
        "Alder", "Bren", "Cald", "Dorn", "Elm", "Farr", "Glen", "Hal", "Isk", "Jor",
        "Kest", "Lor", "Marr", "Nem", "Orl", "Pell", "Quen", "Rosk", "Sel", "Tarn",
    ];

    // Neither number of endings has a factor in common with that of the stems, so the first 140 names of each kind differ.
    private static readonly string[] StateEndings = ["ora", "avia", "ia", "essa", "ony", "ica", "and"];

    private static readonly string[] TownEndings =
        ["by", "ford", "wick", "mouth", "field", "bridge", "haven", "stead", "port", "worth", "dale", "bury", "mere"];

    /// <summary>The seed.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Draws the rows.</summary>
    public ResultTable Generate()
    {
        this.CheckRanges();
        return Draw(new RandomStream(Seed, "scenario"));
    }

    protected static string State(int index) => Stems[index % Stems.Length] + StateEndings[index % StateEndings.Length];

    protected static string Town(int index) => Stems[index % Stems.Length] + TownEndings[index % TownEndings.Length];

    /// <summary>A stationary series with this standard deviation, and this correlation from one period to the next.</summary>
    protected static double[] Series(RandomStream random, int periods, double spread, double correlation)
    {
        var series = new double[periods];
        random.FillAutoregressive(series, correlation);
        return Array.ConvertAll(series, value => spread * value);
    }

    protected static long Whole(double value) => (long)Math.Round(value);

    protected abstract ResultTable Draw(RandomStream random);
}
