using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris;

/// <summary>What any estimator finds: immutable, and labelled with the data's own names.</summary>
public sealed class Estimate
{
    internal Estimate(
        string method, Description description, Effect att, PanelSummary panel, InferenceReport inference, Convergence convergence) =>
        (Method, Description, Att, Panel, Inference, Convergence) = (method, description, att, panel, inference, convergence);

    /// <summary>The method's short name, such as <c>sdid</c>.</summary>
    public string Method { get; }

    /// <summary>The average effect on the treated, unless the options ask for that on all units.</summary>
    public Effect Att { get; }

    /// <summary>The <see cref="Effect.Percent"/> of the average effect.</summary>
    public double? PercentEffect => Att.Percent;

    /// <summary>
    /// The effect summed over all treated cells, in the units of the outcome's column before any rate or logarithm. There is none where
    /// the average effect is not the mean over those cells.
    /// </summary>
    public Effect? Total => Payoff?.Total;

    /// <summary>What the campaign added to spend, given <see cref="PanelColumns.Spend"/>. It has an interval if it was estimated.</summary>
    public Effect? Spend => Payoff?.Spend;

    /// <summary>The total effect over the spend.</summary>
    public Effect? ReturnOnSpend => Payoff?.Return;

    /// <summary>The spend over the total effect. Where that may be zero, its interval lacks an end.</summary>
    public Effect? CostPerOutcome => Payoff?.Cost;

    /// <summary>What followed <see cref="PanelColumns.End"/>, if the data go on after it.</summary>
    public CoolDown? CoolDown { get; internal set; }

    /// <summary>How the uncertainty was measured.</summary>
    public InferenceReport Inference { get; }

    /// <summary>The panel that was used.</summary>
    public PanelSummary Panel { get; }

    /// <summary>The effects by event time, with the gaps before treatment.</summary>
    public IReadOnlyList<EventEffect> EventStudy { get; internal init; } = [];

    /// <summary>
    /// The covariance matrix of <see cref="EventStudy"/>, in its order. The diagonal holds the squares of its standard errors.
    /// A baseline has zeros, and any other point without a standard error has NaN. There is no matrix if the inference gives the
    /// event study no standard errors or, as a note then says, if it has more than 500 points.
    /// </summary>
    public IReadOnlyList<IReadOnlyList<double>>? EventStudyCovariance { get; internal init; }

    /// <summary>What the event study measures its gaps from, in words.</summary>
    public string? Baseline { get; internal init; }

    /// <summary>The sum of the event study from 0 to each event time.</summary>
    public IReadOnlyList<EventEffect> RunningTotal { get; internal init; } = [];

    /// <summary>The mean of the event study from 0 to each event time.</summary>
    public IReadOnlyList<EventEffect> RunningAverage { get; internal init; } = [];

    /// <summary>The effect, the weights and the paths of each cohort.</summary>
    public IReadOnlyList<Cohort> Cohorts { get; internal init; } = [];

    /// <summary>The effects by calendar period.</summary>
    public IReadOnlyList<PeriodEffect> ByPeriod { get; internal init; } = [];

    /// <summary>Each treated unit's average effect.</summary>
    public IReadOnlyList<NamedEffect> ByUnit { get; internal init; } = [];

    /// <summary>The effects by subgroup.</summary>
    public IReadOnlyList<SubgroupEffect> Subgroups { get; internal init; } = [];

    /// <summary>The differences between subgroups: all pairs or, of more than twelve, the first against each other.</summary>
    public IReadOnlyList<SubgroupDifference> SubgroupDifferences { get; internal init; } = [];

    /// <summary>The covariates' coefficients.</summary>
    public IReadOnlyList<NamedEffect> Coefficients { get; internal init; } = [];

    /// <summary>How close the optimisers came to their optima.</summary>
    public Convergence Convergence { get; }

    /// <summary>The options of the columns, the method and the inference that give this result again, under their names in JSON.</summary>
    public IReadOnlyDictionary<string, object?> Options { get; internal init; } = new Fields().Freeze();

    /// <summary>
    /// What belongs to the method, under its name in JSON: text, numbers, <see cref="Effect"/>s and <see cref="ResultTable"/>s.
    /// </summary>
    public IReadOnlyDictionary<string, object?> Details { get; internal init; } = new Fields().Freeze();

    /// <summary>One check of each kind, if they were asked for, and else none.</summary>
    public IReadOnlyList<Check> Checks { get; internal set; } = [];

    /// <summary>How the effect stands up to departures from parallel trends, if <see cref="Estimator.Sensitivity"/> asked.</summary>
    public SensitivityResult? Sensitivity { get; internal set; }

    /// <summary>What a reader should know, from reading the data to measuring the uncertainty.</summary>
    public IReadOnlyList<Note> Notes { get; internal set; } = [];

    internal Description Description { get; }

    internal LeadBasis LeadBasis { get; set; } =
        LeadBasis.Refused("this estimate is only a part of a result", "Analyse the whole result, or estimate this part alone");

    /// <summary>All that its method's details can hold.</summary>
    internal Detail[] DeclaredDetails { get; set; } = [];

    internal Payoff? Payoff { get; set; }

    /// <summary>See <see cref="TotalEffects.Obstacle"/>.</summary>
    internal string? WhyNoTotal { get; init; }

    /// <summary>Whether its panel was given a spend or an end.</summary>
    internal bool IsOfCampaign { get; set; }

    internal string Title => Description.Title;

    /// <summary>Which average it is, to follow "The estimate is".</summary>
    internal string Average => DescribeAverage!(this);

    internal Func<Estimate, string>? DescribeAverage { private get; init; }

    /// <summary>The span of event time just before treatment whose gaps are zero by construction.</summary>
    internal int BaselinePeriods { get; init; }

    internal Findings Findings { get; init; } = new();

    internal T? Get<T>(Detail<T> detail) => detail.In(Details);

    /// <summary>The penalty or rank that the fit used. Where subgroups chose their own, it is the largest.</summary>
    internal T? Tuned<T>(Detail<T> detail) => Get(detail) ?? (Get(Detail.Subgroups) ?? []).Select(detail.In).DefaultIfEmpty().Max();

    /// <summary>The single values among the details, and after them those in which the subgroups' fits differ.</summary>
    internal IEnumerable<(string Name, string Label, object Value)> SingleDetails()
    {
        IEnumerable<(string Name, string Whose, object? Value)> all =
        [
            .. Details.Select(entry => (entry.Key, "", entry.Value)),
            .. from own in Get(Detail.Subgroups) ?? []
               from entry in own
               where entry.Key != Detail.Subgroup.Name && !Equals(entry.Value, Details.GetValueOrDefault(entry.Key))
               select (entry.Key, $" ({Phrase.Printable(Detail.Subgroup.In(own)!)})", entry.Value),
        ];
        return from entry in all
               where entry.Value is string or double or int or bool or Effect
               let label = Array.Find(DeclaredDetails, detail => detail.Name == entry.Name)?.Label ?? Phrase.Heading(entry.Name)
               select (entry.Name + entry.Whose, label + entry.Whose, entry.Value!);
    }

    /// <summary>A readable summary, with the notes.</summary>
    public override string ToString() => string.Join(
        '\n', Notes.Select(note => Phrase.Printable(note.ToString()))
            .Prepend(Spelling.CSharp.Of(EstimateText.Summarize(this))));
}
