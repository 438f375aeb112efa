using System.Globalization;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Simulation;

/// <summary>The placebo experiments of one duration, each of which can be analysed with any effect planted.</summary>
internal sealed class PlantedTrials
{
    private const int Probes = 3, GridSteps = 12;

    // How closely, in widths of the interval, its ends must follow a planted effect.
    private const double ShiftTolerance = 1e-7;

    private readonly PowerAnalysis _analysis;
    private readonly PlaceboWindows _history;
    private readonly FitContext _context;
    private readonly Window[] _windows;
    private readonly Trial[] _placebos;
    private readonly double _independent;

    /// <summary>One set of units in each window. Overlapping windows are worth only as many as fit side by side.</summary>
    public PlantedTrials(PowerAnalysis analysis, PlaceboWindows history, int duration, int[] units, FitContext context)
        : this(analysis, history, context,
            [.. history.MeasuredStarts(duration, analysis.Simulations).Select(start => new Window(units, start, duration))]) =>
        _independent = Math.Min(_windows.Length, (double)(history.Panel.PeriodCount - history.FirstMeasured) / duration);

    /// <summary>A random set in each trial, with the windows in turn.</summary>
    public PlantedTrials(PowerAnalysis analysis, PlaceboWindows history, int duration, Func<RandomStream, int[]> draw, FitContext context)
        : this(analysis, history, context, RandomWindows(analysis, history.MeasuredStarts(duration, analysis.Simulations), duration, draw))
    {
    }

    private PlantedTrials(PowerAnalysis analysis, PlaceboWindows history, FitContext context, Window[] windows)
    {
        (_analysis, _history, _context, _windows, _independent) = (analysis, history, context, windows, windows.Length);
        _placebos = RunAll(0);
        if (_placebos.Count(trial => trial.Refusal is null) * 2 <= _placebos.Length)
        {
            throw _placebos.First(trial => trial.Refusal is not null).Refusal!;
        }
    }

    /// <summary>The kind of inference that was used.</summary>
    public InferenceMethod Test => _placebos.First(trial => trial.Refusal is null).Test;

    private IEnumerable<Trial> Usable => _placebos.Where(trial => trial.Refusal is null);

