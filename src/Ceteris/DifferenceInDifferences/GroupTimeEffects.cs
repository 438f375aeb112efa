using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The estimates of a list of comparisons, and the influence of units on them. Without covariates each is four means.</summary>
internal sealed class GroupTimeEffects
{
    private readonly CohortSample _sample;
    private readonly Comparison[] _comparisons;

    public GroupTimeEffects(CallawaySantAnna options, CohortSample sample, Comparison[] comparisons, FitContext context)
    {
        (_sample, _comparisons) = (sample, comparisons);
        bool adjusts = sample.Panel.Content.Covariates.Length > 0 || (sample.IsPooled && options.Adjustment == Adjustment.IpwUnnormalized);
        Adjusted = new AdjustedComparison?[adjusts ? comparisons.Length : 0];
        context.ForEach("comparisons", Adjusted.Length, () => c =>
            Adjusted[c] = comparisons[c].IsBaseline ? null : new AdjustedComparison(options, sample, comparisons[c], context.Cancellation));
        Estimates = adjusts
            ? [.. Adjusted.Select(fit => fit?.Estimate ?? 0)]
            : [.. comparisons.Select(comparison => Change(comparison, treated: true) - Change(comparison, treated: false))];
    }

    public double[] Estimates { get; }

    /// <summary>The fits of the comparisons, with none for a baseline; empty without covariates.</summary>
    public AdjustedComparison?[] Adjusted { get; }

    /// <summary>The influences of units on some of the comparisons, in the order given.</summary>
    public Func<Influence> InfluenceOn(int[] wanted)
    {
        Role[][] roles = [.. Enumerable.Range(0, _sample.Members.Length).Select(cohort => RolesOf(cohort, wanted).ToArray())];
        return () =>
        {
            var scratch = new double[_sample.Panel.Content.Covariates.Length + 1];
            return [MethodImpl(Kernels.Hot)] (unit, influence) => Add(unit, roles[_sample.CohortOfUnit[unit]], scratch, influence);
        };
    }

    private double Change(Comparison comparison, bool treated) =>
        _sample.Side(comparison, treated, comparison.Period).Mean - _sample.Side(comparison, treated, comparison.Base).Mean;

    private IEnumerable<Role> RolesOf(int cohort, int[] wanted)
    {
        foreach ((int place, int c) in wanted.Index())
        {
            Comparison comparison = _comparisons[c];
            bool treated = comparison.Cohort == cohort;
            if (!comparison.IsBaseline && (treated || comparison.HasControl(cohort)))
            {
                Mean MeanIn(int period, double sign) =>
                    _sample.Side(comparison, treated, period) is var side
                        ? new(period, side.Mean, (treated ? sign : -sign) / side.Mass)
                        : default;
                yield return new Role(place, Adjusted.ElementAtOrDefault(c), MeanIn(comparison.Period, 1), MeanIn(comparison.Base, -1));
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Add(int unit, Role[] roles, double[] scratch, Span<double> influence)
    {
        ReadOnlySpan<double> outcomes = _sample.Panel.Outcomes(unit);
        (double weight, double origin, bool pooled) = (_sample.Weights[unit], _sample.Origin, _sample.IsPooled);
        foreach (ref readonly Role role in roles.AsSpan())
        {
            if (role.Adjusted is { } adjusted)
            {
                influence[role.Place] += adjusted.InfluenceOf(unit, scratch);
                continue;
            }

            double after = role.After.Factor * (outcomes[role.After.Period] - origin - role.After.Value);
            double before = role.Before.Factor * (outcomes[role.Before.Period] - origin - role.Before.Value);

            // Without covariates a row counts if it has an outcome, a weight and a treatment.
            influence[role.Place] += weight * (!pooled ? after + before
                : (_sample.Panel.IsComplete(unit, role.After.Period) ? after : 0)
                    + (_sample.Panel.IsComplete(unit, role.Before.Period) ? before : 0));
        }
    }

    /// <summary>One of the four means, with its sign over its weight.</summary>
    private readonly record struct Mean(int Period, double Value, double Factor);

    /// <summary>The part that a cohort's units play in one comparison.</summary>
    private readonly record struct Role(int Place, AdjustedComparison? Adjusted, Mean After, Mean Before);
}
