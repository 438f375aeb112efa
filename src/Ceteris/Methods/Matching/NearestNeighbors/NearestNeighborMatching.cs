using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>Matches each unit to its nearest neighbours in the other arm, with replacement (Abadie and Imbens, 2006 and 2011).</summary>
public sealed record NearestNeighborMatching : UnconfoundedEstimator
{
    internal const int UsualVarianceMatches = 2;

    /// <inheritdoc/>
    public override string Name => "matching";

    /// <summary>The number of matches for each unit. All that tie with the last are kept too.</summary>
    [Option(Min = 1, Tunes = true)]
    public int Matches { get; init; } = 1;

    /// <summary>How the distance between two units is measured.</summary>
    public DistanceMetric Metric { get; init; }

    /// <summary>
    /// Whether a regression among the matches corrects for what still differs between a unit and its match. Use it with more than one
    /// continuous variable.
    /// </summary>
    public bool BiasAdjust { get; init; }

    /// <summary>
    /// The number of nearest units in its own group from which a unit's variance is estimated; by default 2. With 0, all units share one
    /// variance.
    /// </summary>
    [Option(Min = 0, Max = 1000)]
    public int? VarianceMatches { get; init; }

    /// <summary>Whether the standard error is that of the effect on these very units, and not on their population.</summary>
    public bool Conditional { get; init; }

    internal static Detail<int?> Pairs => new("The number of pairs of a unit and a match.") { Label = "Matched pairs" };
    internal static Detail<string> Variance => new("Whose variance the analytic standard errors use.") { Label = "Variance formula" };

    internal override Description Description => new(
        "Nearest-neighbour matching",
        "Nearest neighbours, after Abadie and Imbens.",
        "compares each unit with the most similar ones of the other group, drawn with replacement",
        new(
            "Abadie and Imbens, 2006",
            "Abadie, A. and Imbens, G. W. (2006). Large sample properties of matching estimators for average treatment effects. " +
            "Econometrica, 74(1), 235–267."))
    { Example = UsualExample };

    internal override Detail[] Details => [.. base.Details, Variance];

    internal override Detail[] CohortDetails => [Pairs];

    internal override IReadOnlyList<InferenceMethod> InferenceMethods => [InferenceMethod.Analytic, InferenceMethod.Calibrated];

    internal override string WhyNot(InferenceMethod method) =>
        method == InferenceMethod.Bootstrap ? ": the bootstrap gets the variance of matching wrong (Abadie and Imbens, 2008)" : "";

    internal override Note? LongRun(Panel panel) =>
        PointSet.LongSearch(Name, panel, (Before ?? 1.0) + panel.Content.Covariates.Length, "aipw");

    internal override Alternatives? AlternativesTo(Estimate estimate) =>
        Alternatives.Doublings(Opt.Matches, Matches, count => this with { Matches = count });

    internal override Adjusted Adjust(TwoArms arms, FitContext context)
    {
        Dictionary<bool, ArmMatches> matches = Match(arms, context);
        double[] weights = arms.Weigh(arm => Array.ConvertAll(
            matches[arm].Donors.PointOf, point => ((arms.ForAll ? 1 : 0) + matches[arm].Uses[point]) / arms.Targets.Length));
        Dictionary<bool, ArmRegression> amongMatches = BiasAdjust ? matches.ToDictionary(m => m.Key, m => AmongMatches(arms, m.Value)) : [];
        Dictionary<bool, ArmRegression> whole =
            arms.Donors.ToDictionary(arm => arm, arm => new ArmRegression(arms.Features, arms.Rows(arm)));
        double[] Trend(bool arm, double[] outcomes) => BiasAdjust ? amongMatches[arm].Predict(outcomes) : new double[arms.Count];

        // The influences are those of the linear form of Otsu and Rai (2017), which serves cohorts and clusters.
        Prediction Linear(bool arm, double[] outcomes) =>
            new(whole[arm].Predict(outcomes), Prediction.InflationFor(arms.Rows(arm).Length, whole[arm].Rank));
        OutcomeEffect EffectOn(double[] outcomes) => new(
            OutcomeEffect.Augmented(arms, outcomes, weights, arm => new(Trend(arm, outcomes))).Value,
            OutcomeEffect.Augmented(arms, outcomes, weights, arm => Linear(arm, outcomes)).Influences);

        long pairs = matches.Values.Sum(arm => arm.Pairs);
        return new Adjusted(arms.Each(EffectOn), weights)
        {
            Covariance = inference => new MatchingVariance(this, arms, matches, Trend).Covariance(inference),
            BiasRemedy = BiasAdjust ? null : $"Use {Opt.BiasAdjust}.",
            Details = new Fields().With(Pairs.Name, pairs <= int.MaxValue ? (int)pairs : (object)pairs),
            Notes = [.. Ties(arms, matches.Values), .. amongMatches.Values.SelectMany(regression => Unadjusted(arms, regression))],
        };
    }