    /// <summary>Round steps from zero to where even the weakest design has nearly full power.</summary>
    public static double[] UsualEffects(PlantedTrials[] all)
    {
        double reach = all.Max(trials => 1.3 * trials.ShiftedThreshold(Math.Max(0.9, trials._analysis.TargetPower), 1));
        reach = double.IsFinite(reach) ? reach
            : all.Max(trials => 5 * SimulatedFigure.RootMeanSquare(trials.Usable.Select(trial => trial.Estimate)).Value);
        reach = all[0]._history.ToStated(reach) is var stated and > 0 and < double.PositiveInfinity ? stated : 1;
        double magnitude = Math.Pow(10, Math.Floor(Math.Log10(reach / GridSteps)));
        double step = new[] { 1, 2, 2.5, 5, 10 }.Select(factor => factor * magnitude).First(size => size * GridSteps >= reach * (1 - 1e-9));
        static double Tidy(double value) => double.Parse(value.ToString("g6", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
        return [.. Enumerable.Range(0, (int)Math.Ceiling(reach / step) + 1).Select(k => Tidy(k * step))];
    }

    public static IEnumerable<Note> Notes(PlantedTrials[] all)
    {
        Trial[] trials = [.. all.SelectMany(trials => trials._placebos)];
        if (trials.FirstOrDefault(trial => trial.Refusal is not null) is { Refusal: { } why })
        {
            yield return Note.Warning(
                Codes.TrialsFailed,
                $"{trials.Count(trial => trial.Refusal is not null)} of {trials.Length} placebo experiments could not be analysed, and " +
                $"count as detecting nothing. The first: {why.Text.Split('\n')[0]}");
        }

        if (trials.Count(trial => !trial.Converged) is var unconverged and > 0)
        {
            yield return Note.Warning(
                Codes.NotConverged, $"In {Phrase.Count(unconverged, "placebo experiment")} the solver stopped short of the optimum.");
        }
    }

    /// <param name="effects">In rising order, with zero among them.</param>
    public PowerCurve Curve(double[] effects)
    {
        int sign = effects[^1] > 0 || effects[0] == 0 ? 1 : -1;
        bool shifts = Shifts(_history.ToPlanted(effects.MaxBy(Math.Abs)));
        SimulatedFigure PowerAt(double effect) => SimulatedFigure.Share([.. Detections(_history.ToPlanted(effect), shifts)], _independent);
        PowerPoint[] points = [.. effects.Select(effect => new PowerPoint(effect, PowerAt(effect)))];
        double smallest = sign * (shifts ? ShiftedThreshold(_analysis.TargetPower, sign) : Interpolated(points, sign));
        double[] errors = [.. Usable.Select(trial => _history.ToStated(trial.Estimate))];
        return new PowerCurve
        {
            Duration = _windows[0].Duration,
            Trials = _windows.Length,
            Windows = _windows.DistinctBy(window => window.Start).Count(),
            IndependentTrials = _independent,
            FalsePositiveRate = points.First(point => point.Effect == 0).Power,
            SmallestDetectableEffect = !double.IsFinite(smallest) ? null : shifts ? _history.ToStated(smallest) : smallest,
            Bias = errors.Average(),
            Rmse = SimulatedFigure.RootMeanSquare(errors).Value,
            Points = points,
        };
    }

    private static Window[] RandomWindows(PowerAnalysis analysis, int[] starts, int duration, Func<RandomStream, int[]> draw) =>
    [
        .. Enumerable.Range(0, analysis.Simulations)
            .Select(k => new Window(draw(new RandomStream(analysis.Inference.Seed, "power", k)), starts[k % starts.Length], duration)),
    ];

    private IEnumerable<bool> Detections(double effect, bool shifts) =>
        (effect == 0 || shifts ? _placebos.Select(trial => trial.Shifted(effect)) : RunAll(effect)).Select(trial => trial.Detects(effect));

    /// <summary>
    /// Whether planting an effect just moves the interval by that much, as with most methods and tests. One analysis of each
    /// window then gives the whole curve. It is tried on a few windows, so that no method need declare it.
    /// </summary>
    private bool Shifts(double effect) => Usable.All(trial => double.IsFinite(trial.Upper - trial.Lower))
        && Enumerable.Range(0, _windows.Length).Where(k => _placebos[k].Refusal is null).Take(Probes).All(k =>
        {
            double size = effect != 0 ? effect : _placebos[k].Upper - _placebos[k].Lower;
            (Trial expected, Trial found) = (_placebos[k].Shifted(size), Run(k, size));
            double allowed = ShiftTolerance * (expected.Upper - expected.Lower + Math.Abs(size));
            return Math.Abs(found.Lower - expected.Lower) <= allowed && Math.Abs(found.Upper - expected.Upper) <= allowed;
        });

    /// <summary>The size of the least effect that moves this share of the intervals off zero, on the side of the sign.</summary>
    private double ShiftedThreshold(double power, int sign)
    {
        double[] needed = [.. _placebos.Select(trial => sign > 0 ? -trial.Lower : trial.Upper)
            .Select(gap => double.IsNaN(gap) ? double.PositiveInfinity : gap).Order()];
        return Math.Max(0, needed[Math.Max(1, (int)Math.Ceiling((power * needed.Length) - 1e-9)) - 1]);
    }

    /// <summary>The size at which the straight lines between the curve's points first reach the target; NaN if they never do.</summary>
    private double Interpolated(PowerPoint[] points, int sign)
    {
        (double Size, double Power)[] side =
            [.. points.Select(point => (Size: sign * point.Effect, point.Power.Value)).Where(point => point.Size >= 0).Order()];
        int k = Array.FindIndex(side, point => point.Power >= _analysis.TargetPower);
        return k < 0 ? double.NaN : k == 0 ? 0
            : double.Lerp(
                side[k - 1].Size, side[k].Size, (_analysis.TargetPower - side[k - 1].Power) / (side[k].Power - side[k - 1].Power));
    }

    private Trial[] RunAll(double effect)
    {
        var trials = new Trial[_windows.Length];
        _context.ForEach(
            $"power over {Phrase.Count(_windows[0].Duration, "period")}", trials.Length, () => k => trials[k] = Run(k, effect));
        return trials;
    }

    private Trial Run(int index, double effect)
    {
        try
        {
            double unit = _history.UnitOfEffect(_windows[index]);
            var fit = new TrialFit(_analysis.Method, _history.Plant(_windows[index], effect), TrialFit.ContextOf(_context, index));
            (Effect found, InferenceMethod test) = fit.Infer(_analysis.Inference.Method);
            return new Trial(found.Value / unit, (found.Lower ?? double.NaN) / unit, (found.Upper ?? double.NaN) / unit)
            {
                Rejects = found.PValue <= 1 - _analysis.Inference.Level + 1e-12,
                Test = test,
                Converged = fit.Model.Converged,
            };
        }
        catch (DesignException refusal)
        {
            return new Trial(double.NaN, double.NaN, double.NaN) { Refusal = refusal };
        }
    }

    /// <summary>One analysis, in the units of the planted effects. The ends are NaN where the test gives no interval.</summary>
    private sealed record Trial(double Estimate, double Lower, double Upper)
    {
        public bool Rejects { get; init; }

        public InferenceMethod Test { get; init; }

        public bool Converged { get; init; } = true;

        public DesignException? Refusal { get; init; }

        public Trial Shifted(double effect) => effect == 0 ? this : this with
        {
            Estimate = Estimate + effect,
            Lower = Lower + effect,
            Upper = Upper + effect,
            Rejects = Lower + effect > 0 || Upper + effect < 0,
        };

        /// <summary>A significant estimate of the wrong sign has not found the effect.</summary>
        public bool Detects(double effect) => Rejects && (effect == 0 || Estimate * Math.Sign(effect) > 0);
    }
}
