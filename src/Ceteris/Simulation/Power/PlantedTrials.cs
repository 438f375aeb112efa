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
    private readonly double _independent;

    // By window and then by cell: the analyses with nothing planted, and those with each effect that had to be fitted in full.
    private readonly Trial[][] _placebos;
    private readonly Dictionary<double, Trial[][]> _fitted = [];

    // Whether the analyses with nothing planted give those with any effect.
    private readonly bool _extends;

    /// <summary>One set of units in each window. Overlapping windows are worth only as many as fit side by side.</summary>
    public PlantedTrials(PowerAnalysis analysis, PlaceboWindows history, int duration, int[][] cells, FitContext context)
        : this(analysis, history, context,
            [.. history.MeasuredStarts(duration, analysis.Simulations).Select(start => new Window(cells, start, duration))]) =>
        _independent = Math.Min(_windows.Length, (double)(history.Panel.PeriodCount - history.FirstMeasured) / duration);

    /// <summary>A random set in each trial, with the windows in turn.</summary>
    public PlantedTrials(PowerAnalysis analysis, PlaceboWindows history, int duration, Func<RandomStream, int[][]> draw, FitContext context)
        : this(analysis, history, context, RandomWindows(analysis, history.MeasuredStarts(duration, analysis.Simulations), duration, draw))
    {
    }

    /// <summary>How an effect changes the interval is tried on a few windows, so that no method need declare it.</summary>
    private PlantedTrials(PowerAnalysis analysis, PlaceboWindows history, FitContext context, Window[] windows)
    {
        (_analysis, _history, _context, _windows, _independent) = (analysis, history, context, windows, windows.Length);
        Trial[][] first = RunAll(0, Math.Min(Probes + 1, windows.Length), index => Analyse(index, withSteps: true));
        Trial[] probes = [.. first.SelectMany(cells => cells).Where(trial => trial.Refusal is null)];
        bool shifts = probes.Length > 0 && probes.All(Shifts),
        widens = !shifts && probes.Length > 0 && probes.All(trial => trial.IsSymmetric);
        _placebos =
        [
            .. first.Select(cells => widens ? cells : Array.ConvertAll(cells, trial => trial with { Planted = null })),
            .. RunAll(first.Length, windows.Length, index => Analyse(index, withSteps: widens)),
        ];
        if (Usable.Count() * 2 <= All.Count())
        {
            throw All.First(trial => trial.Refusal is not null).Refusal!;
        }

        _extends = (shifts || widens) && Usable.All(trial => double.IsFinite(trial.Width));
    }

    /// <summary>The kind of inference that was used.</summary>
    public InferenceMethod Test => Usable.First().Test;

    public int Duration => _windows[0].Duration;

    private IEnumerable<Trial> All => _placebos.SelectMany(cells => cells);

    private IEnumerable<Trial> Usable => All.Where(trial => trial.Refusal is null);

    /// <summary>Round steps from zero to where even the weakest design has nearly full power.</summary>
    public static double[] UsualEffects(PlantedTrials[] all)
    {
        double reach = all.Max(trials => 1.3 * Threshold(trials.All, Math.Max(0.9, trials._analysis.TargetPower), 1));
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
        Trial[] trials = [.. all.SelectMany(trials => trials._placebos).Select(cells => cells[0])];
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

    /// <summary>The curve of each cell.</summary>
    /// <param name="effects">In rising order, with zero among them.</param>
    public PowerCurve[] Curves(double[] effects) => [.. _windows[0].Cells.Select((_, cell) => Curve(effects, cell))];

    private static Window[] RandomWindows(PowerAnalysis analysis, int[] starts, int duration, Func<RandomStream, int[][]> draw) =>
    [
        .. Enumerable.Range(0, analysis.Simulations)
            .Select(k => new Window(draw(new RandomStream(analysis.Inference.Seed, "power", k)), starts[k % starts.Length], duration)),
    ];

    private static bool Shifts(Trial trial) => trial.Planted is var (step, _, twice)
        && Math.Max(Math.Abs(twice.Lower - trial.Lower - (2 * step)), Math.Abs(twice.Upper - trial.Upper - (2 * step)))
            <= ShiftTolerance * (trial.Width + (2 * step));

    /// <summary>The size of the least effect that moves this share of the intervals off zero, on the side of the sign.</summary>
    private static double Threshold(IEnumerable<Trial> trials, double power, int sign)
    {
        double[] needed = [.. trials.Select(trial => trial.Needed(sign)).Order()];
        return Math.Max(0, needed[Math.Max(1, (int)Math.Ceiling((power * needed.Length) - 1e-9)) - 1]);
    }

    private PowerCurve Curve(double[] effects, int cell)
    {
        int sign = effects[^1] > 0 || effects[0] == 0 ? 1 : -1;
        Trial[] placebos = Array.ConvertAll(_placebos, cells => cells[cell]);
        SimulatedFigure PowerAt(double effect) => SimulatedFigure.Share(
            [.. (effect == 0 || _extends ? placebos.Select(trial => trial.With(effect)) : Fitted(effect).Select(cells => cells[cell]))
                .Select(trial => trial.Detects(effect))],
            _independent);
        PowerPoint[] points = [.. effects.Select(effect => new PowerPoint(effect, PowerAt(_history.ToPlanted(effect))))];
        double smallest = sign * (_extends ? Threshold(placebos, _analysis.TargetPower, sign) : Interpolated(points, sign));
        double[] errors = [.. placebos.Where(trial => trial.Refusal is null).Select(trial => _history.ToStated(trial.Estimate))];
        return new PowerCurve
        {
            Duration = Duration,
            Trials = _windows.Length,
            Windows = _windows.DistinctBy(window => window.Start).Count(),
            IndependentTrials = _independent,
            FalsePositiveRate = points.First(point => point.Effect == 0).Power,
            SmallestDetectableEffect = !double.IsFinite(smallest) ? null : _extends ? _history.ToStated(smallest) : smallest,
            Bias = errors.Average(),
            Rmse = SimulatedFigure.RootMeanSquare(errors).Value,
            Points = points,
        };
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

    private Trial[][] Fitted(double effect) => _fitted.TryGetValue(effect, out Trial[][]? known)
        ? known
        : _fitted[effect] = RunAll(0, _windows.Length, index => Run(index, effect, TrialFit.ContextOf(_context, index)));

    private Trial[][] RunAll(int first, int end, Func<int, Trial[]> run)
    {
        var trials = new Trial[end - first][];
        _context.ForEach($"power over {Phrase.Count(Duration, "period")}", trials.Length, () => k => trials[k] = run(first + k));
        return trials;
    }

    /// <summary>A window's analysis and, if asked, those with effects on either side of the one that it would just detect.</summary>
    private Trial[] Analyse(int index, bool withSteps)
    {
        FitContext context = TrialFit.ContextOf(_context, index) with { Placebos = new() };
        Trial[] placebos = Run(index, 0, context);
        double step = placebos.Average(trial => trial.Width) / 2;
        if (!withSteps || !(double.IsFinite(step) && step > 0))
        {
            return placebos;
        }

        (Trial[] once, Trial[] twice) = (Run(index, step, context), Run(index, 2 * step, context));
        return [.. placebos.Select((trial, cell) => trial with { Planted = (step, once[cell], twice[cell]) })];
    }

    private Trial[] Run(int index, double effect, FitContext context)
    {
        Window window = _windows[index];
        try
        {
            double[] units = Array.ConvertAll(window.Cells, cell => _history.UnitOfEffect(cell, window.Start, window.Duration));
            var fit = new TrialFit(_analysis.Method, _history.Plant(window, effect), context);
            (Effect[] found, Uncertainty test) = fit.InferCells(_analysis.Inference.Method);
            return [.. found.Zip(
                units, (one, unit) => new Trial(one.Value / unit, (one.Lower ?? double.NaN) / unit, (one.Upper ?? double.NaN) / unit)
            {
                Rejects = one.PValue <= 1 - _analysis.Inference.Level + 1e-12,
                Test = test.Method,
                IsSymmetric = test.Interval == IntervalMethod.Normal,
                Converged = fit.Model.Converged,
            })];
        }
        catch (DesignException refusal)
        {
            return Array.ConvertAll(window.Cells, _ => new Trial(double.NaN, double.NaN, double.NaN) { Refusal = refusal });
        }
    }
}
