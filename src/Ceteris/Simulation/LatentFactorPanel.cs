using Ceteris.Numerics;

namespace Ceteris.Simulation;

/// <summary>
/// A simulated panel with a known effect: unit and period effects, latent factors that wander, and autocorrelated noise.
/// Treated units load more on the first factor, which trends, so plain difference-in-differences is biased.
/// </summary>
public sealed record LatentFactorPanel : IOptions
{
    private const double Level = 20, Persistence = 0.9;

    /// <summary>The number of units.</summary>
    public int Units { get; init; } = 100;

    /// <summary>The number of periods, which are numbered from 1.</summary>
    public int Periods { get; init; } = 30;

    /// <summary>The number of treated units. They are the last ones.</summary>
    [Option(Name = "treatedCount")]
    public int TreatedUnits { get; init; } = 10;

    /// <summary>The first treated periods, shared evenly among the treated units. By default the last fifth is treated.</summary>
    public IReadOnlyList<int> Starts { get; init; } = [];

    /// <summary>What treatment adds to the outcome.</summary>
    public double Effect { get; init; } = 1;

    /// <summary>The number of latent factors.</summary>
    [Option(Min = 0, Max = 100)]
    public int Factors { get; init; } = 3;

    /// <summary>How much more the treated units load on the first factor, in standard deviations of the loadings.</summary>
    public double Confounding { get; init; } = 0.5;

    /// <summary>The standard deviation of the noise.</summary>
    [Option(Min = 0)]
    public double Noise { get; init; } = 0.5;

    /// <summary>The noise's correlation from one period to the next.</summary>
    [Option(Above = -1, Below = 1)]
    public double Autocorrelation { get; init; } = 0.3;

    /// <summary>The seed.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Draws the panel.</summary>
    /// <exception cref="InvalidOptionException">A property is out of range.</exception>
    public Panel Generate(CancellationToken cancellationToken = default)
    {
        int[] starts = Starts.Count > 0 ? [.. Starts] : [Periods - Math.Max(1, Periods / 5) + 1];
        this.CheckRanges();
        SimulatedPanel.Validate(Units, Periods, TreatedUnits, starts);
        (double[] common, RowMatrix factors) = DrawPeriods();
        var outcomes = new double[Units * Periods];
        var firstTreated = new int[Units];
        var random = new RandomStream(Seed, "simulated units");
        for (int i = 0; i < Units; i++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            int rank = i - (Units - TreatedUnits);
            firstTreated[i] = rank < 0 ? Panel.Never : starts[rank % starts.Length] - 1;
            random.Restart(i);
            DrawUnit(random, common, factors, firstTreated[i], outcomes.AsSpan(i * Periods, Periods));
        }

        return new Panel(SimulatedPanel.Numbered(outcomes, firstTreated, Periods));
    }

    private (double[] Common, RowMatrix Factors) DrawPeriods()
    {
        var random = new RandomStream(Seed, "simulated periods");
        var factors = new RowMatrix(Factors, Periods);
        for (int k = 0; k < Factors; k++)
        {
            random.FillAutoregressive(factors.Row(k), Persistence);
        }

        var common = new double[Periods];
        random.FillAutoregressive(common, Persistence);
        for (int t = 0; t < Periods && Factors > 0; t++)
        {
            factors[0, t] += 3.0 * t / Periods;
        }

        return (common, factors);
    }

    private void DrawUnit(RandomStream random, double[] common, RowMatrix factors, int firstTreated, Span<double> outcomes)
    {
        random.FillAutoregressive(outcomes, Autocorrelation);
        double level = Level + (2 * random.NextNormal());
        for (int t = 0; t < Periods; t++)
        {
            outcomes[t] = (Noise * outcomes[t]) + level + common[t] + (t >= firstTreated ? Effect : 0);
        }

        for (int k = 0; k < Factors; k++)
        {
            Kernels.AddScaled(outcomes, random.NextNormal() + (k == 0 && firstTreated != Panel.Never ? Confounding : 0), factors.Row(k));
        }
    }
}
