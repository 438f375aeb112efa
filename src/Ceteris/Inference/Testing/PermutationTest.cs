using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>
/// The test of Abadie, Diamond and Hainmueller (2010): the ratio of the root mean squared prediction error (RMSPE) after
/// treatment to that before it, ranked among the ratios of placebos.
/// </summary>
/// <remarks>
/// The treated units are never donors and their fit does not see their treated outcomes, so a supposed effect changes only
/// the numerator of their own ratio. That inverts the test without a further refit.
/// </remarks>
internal sealed class PermutationTest
{
    // An exact fit leaves an error of rounding. Raised to this share of the placebos' gaps, exact fits rank by their gaps alone.
    private const double LeastError = 1e-6;
    private const double Rounding = 1e-9;
    private const int Halvings = 60;

    private readonly InferenceRun _run;
    private readonly (int Statistic, double Weight)[] _before, _after;
    private readonly DrawSet _draws;
    private readonly double[] _errors;
    private readonly double _floor, _error;

    // The name of each placebo, where a single unit is treated.
    private readonly string[]? _names;

    // Whether the average is tested by its own size, as a cohort's effect is, since it is not the mean of the event study.
    private readonly bool _testsAverageAlone;

    private PermutationTest(InferenceRun run)
    {
        _run = run;
        InvalidOptionException.ThrowUnless(
            run.Estimator.BalancedThrough is null,
            $"{Opt.Se:permutation} tests the average by the gaps of the whole event study, which {Opt.BalancedThrough} cuts short. " +
            $"Leave it out, or use another {Opt.Se}.");
        (_before, _after) = (EventWeights(treated: false), EventWeights(treated: true));
        if (_before.Length == 0 || _after.Length == 0)
        {
            throw new DesignException(
                Codes.NoPrePeriod, $"{Opt.Se:permutation} needs gaps both before and after the start of treatment. Use another {Opt.Se}.");
        }

        _testsAverageAlone = !AddUpToAverage(_after);
        _after = _testsAverageAlone ? [(Aggregator.Att, 1)] : _after;
        (_draws, _names) = Placebos(run);
        _floor = Math.Max(LeastError * TypicalGap(), 1e-150);
        _errors = [.. _draws.Values.Select(row => Math.Max(_floor, Rms(row, _before)))];
        _error = Math.Max(_floor, Rms(Values, _before));
    }

    private double[] Values => _run.Aggregator.Values;

    private Alternative Alternative => _run.Options.Alternative;

    public static Detail<string> Side => new("The side of the permutation test.", "alternative") { Label = "Side of the test" };
    public static Detail<double?> RmspeRatio =>
        new("The root mean squared gap after treatment, over that before it.") { Label = "Ratio of the gaps after and before" };
    public static TableDetail PlaceboGaps =>
        new(["unit", "preRmspe", "postRmspe", "ratio"], "Each placebo's gaps, where one unit is treated.", "placebos");

    public static Uncertainty Run(InferenceRun run) => new PermutationTest(run).Conclude();

    private Uncertainty Conclude()
    {
        Aggregator aggregator = _run.Aggregator;
        Effect att = Test(Aggregator.Att, _after);
        SummaryKind[] sole = [.. new[] { SummaryKind.Cohort, SummaryKind.Unit }.Where(kind => aggregator.OfKind(kind).Count() == 1)];
        bool IsAverage(int s) => s == Aggregator.Att || (sole.Contains(aggregator.Summaries[s].Kind) && AddUpToAverage([(s, 1)]));
        Effect Infer(int s) => IsAverage(s) ? att with { Value = Values[s] }
            : IsTreated(s) ? Test(s, [(s, 1)])
            : new Effect(Values[s]);

        return new Uncertainty(InferenceMethod.Permutation, [.. Enumerable.Range(0, aggregator.Count).Select(Infer)])
        {
            Interval = IntervalMethod.Inverted,
            Replications = _errors.Length,
            Draws = Ratios(_after, _errors),
            Details = new Fields()
                .With(Side, Phrase.Word(Alternative))
                .With(RmspeRatio, Rms(Values, _after, Alternative) / _error)
                .With(PlaceboGaps, PlaceboTable()),
            Notes = [.. _draws.Notes, .. Notes(att)],
        };
    }

