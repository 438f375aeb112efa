using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>One analysis of one cell, in the units of the planted effects. The ends are NaN where the test gives no interval.</summary>
internal sealed record Trial(double Estimate, double Lower, double Upper)
{
    private const int Doublings = 10, Halvings = 60;

    public bool Rejects { get; init; }

    public InferenceMethod Test { get; init; }

    /// <summary>Whether its interval is the estimate give or take a multiple of a standard error.</summary>
    public bool IsSymmetric { get; init; }

    public bool Converged { get; init; } = true;

    public DesignException? Refusal { get; init; }

    /// <summary>The same analysis with a step of effect planted, and with twice that. Without them an effect only shifts it.</summary>
    public (double Step, Trial Once, Trial Twice)? Planted { get; init; }

    public double Width => Upper - Lower;

    /// <summary>
    /// The analysis with an effect planted. An estimate that is linear in the treated outcomes has a variance that is quadratic in the
    /// effect, so three analyses give all others.
    /// </summary>
    public Trial With(double effect)
    {
        if (effect == 0)
        {
            return this;
        }

        (double shift, double width) = (effect, Width);
        if (Planted is var (step, once, twice))
        {
            double Parabola(Func<Trial, double> figure) => figure(this) + (effect / step * (figure(once) - figure(this)
                + (((effect / step) - 1) / 2 * (figure(twice) - (2 * figure(once)) + figure(this)))));
            (shift, width) =
                (Parabola(trial => trial.Estimate) - Estimate, Math.Sqrt(Math.Max(0, Parabola(trial => trial.Width * trial.Width))));
        }

        (double lower, double upper) = (Lower + shift - ((width - Width) / 2), Upper + shift + ((width - Width) / 2));
        return this with { Estimate = Estimate + shift, Lower = lower, Upper = upper, Rejects = lower > 0 || upper < 0 };
    }

    /// <summary>A significant estimate of the wrong sign has not found the effect.</summary>
    public bool Detects(double effect) => Rejects && (effect == 0 || Estimate * Math.Sign(effect) > 0);

    /// <summary>The size of the least effect of a sign that moves the interval off zero on that side; infinite if none does.</summary>
    public double Needed(int sign)
    {
        double gap = sign > 0 ? -Lower : Upper;
        if (Planted is null || !(gap > 0))
        {
            return double.IsNaN(gap) ? double.PositiveInfinity : gap;
        }

        bool Finds(double size) => With(sign * size).Detects(sign);
        (double low, double high) = (0, gap);
        for (int doubled = 0; !Finds(high); doubled++)
        {
            if (doubled == Doublings)
            {
                return double.PositiveInfinity;
            }

            (low, high) = (high, 2 * high);
        }

        for (int halved = 0; halved < Halvings; halved++)
        {
            (low, high) = (low + high) / 2 is var middle && Finds(middle) ? (low, middle) : (middle, high);
        }

        return high;
    }
}
