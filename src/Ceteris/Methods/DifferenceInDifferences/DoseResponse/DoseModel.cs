using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;
using MathNet.Numerics;
using MathNet.Numerics.RootFinding;

namespace Ceteris.DifferenceInDifferences;

/// <summary>A fit of <see cref="DoseResponse"/>. A vector of influences holds the cells, the terms, and then the cells' weights.</summary>
internal sealed class DoseModel : DifferenceModel
{
    // A cohort's curve is noted as extrapolated if the grid passes its doses by this share of the range of all.
    private const double FarBeyond = 0.2;

    private readonly DoseResponse _options;
    private readonly DoseSpline? _spline;
    private readonly DoseCurve? _curve;
    private readonly double _level;

    public DoseModel(DoseResponse options, DifferenceSample sample, DoseSpline? spline, double level)
        : this(options, sample, spline is null ? null : new DoseCurve(sample, spline, options.Aggregation)) =>
        (_spline, _level) = (spline, level);

    private DoseModel(DoseResponse options, DifferenceSample sample, DoseCurve? curve)
        : base(options, sample, Weighing.ByTreated, curve?.Terms)
    {
        (_options, _curve) = (options, curve);
        curve?.CreateTerms()(sample.Sums, Effects);
    }

    public static Detail<int?> SplineDegree => new("The degree of the spline in the dose.");
    public static TableDetail SplineKnots => new(["dose"], "The doses at which the spline has its interior knots.");
    public static TableDetail SlopeByEventTime =>
        new(["eventTime", "estimate", "standardError", "lower", "upper", "pValue"], "The average slope at each event time.");

    /// <summary>A spline follows the units with extreme doses so closely that its analytic errors are too small.</summary>
    public override InferenceMethod DefaultInference =>
        _curve is not null && Panel.Clusters.TreatedCount > 1 ? InferenceMethod.Jackknife : InferenceMethod.Analytic;

    protected override int Width => base.Width + Layout.Cells.Count;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        Findings findings = FromLastPeriod with { IsOfWholeDoses = true, Notes = [.. Notes()] };
        if (_curve is null || _spline is null)
        {
            return findings;
        }

