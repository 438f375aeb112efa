using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Matching;

/// <summary>
/// One cohort and the never-treated units as a cross-section: a row for each unit, with what is known of it before the start,
/// and an outcome for each period that is not among the lags. An arm is named by whether it is treated.
/// </summary>
internal sealed class TwoArms
{
    // With fewer units for each variable, a maximum-likelihood logit separates the arms by chance.
    private const int RowsPerVariable = 5;

    private readonly UnconfoundedEstimator _estimator;
    private readonly CancellationToken _cancellation;
    private readonly int[] _treatedRows, _controlRows;

    private TwoArms(
        UnconfoundedEstimator estimator, Panel panel, int start, int lags, int[] units, Variable[] variables, CancellationToken stop)
    {
        (_estimator, Panel, Start, Lags, Units, Variables, _cancellation) = (estimator, panel, start, lags, units, variables, stop);
        Treated = Array.ConvertAll(units, unit => panel.FirstTreated[unit] == start);
        (_treatedRows, _controlRows) = (RowsWhere(row => Treated[row]), RowsWhere(row => !Treated[row]));
        Periods = [.. Enumerable.Range(0, panel.PeriodCount).Where(t => t < start - lags || t >= start)];
        Features = new Features(Count, variables);
    }

    /// <summary>The treated arm, and then the controls.</summary>
    public static bool[] Both { get; } = [true, false];

    public Panel Panel { get; }

    public int Start { get; }

    public int Lags { get; }

    public int[] Units { get; }

    public bool[] Treated { get; }

    /// <summary>The period of each outcome.</summary>
    public int[] Periods { get; }

    /// <summary>The lagged outcomes, and the covariates as they were just before the start.</summary>
    public Variable[] Variables { get; }

    public Features Features { get; }

    /// <summary>Whether the variables are too many for fits without a penalty.</summary>
    public bool HasManyVariables => _estimator.TakesManyVariables && RowsPerVariable * Variables.Length > Count;

    /// <summary>The numbers of treated units and controls that trimming left out.</summary>
    public (int Treated, int Controls) Removed { get; private init; }

    public int Count => Units.Length;

    /// <summary>Whether the effect is averaged over all rows, and not only the treated.</summary>
    public bool ForAll => _estimator.Estimand == Estimand.Ate;

    /// <summary>The rows over which the effect is averaged.</summary>
    public int[] Targets => field ??= ForAll ? RowsWhere(_ => true) : _treatedRows;

    /// <summary>The arms whose outcomes stand in for the unseen ones of the other.</summary>
    public bool[] Donors => ForAll ? [false, true] : [false];

    public PropensityScore Propensity => field ??= new PropensityScore(Features, Treated, _cancellation);

    /// <summary>Each row's chance of treatment, for trimming and the report on overlap. Many variables get a lasso.</summary>
    public double[] Scores => field ??= HasManyVariables ? LassoScores() : Propensity.Scores;

    /// <summary>The rows of <see cref="Features"/> without their intercept, as learners take them.</summary>
    public double[][] Points => field ??= [.. Enumerable.Range(0, Count).Select(row => Features.Point(row).ToArray())];

    /// <summary>Names the cohort in a message, if there are several.</summary>
    public string Where => Panel.Starts.Length > 1 ? $" for cohort {Panel.PeriodName(Start)}" : "";

    /// <summary>A sentence on how to be rid of a variable.</summary>
    public string WayOut => Lags == 0 ? $"Remove it from {Opt.Covariates}." : $"Adjust for less, with {Opt.Covariates} or {Opt.Before}.";

    /// <summary>The rows are in an order that depends on neither the file's order nor the units' names.</summary>
    public static TwoArms Of(UnconfoundedEstimator estimator, Panel panel, int start, int lags, CancellationToken cancellation)
    {
        int[] units = Array.FindAll(panel.Clusters.UnitOrder, i => panel.FirstTreated[i] == start || panel.FirstTreated[i] == Panel.Never);
        Variable Lag(int lag) =>
            Features.At(panel, new($"{panel.Content.OutcomeName} lag {lag}", panel.Content.Outcomes), units, start - lag);
        Variable[] variables =
        [
            .. Enumerable.Range(1, lags).Select(Lag),
            .. panel.Content.Covariates.Select(covariate => Features.At(panel, covariate, units, Math.Max(0, start - 1))),
        ];
        var arms = new TwoArms(estimator, panel, start, lags, units, variables, cancellation);
        if (!arms.HasManyVariables)
        {
            arms.RequireDistinctVariables();
        }

        return arms;
    }

    public static string Noun(bool arm) => arm ? "treated unit" : "control";

    public int[] Rows(bool arm) => arm ? _treatedRows : _controlRows;

    public bool IsTarget(int row) => ForAll || Treated[row];

    public double Sign(int row) => Treated[row] ? 1 : -1;

    public string NameOf(int row) => Panel.UnitName(Units[row]);

    /// <summary>An outcome as the panel has it.</summary>
    public double[] RawOutcome(int outcome) => Array.ConvertAll(Units, unit => Panel.Outcomes(unit)[Periods[outcome]]);

