using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// Algorithm 2 of Xu (2017). Whole series of errors are drawn, which keeps their correlation over time; where one has a gap,
/// it takes the error of the nearest period.
/// </summary>
internal sealed class ParametricBootstrap(FactorModel model, InteractiveImputer fitted, InferenceRun run)
{
    private const int MostHeldOut = 2000;

    // A control with a longer gap shows too little of the error of prediction, and is held out only if too few others are left.
    private const int LongestGap = 2, FewestHeldOut = 10;

    // With fewer degrees of freedom, the variance of the draws would be led by the largest of them.
    private const int LeastFreedom = 5;

    private readonly FactorPanel _data = model.Whole.Data;
    private readonly int[] _controls = model.Whole.Data.Controls;

    // Treated units go by cohort, so that those of one share a factorisation.
    private readonly int[] _treated =
    [
        .. model.Panel.Clusters.UnitOrder.Intersect(model.Layout.Units).OrderBy(unit => model.Panel.FirstTreated[unit]),
    ];
    private readonly RowMatrix _predictions = new(model.Panel.UnitCount, model.Panel.PeriodCount);
    private readonly RowMatrix _residuals = new(model.Panel.UnitCount, model.Panel.PeriodCount);
    private readonly List<int> _donors = [];

    // The places among the donors of those without a long gap.
    private readonly List<int> _steady = [];

    private bool _hasGaps;

    private int Periods => _data.Periods;

    private int HeldOutCount => _steady.Count >= FewestHeldOut ? _steady.Count : _donors.Count;

    public Func<Resampler.Attempt> Prepare()
    {
        SplitOutcomes();
        Validate();
        RowMatrix[] errors = PredictionErrors();
        return () =>
        {
            var sample = new Sample(_data) { Simulated = new RowMatrix(_donors.Count + _treated.Length, Periods) };
            var refitter = new FactorRefitter(model.Plan, sample, fitted.Fork(), fitted);
            return (_, random, table) =>
            {
                Simulate(sample, sample.Simulated, errors, random);
                SolverReport? report = refitter.Fit(table);
                AddFittedEffects(table);
                return report?.Converged;
            };
        };
    }

    /// <summary>Replaces each NaN by the nearest number.</summary>
    [MethodImpl(Kernels.Hot)]
    private static void FillGaps(Span<double> series)
    {
        for (int t = 0, last = -1; t <= series.Length; t++)
        {
            if (t == series.Length || !double.IsNaN(series[t]))
            {
                for (int s = last + 1; s < t && (last >= 0 || t < series.Length); s++)
                {
                    series[s] = series[last >= 0 && (t == series.Length || s - last <= t - s) ? last : t];
                }

                last = t;
            }
        }
    }

    private void Validate()
    {
        if (run.Clusters.Count < run.Model.Panel.UnitCount)
        {
            throw new DesignException(
                Codes.InferenceNotValid,
                $"{Opt.Se:parametric} draws each unit's errors independently, so it cannot honour {Opt.Cluster}. Use {Opt.Se:bootstrap} " +
                "or placebo.");
        }

        int needed = fitted.Part.Rank + fitted.Part.Known.Features.Length + 1;
        if (_donors.Count < Math.Max(2, needed))
        {
            throw new DesignException(
                Codes.TooFewControls,
                $"{Opt.Se:parametric} predicts one control from the others, which with {Phrase.Count(fitted.Part.Rank, "factor")} takes " +
                $"{Math.Max(2, needed)} controls, but there are {_donors.Count}. Fit fewer factors, add controls, or use {Opt.Se:none}.");
        }
    }

    /// <summary>Step 2: each unit's predictions, and the residuals of the controls that have more periods than loadings.</summary>
    private void SplitOutcomes()
    {
        foreach (int unit in _controls.Concat(_treated))
        {
            Span<double> gaps = _residuals.Row(unit);
            fitted.Gaps(model.Whole, unit, gaps);
            Kernels.Difference(model.Panel.Outcomes(unit), gaps, _predictions.Row(unit));
            if (!model.Whole.IsTreated(unit) && Periods - gaps.Count(double.NaN) > fitted.Part.Loadings)
            {
                _steady.AddRange(HasGap(gaps, LongestGap) ? [] : [_donors.Count]);
                _donors.Add(unit);
                _hasGaps |= HasGap(gaps, longerThan: 0);
                FillGaps(gaps);
            }
        }
    }

    private bool HasGap(ReadOnlySpan<double> gaps, int longerThan)
    {
        int length = 0;
        for (int t = 0; t < gaps.Length && length <= longerThan; t++)
        {
            length = !double.IsNaN(gaps[t]) ? 0 : length + (model.Whole.IsSupported(t) ? 1 : 0);
        }

        return length > longerThan;
    }

