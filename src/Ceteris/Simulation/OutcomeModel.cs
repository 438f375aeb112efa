using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Simulation;

/// <summary>Section II.A of Arkhangelsky et al. (2021): standardised outcomes as an additive part, an interactive part and noise.</summary>
internal sealed class OutcomeModel
{
    private readonly int _periods;
    private readonly double[] _additive, _interactive;
    private readonly double _mean;

    /// <param name="history">The panel, with NaN in every treated cell.</param>
    /// <param name="rank">The rank of the systematic part.</param>
    /// <param name="without">The parts to drop.</param>
    /// <param name="cancellation">Stops the work.</param>
    public OutcomeModel(Panel history, int rank, IReadOnlyList<OutcomePart> without, CancellationToken cancellation)
    {
        _periods = history.PeriodCount;
        double[] seen = [.. history.Content.Outcomes.Where(value => !double.IsNaN(value))];
        _mean = seen.Average();
        Scale = Math.Sqrt(seen.Average(value => (value - _mean) * (value - _mean)));
        if (seen.Min() == seen.Max() || !double.IsNormal(Scale))
        {
            throw new DesignException(
                Codes.OutcomeNotVarying,
                "A study needs outcomes with a finite spread above zero, " +
                $"but the untreated cells of {Phrase.Quote(history.Content.OutcomeName)} " +
                $"run from {Phrase.Exact(seen.Min())} to {Phrase.Exact(seen.Max())}. Name another {Opt.Outcome}, or rescale it.")
            { Column = history.Content.OutcomeName };
        }

        double[] standardised = [.. history.Content.Outcomes.Select(value => (value - _mean) / Scale)];
        Systematic = new SystematicPart(standardised, _periods, rank, cancellation);
        double[] fitted = Systematic.Fitted();

        // Equation 12.
        var effects = new TwoWayEffects(history.UnitCount, _periods);
        effects.Weigh([.. fitted.Select(_ => 1.0)]);
        _interactive = new double[fitted.Length];
        effects.Sweep(fitted, _interactive);
        _additive = [.. fitted.Zip(_interactive, (whole, interactive) => whole - interactive)];
        Noise = AutoregressiveNoise.Fit([.. standardised.Zip(fitted, (outcome, fit) => outcome - fit)], _periods);

        _additive = without.Contains(OutcomePart.Additive) ? new double[fitted.Length] : _additive;
        _interactive = without.Contains(OutcomePart.Interactive) ? new double[fitted.Length] : _interactive;
        Noise = without.Contains(OutcomePart.Noise) ? new AutoregressiveNoise(0, 0, 0)
            : without.Contains(OutcomePart.Correlation) ? Noise.Uncorrelated(_periods)
            : Noise;
    }

    /// <summary>The standard deviation of the untreated outcomes.</summary>
    public double Scale { get; }

    public SystematicPart Systematic { get; }

    public AutoregressiveNoise Noise { get; }

    public double AdditiveRms => Math.Sqrt(Kernels.Dot(_additive, _additive) / _additive.Length);

    public double InteractiveRms => Math.Sqrt(Kernels.Dot(_interactive, _interactive) / _interactive.Length);

    /// <summary>Draws a unit's untreated outcomes on the outcome's own scale, to which a method's options refer.</summary>
    public void Draw(int unit, RandomStream random, Span<double> outcomes)
    {
        Noise.Fill(outcomes, random);
        for (int t = 0, cell = unit * _periods; t < _periods; t++, cell++)
        {
            outcomes[t] = _mean + (Scale * (_additive[cell] + _interactive[cell] + outcomes[t]));
        }
    }
}