    internal override Uncertainty Analytic(UnconfoundedModel model, InferenceRun run)
    {
        if (model.Cohorts is [{ Fit.Covariance: { } covariance }] && run.Clusters.Count == model.Panel.UnitCount)
        {
            Uncertainty found = CellCovariance.Analytic(run, covariance(run.Context));
            return found with { Source = "the variance of Abadie and Imbens", Details = new Fields().With(Variance, "Abadie and Imbens") };
        }

        InvalidOptionException.ThrowUnless(
            VarianceMatches is null && !Conditional,
            $"{Opt.VarianceMatches} and {Opt.Conditional} shape the variance of Abadie and Imbens, which needs one start and no " +
            "clusters. Leave them out.");
        return model.FromInfluences(run) with { Details = new Fields().With(Variance, "Otsu and Rai") };
    }

    /// <summary>The regression among the donors that are matches, each weighted by its use.</summary>
    private static ArmRegression AmongMatches(TwoArms arms, ArmMatches matches)
    {
        double[] uses = matches.Uses.At(matches.Donors.PointOf);
        int[] used = [.. Enumerable.Range(0, uses.Length).Where(k => uses[k] > 0)];
        return used.Length > arms.Features.Width
            ? new ArmRegression(arms.Features, matches.Donors.Rows.At(used), uses.At(used))
            : throw new DesignException(
                Codes.TooFewUnits,
                $"{Opt.BiasAdjust} regresses on {Phrase.Count(arms.Variables.Length, "variable")} among the matches, but only " +
                $"{Phrase.Count(used.Length, "unit is", "units are")} matched{arms.Where}. " +
                $"Raise {Opt.Matches}, or adjust for fewer variables.");
    }

    private static IEnumerable<Note> Unadjusted(TwoArms arms, ArmRegression regression)
    {
        if (regression.Rank < arms.Features.Width)
        {
            yield return Note.Warning(
                Codes.BiasNotAdjusted,
                $"The matches{arms.Where} have no variation of their own " +
                $"in {Phrase.List(regression.Dropped.Select(name => Phrase.Quote(name)))}, " +
                $"so {Opt.BiasAdjust} cannot correct for differences in it.");
        }
    }

    private Dictionary<bool, ArmMatches> Match(TwoArms arms, FitContext context)
    {
        foreach (bool arm in arms.Donors.Where(arm => arms.Rows(arm).Length < Matches))
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"{Opt.Matches} is {Matches}, but there {(arms.Rows(arm).Length == 1 ? "is" : "are")} only " +
                $"{Phrase.Count(arms.Rows(arm).Length, TwoArms.Noun(arm))}{arms.Where}. Lower it.");
        }

        RowMatrix coordinates = Distances.Coordinates(arms.Variables, arms.Count, arms.Count, Metric);
        (PointSet treated, PointSet controls) = (new(coordinates, arms.Rows(true)), new(coordinates, arms.Rows(false)));
        return arms.Donors.ToDictionary(
            arm => arm, arm => new ArmMatches(arm ? controls : treated, arm ? treated : controls, Matches, context));
    }

    private IEnumerable<Note> Ties(TwoArms arms, IEnumerable<ArmMatches> matches)
    {
        double mean = (double)matches.Sum(arm => arm.Pairs) / arms.Targets.Length;
        if (mean >= 2 * Matches)
        {
            yield return Note.Info(
                Codes.HeavyTies,
                $"Many distances are tied{arms.Where}. All tied units are kept, at equal weight, so a unit has " +
                $"{Phrase.Rough(mean)} matches on average, and not {Matches}.");
        }
    }
}
