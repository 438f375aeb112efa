using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using MathNet.Numerics.Statistics;

namespace Ceteris.FactorModels;

/// <summary>
/// Tunes TROP on placebo runs, in which never-treated units play the treated ones and the true effect is zero. It walks a grid
/// one value at a time, for as long as the mean squared placebo effect falls.
/// </summary>
internal sealed class TropTuner(TriplyRobustPanel estimator, Sample whole, FitContext context)
{
    private const int UsualRuns = 10, Rounds = 2;

    // A step must lower the error by this share. Ten placebo runs often show a smaller gain by chance.
    private const double Improvement = 0.1;

    private static readonly Precision Rough = new(5e-3, 40);

    // The time decays are for this distance from the middle to an untreated period, that of ten treated periods, or less.
    private const double UsualReach = 5.5;

    // The grids of the time decay, the penalty and the unit decay, in the order in which they are walked.
    private readonly double[][] _grids =
    [
        estimator.TimeDecay is { } time ? [time] : [0, 0.05, 0.1, 0.2, 0.4, 0.8, 1.6],
        estimator.Lambda is { } lambda ? [lambda] : [0.006, 0.02, 0.06, 0.2, 0.6, 2, 6, 20],
        estimator.UnitDecay is { } unit ? [unit] : [0, 0.6, 1.2, 2.4, 4.8],
    ];

    private readonly OrderedDictionary<TropSetting, double> _errors = [];
    private readonly double _scale = Spread(whole.Data), _reach = Reach(whole.Data.Panel);

    public static Detail<double?> UnitDecay => new("How fast a control's weight falls with its distance from the treated unit.");
    public static Detail<double?> TimeDecay => new("How fast a period's weight falls with its distance from the treated period.");
    public static TableDetail Tried =>
        new(["unitDecay", "timeDecay", "lambda", "error"], "The error of the placebos at each setting that was tried.", "tuning");

    private Panel Panel => whole.Data.Panel;

    public Tuning Choose()
    {
        bool tunes = _grids.Any(grid => grid.Length > 1);
        TropSetting chosen = tunes ? Walk(PlaceboRuns()) : At([0, 0, 0]);
        IEnumerable<object?[]> tried = _errors.Where(entry => double.IsFinite(entry.Value))
            .Select(object?[] (entry) => [entry.Key.UnitDecay, entry.Key.TimeDecay, entry.Key.Lambda, entry.Value]);
        Fields details = new Fields().With(UnitDecay, chosen.UnitDecay).With(TimeDecay, chosen.TimeDecay)
            .With(Detail.Lambda, chosen.Lambda).With(Tried, tunes ? tried : null);
        return new Tuning(
            new TropImputer(_scale, context.Cancellation) { Setting = chosen },
            details,
            [.. Notes(tunes)]);
    }

    private IEnumerable<Note> Notes(bool tunes)
    {
        if (tunes)
        {
            yield return Tuning.Seeded("the weights and the penalty", $"{Opt.UnitDecay}, {Opt.TimeDecay} and {Opt.Lambda}");
        }

        if (estimator.TreatedCells == TreatedCells.Fit && Panel.Treated.Any(unit => Panel.Statuses(unit).Count(Status.On) > 1))
        {
            yield return Note.Warning(
                Codes.ConstantEffect,
                $"{Opt.TreatedCells:fit} assumes one constant effect. If the effect builds up over time, the low-rank part can take half " +
                $"of it or more. Compare with {Opt.TreatedCells:omit}, which lets it vary.");
        }
    }

    /// <summary>The standard deviation of the untreated outcomes, which no effect can change.</summary>
    private static double Spread(FactorPanel data) => data.Panel.Content.Outcomes
        .Where((_, cell) => data.IsUntreated(cell / data.Periods, cell % data.Periods)).StandardDeviation() is var spread and > 0
            ? spread
            : 1;

    /// <summary>How far the middle of the treated periods is from a treated unit's nearest untreated period, on average.</summary>
    private static double Reach(Panel panel)
    {
        double middle = (panel.Starts[0] + panel.Treated.Max(unit => panel.Statuses(unit).LastIndexOf(Status.On))) / 2.0;
        return panel.Treated.Average(unit => Enumerable.Range(0, panel.PeriodCount).Where(t => panel.Statuses(unit)[t] == Status.Off)
            .Select(t => Math.Abs(t - middle)).DefaultIfEmpty().Min());
    }