    /// <summary>Tests a statistic by the gaps that stand behind it.</summary>
    private Effect Test(int statistic, (int Statistic, double Weight)[] gaps)
    {
        (double error, double[] errors) = ErrorsBehind(statistic);
        double[] ratios = [.. Ratios(gaps, errors).Where(ratio => !double.IsNaN(ratio)).OrderDescending()];
        double observed = Rms(Values, gaps, Alternative) / error;
        if (double.IsNaN(observed))
        {
            return new Effect(Values[statistic]);
        }

        int ranks = TestInversion.RejectingRanks(ratios.Length + 1, _run.Options.Level);
        (double? lower, double? upper) = ranks > 0 && ranks <= ratios.Length ? Accepted(gaps, ratios[ranks - 1] * error) : (null, null);
        return new Effect(Values[statistic])
        {
            Lower = lower,
            Upper = upper,
            PValue = (1.0 + ratios.Count(ratio => ratio >= observed)) / (ratios.Length + 1),
        };
    }

    /// <summary>The RMSPE before treatment that scales a statistic, and each placebo's. A subgroup goes by its own fit.</summary>
    private (double Own, double[] Placebos) ErrorsBehind(int statistic)
    {
        Summary summary = _run.Aggregator.Summaries[statistic];
        int[] subgroups = summary.Kind == SummaryKind.Difference ? [summary.At, summary.Second] : [summary.Subgroup];
        if (subgroups is [< 0])
        {
            return (_error, _errors);
        }

        (int Statistic, double Weight)[][] leads = Array.ConvertAll(subgroups, subgroup => EventWeights(treated: false, subgroup));
        double Error(double[] row) => Math.Max(_floor, Math.Sqrt(leads.Sum(own => Math.Pow(Rms(row, own), 2))));
        return (Error(Values), Array.ConvertAll(_draws.Values, Error));
    }

    private bool AddUpToAverage((int Statistic, double Weight)[] gaps) =>
        Math.Abs(Mean(gaps) - Values[Aggregator.Att]) <= Rounding * Rms(Values, gaps);

    private double Mean((int Statistic, double Weight)[] gaps) =>
        gaps.Sum(gap => gap.Weight * Values[gap.Statistic]) / gaps.Sum(gap => gap.Weight);

    /// <summary>The constant effects that leave the treated gaps an RMSPE of at most <paramref name="reach"/>.</summary>
    private (double? Lower, double? Upper) Accepted((int Statistic, double Weight)[] gaps, double reach)
    {
        if (Alternative == Alternative.TwoSided)
        {
            double mean = Mean(gaps);
            double room = (reach * reach) - Math.Pow(Rms(Values, gaps, effect: mean), 2);
            return room >= 0 ? (mean - Math.Sqrt(room), mean + Math.Sqrt(room)) : (null, null);
        }

        bool Accepts(double effect) => Rms(Values, gaps, Alternative, effect) <= reach;
        double least = gaps.Min(gap => Values[gap.Statistic]), most = gaps.Max(gap => Values[gap.Statistic]);
        return Alternative == Alternative.Greater
            ? (TestInversion.Boundary(Accepts, most, least - (2 * reach), Halvings), null)
            : (null, TestInversion.Boundary(Accepts, least, most + (2 * reach), Halvings));
    }

    /// <summary>The median over the placebos that have a gap after treatment, so that one wild fit does not set the scale.</summary>
    private double TypicalGap() =>
        _draws.Values.Select(row => Rms(row, _after)).Where(gap => gap > 0).Order().ToArray() is [_, ..] gaps ? gaps[gaps.Length / 2] : 0;

    private double[] Ratios((int Statistic, double Weight)[] gaps, double[] errors) =>
        [.. _draws.Values.Select((row, k) => Rms(row, gaps, Alternative) / errors[k])];

