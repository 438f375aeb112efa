using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Simulation;

/// <summary>
/// The simulated design of Xu (2017, equation 3): two factors, fixed effects, and covariates x1 and x2 that are correlated
/// with the factors and have coefficients 1 and 3. The effect is 1 in the first treated period, 2 in the next and so on, plus
/// standard normal noise; the extra column <c>effect</c> holds it.
/// </summary>
public sealed record InteractiveEffectsPanel : IOptions
{
    private const double Level = 5;

    /// <summary>The number of units.</summary>
    public int Units { get; init; } = 50;

    /// <summary>The number of periods, which are numbered from 1.</summary>
    public int Periods { get; init; } = 30;

    /// <summary>The number of treated units. They are the last ones.</summary>
    [Option(Name = "treatedCount")]
    public int TreatedUnits { get; init; } = 5;

    /// <summary>The first treated period; by default the last ten are treated.</summary>
    public int? Start { get; init; }

    /// <summary>The share of the range of their loadings and unit effects that treated units have in common with the controls.</summary>
    [Option(Min = 0, Max = 1)]
    public double Overlap { get; init; } = 0.8;

    /// <summary>The seed.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>If set, the outcome's errors come from this seed, so that they can be redrawn with all else held fixed.</summary>
    internal long? ErrorSeed { get; init; }

    /// <summary>Draws the panel.</summary>
    /// <exception cref="InvalidOptionException">A property is out of range.</exception>
    public Panel Generate(CancellationToken cancellationToken = default)
    {
        int start = Start ?? Math.Max(2, Periods - 9);
        SimulatedPanel.Validate(Units, Periods, TreatedUnits, [start]);
        this.CheckRanges();

        var random = new RandomStream(Seed, "simulated periods");
        (double First, double Second, double Effect)[] periods =
            [.. Enumerable.Range(0, Periods).Select(_ => (random.NextNormal(), random.NextNormal(), random.NextNormal()))];
        int[] firstTreated = [.. Enumerable.Range(0, Units).Select(i => i < Units - TreatedUnits ? Panel.Never : start - 1)];
        double[] Column() => new double[Units * Periods];
        (double[] outcomes, double[] x1, double[] x2, double[] effects) = (Column(), Column(), Column(), Column());
        random = new RandomStream(Seed, "simulated units");
        RandomStream errors = ErrorSeed is { } seed ? new RandomStream(seed, "simulated errors") : random;
        for (int i = 0; i < Units; i++)
        {
            cancellationToken.ThrowIfCancellationRequested();
            random.Restart(i);
            double shift = firstTreated[i] == Panel.Never ? 0 : 1 - Overlap;
            double Uniform() => Math.Sqrt(3) * ((2 * (random.NextUniform() + shift)) - 1);
            (double first, double second, double level) = (Uniform(), Uniform(), Uniform());
            for (int t = 0, cell = i * Periods; t < Periods; t++, cell++)
            {
                double interaction = (first * periods[t].First) + (second * periods[t].Second);
                double shared = 1 + interaction + first + second + periods[t].First + periods[t].Second;
                (x1[cell], x2[cell]) = (shared + random.NextNormal(), shared + random.NextNormal());
                effects[cell] = t >= firstTreated[i] ? t - firstTreated[i] + 1 + random.NextNormal() : 0;
                outcomes[cell] =
                    effects[cell] + x1[cell] + (3 * x2[cell]) + interaction + level + periods[t].Effect + Level + errors.NextNormal();
            }
        }

        return new Panel(SimulatedPanel.Numbered(outcomes, firstTreated, Periods) with
        {
            Covariates = [new Variable("x1", x1), new Variable("x2", x2)],
            Extras = [new Variable("effect", effects)],
        });
    }
}