    /// <summary>An outcome less its mean, so that its level costs no digits.</summary>
    public double[] Outcome(int outcome)
    {
        double[] values = RawOutcome(outcome);
        System.Numerics.Tensors.TensorPrimitives.Subtract(values, Kernels.Mean(values), values);
        return values;
    }

    /// <summary>Works on each <see cref="Outcome"/> in turn.</summary>
    public T[] Each<T>(Func<double[], T> work) => Each((_, outcomes) => work(outcomes));

    public T[] Each<T>(Func<int, double[], T> work) =>
    [
        .. Enumerable.Range(0, Periods.Length).Select(k =>
        {
            _cancellation.ThrowIfCancellationRequested();
            return work(k, Outcome(k));
        }),
    ];

    /// <summary>The weights of all rows, from those of each donor arm's rows. Treated units that are no donors weigh the same.</summary>
    public double[] Weigh(Func<bool, double[]> ofDonors)
    {
        double[] weights = [.. Enumerable.Repeat(1.0 / _treatedRows.Length, Count)];
        foreach (bool arm in Donors)
        {
            foreach ((int row, double weight) in Rows(arm).Zip(ofDonors(arm)))
            {
                weights[row] = weight;
            }
        }

        return weights;
    }

    /// <summary>The mean of some rows of <see cref="Features"/>, with its intercept.</summary>
    public double[] MeanOf(int[] rows)
    {
        var mean = new double[Features.Width];
        foreach (int row in rows)
        {
            Kernels.AddScaled(mean, 1.0 / rows.Length, Features.Row(row));
        }

        return mean;
    }

    /// <summary>The propensity score, for a method that would divide by zero where units have no like in the other arm.</summary>
    public PropensityScore OverlappingScore()
    {
        foreach (bool arm in Donors)
        {
            Propensity.RequireOverlap(
                !arm,
                NameOf,
                $"Leave such units out with {Opt.Trim:0.01}, which changes whose effect is estimated, or adjust for fewer " +
                $"variables{Where}.");
        }

        return Propensity;
    }

    /// <summary>The arms without the rows whose scores are extreme. For the effect on the treated, low scores do no harm.</summary>
    public TwoArms Trimmed(double trim)
    {
        int[] kept = RowsWhere(row => trim == 0 || (Scores[row] <= 1 - trim && (!ForAll || Scores[row] >= trim)));
        int treated = kept.Count(row => Treated[row]), controls = kept.Length - treated;
        if (treated == 0 || controls == 0)
        {
            throw new DesignException(
                Codes.NoOverlap,
                $"{Opt.Trim.Is(trim)} leaves no {Noun(treated == 0)}{Where}: the treated units and the controls do not overlap " +
                $"at such propensity scores. The treated units' scores run from {Phrase.Rough(_treatedRows.Min(row => Scores[row]))} to " +
                $"{Phrase.Rough(_treatedRows.Max(row => Scores[row]))}.\n" +
                $"Lower {Opt.Trim}, adjust for fewer variables, or add controls like them.");
        }

        return kept.Length == Count ? this : new TwoArms(_estimator, Panel, Start, Lags, Units.At(kept), StillVarying(kept), _cancellation)
        {
            Removed = (_treatedRows.Length - treated, _controlRows.Length - controls),
        };
    }

    /// <summary>A dummy that marked the trimmed units has nothing left to say.</summary>
    private Variable[] StillVarying(int[] kept)
    {
        HashSet<string> spent = HasManyVariables ? [] : [.. new ArmRegression(Features, kept).Dropped];
        Variable[] left = [.. Variables.Where(x => !spent.Contains(x.Name)).Select(x => x with { Values = x.Values.At(kept) })];
        return left.Length > 0 ? left : throw new DesignException(
            Codes.NothingToAdjustFor,
            $"No variable varies among the units that {Opt.Trim} leaves{Where}. Lower it, or add {Opt.Covariates}.");
    }

    private void RequireDistinctVariables()
    {
        if (Features.Width > Count)
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"{_estimator.Name} cannot adjust for {Phrase.Count(Variables.Length, "variable")} " +
                $"with {Phrase.Count(Count, "unit")}{Where}. " +
                $"Lower {Opt.Before}, use fewer {Opt.Covariates}, or use residual-balancing.");
        }

        Features.RequireIndependent($"among the {Phrase.Count(Count, "unit")} compared{Where}", WayOut);
    }

    private int[] RowsWhere(Func<int, bool> wanted) => [.. Enumerable.Range(0, Count).Where(wanted)];

    private double[] LassoScores()
    {
        var logit = PenalizedGlm.Fit(GlmLoss.Logit, Points, [.. Treated.Select(on => on ? 1.0 : 0)], 1, null, _cancellation);
        return Array.ConvertAll(Points, point => Glm.Mean(GlmLoss.Logit, logit.Index(point)));
    }
}

/// <summary>Picks values by their rows.</summary>
internal static class RowSelection
{
    public static T[] At<T>(this T[] values, int[] rows) => Array.ConvertAll(rows, row => values[row]);
}
