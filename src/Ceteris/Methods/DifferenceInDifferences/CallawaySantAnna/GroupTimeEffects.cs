using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The estimates of a list of comparisons, and the influence of units on them. Without covariates each is four means.</summary>
internal sealed class GroupTimeEffects
{
    private readonly CohortSample _sample;

    public GroupTimeEffects(CallawaySantAnna options, CohortSample sample, Comparison[] comparisons, FitContext context)
    {
        _sample = sample;
        if (sample.Panel.Content.Covariates.Length == 0 && !(sample.IsPooled && options.Adjustment == Adjustment.IpwUnnormalized))
        {
            Comparisons = comparisons;
            Estimates = [.. comparisons.Select(comparison => Change(comparison, treated: true) - Change(comparison, treated: false))];
            return;
        }

        var fits = new (AdjustedComparison? Fit, DesignException? Refusal)[comparisons.Length];
        context.ForEach("comparisons", fits.Length, () => c => fits[c] = TryAdjust(options, comparisons[c], context.Cancellation));
        HashSet<int> fitted = [.. comparisons.Where((_, c) => fits[c].Fit is not null).Select(comparison => comparison.Cohort)];
        int[] kept = [.. Enumerable.Range(0, fits.Length).Where(c => fits[c].Refusal is null && fitted.Contains(comparisons[c].Cohort))];
        Refused =
            [.. comparisons.Zip(fits).Where(cell => cell.Second.Refusal is not null).Select(cell => (cell.First, cell.Second.Refusal!))];
        (Comparisons, Adjusted) = ([.. kept.Select(c => comparisons[c])], [.. kept.Select(c => fits[c].Fit)]);
        Estimates = [.. Adjusted.Select(fit => fit?.Estimate ?? 0)];
    }

    /// <summary>The comparisons that could be made.</summary>
    public Comparison[] Comparisons { get; }

    /// <summary>Those whose propensity score or outcome model could not be fitted, with the reason.</summary>
    public (Comparison Comparison, DesignException Reason)[] Refused { get; } = [];

    public double[] Estimates { get; }

    /// <summary>The fits of the comparisons, with none for a baseline; empty without covariates.</summary>
    public AdjustedComparison?[] Adjusted { get; } = [];

    public SolverReport Convergence => Adjusted.Aggregate(SolverReport.ClosedForm, (all, fit) => fit is null ? all : all.And(fit.Report));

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

    public IEnumerable<Note> OverlapNotes()
    {
        string Cohorts(Func<Overlap, bool> affected) => Phrase.List(Adjusted.Index()
            .Where(fit => fit.Item is not null && affected(fit.Item.Overlap))
            .Select(fit => _sample.Panel.PeriodName(_sample.StartOf(Comparisons[fit.Index]))).Distinct());

        if (Cohorts(overlap => overlap.Unmatched + overlap.Trimmed > 0) is [_, ..] poor)
        {
            yield return Note.Warning(
                Codes.PoorOverlap,
                $"For cohort {poor}, some propensity scores reach {Phrase.Exact(ComparisonRows.HighestScore)}: few controls are like " +
                "those treated units, and controls with such scores get no weight. Consider fewer covariates.");
        }

        if (Cohorts(overlap => overlap.Separated) is [_, ..] separated)
        {
            yield return Note.Info(
                Codes.ControlsSeparated,
                $"For cohort {separated}, the covariates rule some controls out altogether, so these get no weight.");
        }
    }

    private (AdjustedComparison?, DesignException?) TryAdjust(
        CallawaySantAnna options, Comparison comparison, CancellationToken cancellation)
    {
        try
        {
            return (comparison.IsBaseline ? null : new AdjustedComparison(options, _sample, comparison, cancellation), null);
        }
        catch (DesignException refusal)
        {
            return (null, refusal);
        }
    }

    private double Change(Comparison comparison, bool treated) =>
        _sample.Side(comparison, treated, comparison.Period).Mean - _sample.Side(comparison, treated, comparison.Base).Mean;

    private IEnumerable<Role> RolesOf(int cohort, int[] wanted)
    {
        foreach ((int place, int c) in wanted.Index())
        {
            Comparison comparison = Comparisons[c];
            bool treated = comparison.Cohort == cohort;
            if (!comparison.IsBaseline && (treated || comparison.HasControl(cohort)))
            {
                Mean MeanIn(int period, double sign) =>
                    _sample.Side(comparison, treated, period) is var side
                        ? new(period, _sample.IsPooled ? period : comparison.Earlier, side.Mean, (treated ? sign : -sign) / side.Mass)
                        : default;
                yield return new Role(place, Adjusted.ElementAtOrDefault(c), MeanIn(comparison.Period, 1), MeanIn(comparison.Base, -1));
            }
        }
    }

    [MethodImpl(Kernels.Hot)]
    private void Add(int unit, Role[] roles, double[] scratch, Span<double> influence)
    {
        ReadOnlySpan<double> outcomes = _sample.Panel.Outcomes(unit);
        (Panel panel, double origin, bool pooled) = (_sample.Panel, _sample.Origin, _sample.IsPooled);
        ReadOnlySpan<double> weights =
            panel.Content.Weights is { } given ? given.Values.AsSpan(unit * outcomes.Length, outcomes.Length) : [];
        foreach (ref readonly Role role in roles.AsSpan())
        {
            if (role.Adjusted is { } adjusted)
            {
                influence[role.Place] += adjusted.InfluenceOf(unit, scratch);
                continue;
            }

            double after = role.After.Factor * (weights.IsEmpty ? 1 : weights[role.After.Weighed])
                * (outcomes[role.After.Period] - origin - role.After.Value);
            double before = role.Before.Factor * (weights.IsEmpty ? 1 : weights[role.Before.Weighed])
                * (outcomes[role.Before.Period] - origin - role.Before.Value);

            // Without covariates a row counts if it has an outcome, a weight and a treatment.
            influence[role.Place] += !pooled ? after + before
                : (panel.IsComplete(unit, role.After.Period) ? after : 0) + (panel.IsComplete(unit, role.Before.Period) ? before : 0);
        }
    }

    /// <summary>One of the four means, with the period of its weights, and its sign over their sum.</summary>
    private readonly record struct Mean(int Period, int Weighed, double Value, double Factor);

    /// <summary>The part that a cohort's units play in one comparison.</summary>
    private readonly record struct Role(int Place, AdjustedComparison? Adjusted, Mean After, Mean Before);
}