    /// <summary>Step 1: for each cohort, the errors in predicting one control from a resample of the others.</summary>
    private RowMatrix[] PredictionErrors()
    {
        int count = Math.Min(run.Options.Replications, MostHeldOut);
        RowMatrix[] errors = [.. model.Panel.Starts.Select(_ => new RowMatrix(count, Periods))];
        var loop = new DrawLoop("prediction errors", count)
        {
            RedrawOrThrow = () => new DesignException(
                Codes.NoUsableDraws, $"Almost no resample of the controls can be fitted. Fit fewer factors, or use another {Opt.Se}."),
        };
        loop.Run(run.Context, () =>
        {
            (InteractiveImputer imputer, Sample sample, int[] times) = (fitted.Fork(), new Sample(_data), new int[_donors.Count]);
            return (index, random) => TryPredict(imputer, sample, DrawOthers(sample, times, random), errors, index);
        });
        return errors;
    }

    /// <summary>Draws a control to hold out, which it returns, and fills the sample with other controls.</summary>
    [MethodImpl(Kernels.Hot)]
    private int DrawOthers(Sample sample, int[] times, RandomStream random)
    {
        int heldOut = _steady.Count >= FewestHeldOut ? _steady[random.NextIndex(_steady.Count)] : random.NextIndex(times.Length);
        Array.Clear(times);
        for (int k = 0; k < times.Length; k++)
        {
            int other = random.NextIndex(times.Length - 1);
            times[other < heldOut ? other : other + 1]++;
        }

        sample.Rows.Clear();
        for (int k = 0; k < times.Length; k++)
        {
            if (times[k] > 0)
            {
                sample.Rows.Add(new SampleRow(_donors[k], _donors[k], times[k]));
            }
        }

        return _donors[heldOut];
    }

    [MethodImpl(Kernels.Hot)]
    private bool TryPredict(InteractiveImputer imputer, Sample sample, int heldOut, RowMatrix[] errors, int index)
    {
        if (imputer.Fit(sample) is not { } report || (model.Converged && !report.Converged))
        {
            return false;
        }

        Span<double> residuals = errors[0].Row(index), weights = Periods <= 1024 ? stackalloc double[Periods] : new double[Periods];
        sample.Rows.Add(new SampleRow(heldOut, heldOut));
        imputer.Gaps(sample, sample.Rows.Count - 1, residuals);
        FillGaps(residuals);
        bool identified = !double.IsNaN(residuals[0]);
        for (int cohort = errors.Length - 1; cohort >= 0; cohort--)
        {
            for (int t = 0; t < Periods; t++)
            {
                weights[t] = t < model.Panel.Starts[cohort] && sample.IsSupported(t) ? 1 : 0;
            }

            residuals.CopyTo(errors[cohort].Row(index));
            identified &= imputer.Regression.Residualize(errors[cohort].Row(index), weights) && !imputer.PredictsWildly();
        }

        return identified;
    }

    /// <summary>Step 3a: resampled controls with the residuals of others, and the treated units with errors of prediction.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Simulate(Sample sample, RowMatrix outcomes, RowMatrix[] errors, RandomStream random)
    {
        double stretch = _hasGaps ? DrawStretch(random) : 1;
        sample.Rows.Clear();
        for (int row = 0; row < outcomes.Rows; row++)
        {
            bool control = row < _donors.Count;
            int unit = control ? _donors[random.NextIndex(_donors.Count)] : _treated[row - _donors.Count];
            ReadOnlySpan<double> error = control
                ? _residuals.Row(_donors[random.NextIndex(_donors.Count)])
                : errors[Array.BinarySearch(model.Panel.Starts, model.Panel.FirstTreated[unit])].Row(random.NextIndex(errors[0].Rows));
            _predictions.Row(unit).CopyTo(outcomes.Row(row));
            Kernels.AddScaled(outcomes.Row(row), control ? 1 : stretch, error);
            sample.Rows.Add(new SampleRow(unit, unit));
        }
    }

    /// <summary>
    /// Gaps leave few controls to show the error of prediction, so its size is itself uncertain. This is that size as a multiple
    /// of what they show, which turns normal errors into Student's.
    /// </summary>
    private double DrawStretch(RandomStream random)
    {
        int freedom = Math.Max(LeastFreedom, HeldOutCount - 1);
        double squares = 0;
        for (int k = 0; k < freedom; k++)
        {
            squares += Math.Pow(random.NextNormal(), 2);
        }

        return Math.Sqrt((freedom + 1) / squares);
    }

    /// <summary>Step 3b. The simulated outcomes hold no effect, but they do hold the covariates' coefficients.</summary>
    private void AddFittedEffects(EffectTable table)
    {
        Kernels.AddScaled(table.Effects, 1, model.Effects.Effects);
        Kernels.AddScaled(table.UnitEffects, 1, model.Effects.UnitEffects);
        Kernels.AddScaled(table.Terms.AsSpan(_data.Regressors), 1, model.Effects.Terms.AsSpan(_data.Regressors));
    }
}