        Effect Level(int term) => TermOf(term, aggregator, uncertainty);
        Effect Slope(int term) => Divided(Level(term), _spline.Range);
        return findings with
        {
            Assumption = "units with different doses would respond alike to the same dose, if the slope is to be read as the effect of " +
                "a larger dose",
            Details = new Fields()
                .With(Detail.AverageSlope, Slope(_curve.MeanSlope))
                .With(SplineDegree, _spline.Degree)
                .With(SplineKnots, _spline.Knots.Length > 0 ? _spline.Knots.Select(object?[] (knot) => [knot]) : null)
                .With(Detail.DoseEffects, Banded(Level, _curve.WeightsOf(slopes: false), uncertainty.Method))
                .With(Detail.DoseSlopes, Banded(k => Slope(_spline.Grid.Length + k), _curve.WeightsOf(slopes: true), uncertainty.Method))
                .With(SlopeByEventTime, Enumerable.Range(0, _curve.EventTimes).Select(t => Row(t, Slope(_curve.MeanSlope + 1 + t)))),
        };
    }

    protected override Action<double[], EffectTable>? CreateTerms() => _curve?.CreateTerms();

    protected override Influence CreateInfluence()
    {
        (Influence cells, Influence? terms, UnitPart[] parts) = (base.CreateInfluence(), _curve?.CreateInfluence(), Sample.CreateParts());
        (int firstTerm, int firstWeight) = (Layout.Cells.Count, base.Width);
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            cells(unit, influence);
            terms?.Invoke(unit, influence[firstTerm..firstWeight]);
            foreach (UnitPart part in Sample.ReadAsTreated(unit, parts))
            {
                if (CellOf(part.Index) is var cell and >= 0)
                {
                    influence[firstWeight + cell] += part.Weight;
                }
            }
        };
    }

    protected override void Expand(ReadOnlySpan<double> influence, EffectTable change)
    {
        base.Expand(influence, change);
        influence[base.Width..].CopyTo(change.Weights);
    }

    private static object?[] Row(object key, Effect effect) =>
        [key, effect.Value, effect.StandardError, effect.Lower, effect.Upper, effect.PValue];

    private static Effect Divided(Effect effect, double by) => effect with
    {
        Value = effect.Value / by,
        StandardError = effect.StandardError / by,
        Lower = effect.Lower / by,
        Upper = effect.Upper / by,
    };

    /// <summary>
    /// The grid's rows, with a band from Naiman's (1986) bound on the largest t-statistic along the curve. The band widens each
    /// interval by one factor, so it keeps any allowance for a small sample. A point at an extreme dose rests on a few units however
    /// many there are, so under the jackknife each point has degrees of freedom of its own.
    /// </summary>
    private IEnumerable<object?[]> Banded(Func<int, Effect> effectAt, CurveWeights weights, InferenceMethod method)
    {
        (double pointwise, double length) = (Intervals.CriticalValue(_level), weights.PathLength);
        double Excess(double c) => (length / Math.PI * Math.Exp(-c * c / 2)) + SpecialFunctions.Erfc(c / Math.Sqrt(2)) - (1 - _level);
        double factor = Excess(pointwise) > 1e-9 ? Bisection.FindRoot(Excess, pointwise, pointwise + 10, 1e-12) / pointwise : 1;
        object?[] Widened(double dose, Effect effect) =>
        [
            .. Row(dose, effect), effect.Value - (factor * (effect.Value - effect.Lower)),
            effect.Value + (factor * (effect.Upper - effect.Value)),
        ];
        Effect WithFreedom(Effect effect, double freedom) => method == InferenceMethod.Jackknife && effect.StandardError is { } error
            ? Intervals.Symmetric(effect.Value, error * error, Intervals.CriticalValue(_level, freedom), freedom)
            : effect;
        return _spline!.Grid.Select((dose, k) => Widened(dose, WithFreedom(effectAt(k), weights.Freedoms[k])));
    }

    private IEnumerable<Note> Notes()
    {
        if (_spline is null)
        {
            yield return Note.Warning(
                Codes.TooFewDoses,
                $"There is no curve, because no cohort has two different doses once any one {Panel.Clusters.Noun} is left out. The " +
                "average effect is that of the doses given.");
            yield break;
        }

        string Cohorts(IEnumerable<int> starts) => Phrase.List(starts.Select(Panel.PeriodName), most: 5);
        if (_options.Degree is null && _spline.Degree < DoseSpline.UsualDegree)
        {
            yield return Note.Info(
                Codes.CurveSimplified,
                $"The curve has degree {_spline.Degree}, because the cohorts have too few units or different doses for a cubic. " +
                $"Set it with {Opt.Degree}.");
        }

        if (Panel.Starts.Except(_spline.Fitted).ToArray() is [_, ..] unfitted)
        {
            yield return Note.Warning(
                Codes.TooFewDoses,
                $"The curve and the slopes leave out cohort {Cohorts(unfitted)}, whose doses are too few for the spline. The average " +
                "effect and the event study have every cohort.");
        }

        double margin = FarBeyond * _spline.Range;
        int[] narrow =
        [
            .. from unit in Panel.Treated
               group DoseSpline.DoseOf(Panel, unit) by Panel.FirstTreated[unit] into doses
               where _spline.Fitted.Contains(doses.Key)
               where doses.Min() - margin > _spline.Grid[0] || doses.Max() + margin < _spline.Grid[^1]
               orderby doses.Key
               select doses.Key,
        ];
        if (narrow.Length > 0)
        {
            yield return Note.Warning(
                Codes.CurveExtrapolated,
                $"The curve averages the cohorts' own, and reaches far beyond the doses of cohort {Cohorts(narrow)}. There it rests on " +
                $"the spline's form alone. Choose doses that all cohorts have with {Opt.AtDoses}.");
        }
    }
}