    /// <summary>The root mean square of gaps less an effect; for one side, of their parts on that side.</summary>
    private static double Rms(
        double[] row, (int Statistic, double Weight)[] gaps, Alternative side = Alternative.TwoSided, double effect = 0)
    {
        double squares = 0, totalWeight = 0;
        foreach ((int statistic, double weight) in gaps)
        {
            double gap = row[statistic] - effect;
            if (!double.IsNaN(gap))
            {
                bool counts = side == Alternative.TwoSided || (gap > 0) == (side == Alternative.Greater);
                squares += counts ? weight * gap * gap : 0;
                totalWeight += weight;
            }
        }

        return Math.Sqrt(squares / totalWeight);
    }

    /// <summary>The event times on one side of the start, each weighted by the units seen at it.</summary>
    private (int Statistic, double Weight)[] EventWeights(bool treated, int subgroup = -1)
    {
        Aggregator aggregator = _run.Aggregator;
        return
        [
            .. aggregator.OfKind(subgroup < 0 ? SummaryKind.Event : SummaryKind.SubgroupEvent)
                .Where(s => aggregator.Summaries[s].Subgroup == subgroup
                    && (aggregator.Summaries[s].At >= 0) == treated && !double.IsNaN(Values[s]))
                .Select(s => (s, aggregator.CellsOf(s).Sum(part => aggregator.Fitted.Weights[part.Cell]))),
        ];
    }

    private bool IsTreated(int statistic)
    {
        Aggregator aggregator = _run.Aggregator;
        return aggregator.Summaries[statistic].Kind == SummaryKind.Unit
            || aggregator.CellsOf(aggregator.PartsOf(statistic)).Any(part => aggregator.Layout.Cells[part.Cell].Treated);
    }

    private static (DrawSet Draws, string[]? Names) Placebos(InferenceRun run)
    {
        (Panel panel, PlaceboScheme scheme) = (run.Model.Panel, run.Placebos(run.Options.Replications));
        var names = new string[scheme.Count];
        void Name(int index, Draw draw, EffectTable table) =>
            names[index] = panel.UnitName(Enumerable.Range(0, panel.UnitCount).First(unit => draw.TreatedAs[unit] != unit));
        bool isNamed = panel.Treated.Length == 1;
        DrawSet draws = Resampler.Collect(
            run.With(run.Options with { Method = InferenceMethod.Permutation }), "permutation", scheme, isNamed ? () => Name : null);
        return (draws, isNamed ? draws.Kept(names) : null);
    }

    private ResultTable? PlaceboTable()
    {
        double[] ratios = Ratios(_after, _errors);
        object?[] Row(int k) => [_names[k], Rms(_draws.Values[k], _before), Rms(_draws.Values[k], _after, Alternative), ratios[k]];
        return _names is null ? null : PlaceboGaps.Of(Enumerable.Range(0, ratios.Length).OrderByDescending(k => ratios[k]).Select(Row));
    }

    private IEnumerable<Note> Notes(Effect att)
    {
        yield return Note.Info(
            Codes.PermutationTest,
            "The permutation test gives no standard errors, and tests only treated periods. The average effect's interval holds " +
            $"the constant effects that it does not reject{(Alternative == Alternative.TwoSided ? "" : ", and has one end")}." +
            (_testsAverageAlone
                ? " That average is not the mean of the event study, so its own size is tested in place of the RMSPE."
                : ""));
        if (TestInversion.RejectingRanks(_errors.Length + 1, _run.Options.Level) == 0)
        {
            yield return TestInversion.Unreachable(
                $"With {Phrase.Count(_errors.Length, "placebo")}, the permutation test", _errors.Length + 1, _run.Options.Level);
        }
        else if (att is { Lower: null, Upper: null })
        {
            yield return Note.Warning(
                Codes.NoConstantEffect,
                "The test rejects every constant effect, so the average has no interval. See the effects by period.");
        }

        if (_errors.Append(_error).Count(error => error == _floor) is var exact and > 0)
        {
            yield return Note.Warning(
                Codes.ExactFitsRanked,
                $"{Phrase.Count(exact, "fit is", "fits are")} exact before " +
                $"treatment{(_error == _floor ? ", the treated one included" : "")}. " +
                $"Exact fits rank above all others, so the ratio says little. Prefer {Opt.Se:placebo}.");
        }
    }
}
