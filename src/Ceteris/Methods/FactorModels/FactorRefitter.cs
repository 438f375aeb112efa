using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Fits a factor model to a sample and writes its table. One serves one thread.</summary>
/// <param name="plan">What the table holds.</param>
/// <param name="sample">The sample, which a draw overwrites.</param>
/// <param name="imputer">The model that is fitted.</param>
/// <param name="origin">The fit to the whole panel, from which the fits of tests start.</param>
internal sealed class FactorRefitter(EffectPlan plan, Sample sample, Imputer imputer, Imputer origin) : IRefitter
{
    private readonly double[] _gaps = new double[sample.Periods];
    private Imputer? _tester;

    public bool? Refit(Draw draw, EffectTable table)
    {
        sample.Take(draw);
        SolverReport? report = Fit(table);

        // A placebo changes the roles and not the covariates, so its coefficients say nothing of their error.
        if (sample.Rows.Exists(row => row.Role != row.Unit))
        {
            table.Terms.AsSpan(0, table.Terms.Length - plan.HoldOuts.Count).Fill(double.NaN);
        }

        return report?.Converged;
    }

    /// <summary>Fits the sample as it stands. Returns nothing if it is degenerate.</summary>
    [MethodImpl(Kernels.Hot)]
    public SolverReport? Fit(EffectTable table)
    {
        table.Clear();
        if (imputer.Fit(sample) is not { } report)
        {
            return null;
        }

        int covariates = table.Terms.Length - plan.HoldOuts.Count;
        imputer.Coefficients.AsSpan(0, covariates).CopyTo(table.Terms);
        if (plan.Imputed is not { } imputed)
        {
            (table.Effects[0], table.Weights[0]) = (imputer.Coefficients[^1], 1);
            return report;
        }

        for (int row = 0; row < sample.Rows.Count; row++)
        {
            if (sample.IsTreated(row))
            {
                imputer.Gaps(sample, row, _gaps);
                imputed.Add(table, sample.Rows[row].Role, _gaps, sample.Rows[row].Count * sample.Rows[row].Share);
            }
        }

        ImputedEffects.Finish(table);
        for (int k = 0; k < plan.HoldOuts.Count; k++)
        {
            sample.Hidden = plan.HoldOuts[k].Hidden;
            if ((_tester ??= origin.Fork()).Fit(sample) is { } test)
            {
                (table.Terms[covariates + k], report) = (MeanHiddenGap(_tester, sample.Hidden), report.And(test));
            }

            sample.Hidden = null;
        }

        return report;
    }

    private double MeanHiddenGap(Imputer tester, bool[] hidden)
    {
        int focus = sample.Data.Panel.Content.FocusSubgroup;
        double sum = 0, total = 0;
        for (int row = 0; row < sample.Rows.Count; row++)
        {
            (_, int role, double count, double share) = sample.Rows[row];
            if (sample.IsTreated(row) && (focus < 0 || sample.Data.Panel.SubgroupOf(role) == focus))
            {
                tester.Gaps(sample, row, _gaps);
                for (int t = 0; t < _gaps.Length; t++)
                {
                    if (hidden[(role * _gaps.Length) + t] && !double.IsNaN(_gaps[t]))
                    {
                        double weight = count * share * sample.Data.WeightOf(role, t);
                        (sum, total) = (sum + (weight * _gaps[t]), total + weight);
                    }
                }
            }
        }

        return sum / total;
    }
}