    /// <summary>
    /// The penalty's grid is in units of the weight of the nearest untreated period. The best penalty follows that weight, so
    /// on a fixed grid the error would fall along a diagonal, which a walk of one value at a time cannot follow.
    /// </summary>
    private TropSetting At(int[] place)
    {
        double time = estimator.TimeDecay ?? _grids[0][place[0]] * Math.Min(1, UsualReach / _reach);
        double lambda = estimator.Lambda ?? _grids[1][place[1]] * TropImputer.Fall(time * _reach);
        return new TropSetting(UnitDecay: _grids[2][place[2]], TimeDecay: time, Lambda: lambda);
    }

    private TropSetting Walk((Sample Sample, TropImputer Model)[] runs)
    {
        int[] place = [2 * _grids[0].Length / 3, _grids[1].Length / 2, 0];
        while (place[0] > 0 && double.IsPositiveInfinity(ErrorAt(runs, place)))
        {
            place[0]--;
        }

        bool TryStep(int axis, int step)
        {
            int[] next = [.. place];
            next[axis] += step;
            bool better = next[axis] >= 0 && next[axis] < _grids[axis].Length
                && (1 - Improvement) * ErrorAt(runs, place) > ErrorAt(runs, next);
            place = better ? next : place;
            return better;
        }

        for (int turn = 0; turn < Rounds * place.Length; turn++)
        {
            foreach (int step in (int[])[1, -1])
            {
                while (TryStep(turn % place.Length, step))
                {
                    context.Cancellation.ThrowIfCancellationRequested();
                }
            }
        }

        return double.IsFinite(ErrorAt(runs, place)) ? At(place) : throw CannotTune("no placebo among them can be fitted");
    }

    private double ErrorAt((Sample Sample, TropImputer Model)[] runs, int[] place)
    {
        TropSetting setting = At(place);
        if (!_errors.TryGetValue(setting, out double error))
        {
            var effects = new double[runs.Length];
            context.ForEach("tuning", runs.Length, () => run => effects[run] = PlaceboEffect(runs[run].Sample, runs[run].Model, setting));
            _errors[setting] = error = effects.Where(double.IsFinite).DefaultIfEmpty(double.PositiveInfinity)
                .Average(effect => effect * effect);
        }

        return error;
    }

    private double PlaceboEffect(Sample sample, TropImputer model, TropSetting setting)
    {
        model.Setting = setting;
        if (model.Fit(sample) is null)
        {
            return double.NaN;
        }

        if (estimator.TreatedCells == TreatedCells.Fit)
        {
            return model.Coefficients[^1];
        }

        var gaps = new double[sample.Periods];
        double sum = 0, total = 0;
        for (int row = 0; sample.IsTreated(row); row++)
        {
            int role = sample.Rows[row].Role;
            model.Gaps(sample, row, gaps);
            for (int t = 0; t < gaps.Length; t++)
            {
                if (Panel.Statuses(role)[t] == Status.On && !double.IsNaN(gaps[t]))
                {
                    (sum, total) = (sum + (whole.Data.WeightOf(role, t) * gaps[t]), total + whole.Data.WeightOf(role, t));
                }
            }
        }

        return sum / total;
    }

    /// <summary>Samples of the controls, the first of which play treated units: as many as there are, but at most half.</summary>
    private (Sample Sample, TropImputer Model)[] PlaceboRuns()
    {
        int[] controls = [.. whole.Data.Controls], treated = [.. Panel.Clusters.UnitOrder.Where(whole.IsTreated)];
        int placebos = Math.Min(treated.Length, controls.Length / 2);
        if (placebos == 0)
        {
            throw CannotTune($"there {(controls.Length == 1 ? "is" : "are")} only {Phrase.Whole(controls.Length)}");
        }

        var random = new RandomStream(context.Options.Seed, "tuning");
        var runs = new (Sample, TropImputer)[estimator.TuningRuns ?? UsualRuns];
        for (int run = 0; run < runs.Length; run++)
        {
            random.Shuffle(controls.AsSpan(), placebos);
            random.Shuffle(treated.AsSpan(), placebos);
            var sample = new Sample(whole.Data);
            sample.Rows.AddRange(controls.Select((unit, k) => new SampleRow(unit, k < placebos ? treated[k] : unit)));
            runs[run] = (sample, new TropImputer(_scale, context.Cancellation) { Precision = Rough });
        }

        return runs;
    }

    private static DesignException CannotTune(string reason) => new(
        Codes.TooFewPlaceboUnits,
        $"trop is tuned by placebos among the never-treated units, but {reason}. Give {Opt.UnitDecay}, {Opt.TimeDecay} and {Opt.Lambda}.");
}
