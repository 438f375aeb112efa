using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;
using Ceteris.Sensitivity;

namespace Ceteris;

/// <summary>A method and its options. Estimators are immutable, and any number of threads may use one.</summary>
public abstract record Estimator : IOptions
{
    private protected Estimator()
    {
    }

    /// <summary>The method's short name, such as <c>sdid</c>.</summary>
    public abstract string Name { get; }

    /// <summary>Whether the average effect weighs cohorts by their treated cells or by their units.</summary>
    [Option(Name = "aggregate", When = nameof(HasCohorts))]
    public Aggregation Aggregation { get; init; }

    /// <summary>
    /// Keeps the same cohorts at every event time: the event study uses only those that are seen at this event time, and ends there.
    /// </summary>
    [Option(Min = 0, When = nameof(HasCohorts))]
    public int? BalancedThrough { get; init; }

    /// <summary>
    /// Whether event time counts the panel's periods, or the time that has passed in the time column's own units, such as years. Options
    /// that name a span of event time count the same way.
    /// </summary>
    [Option(When = nameof(CountsElapsedTime))]
    public EventTimeScale EventTime { get; init; }

    /// <summary>
    /// Whether each subgroup is compared with its own controls or with all of them. By default it uses its own where it has enough.
    /// </summary>
    [Option(When = nameof(HasSubgroups))]
    public SubgroupControls? SubgroupControls { get; init; }

    /// <summary>
    /// The pairs of units that are neighbours, so that the treatment of one may reach the other. Unless the method allows for such
    /// spillovers, a check gives the estimate without the treated units' neighbours.
    /// </summary>
    /// <remarks>That check needs <c>FitAndCheck</c>.</remarks>
    [Option(Kind = OptionKind.Pairs, When = nameof(TakesNeighbors))]
    public Neighbors? Neighbors { get; init; }

    /// <summary>
    /// Also finds how far trends would have to depart from parallel to explain the effect. It limits either each step in the bias after
    /// treatment (<see cref="TrendRestriction.Relative"/>), or each change in the slope of the bias
    /// (<see cref="TrendRestriction.Smooth"/>).
    /// </summary>
    [Option(When = nameof(HasTestLeads))]
    public TrendRestriction? Sensitivity { get; init; }

    /// <summary>The effect that <see cref="Sensitivity"/> is about; by default <see cref="SensitivityTarget.Average"/>.</summary>
    [NotAnOption]
    public SensitivityTarget? Target { get; init; }

    /// <summary>
    /// The effect that <see cref="Sensitivity"/> is about: first for the first treated period, an event time, or a weight for each event
    /// time from 0 on. By default it is the average of the event study.
    /// </summary>
    [Option(Name = "target", Member = nameof(Target), Placeholder = SensitivityTarget.Placeholder, When = nameof(HasTestLeads))]
    internal IReadOnlyList<string> TargetWords { get => Target?.Words ?? []; init => Target = SensitivityTarget.Parse(value); }

    string IOptions.Method => Name;

    internal abstract Description Description { get; }

    internal abstract Traits Traits { get; }

    internal bool HasCohorts => Traits.HasFlag(Traits.Cohorts);

    internal bool CountsElapsedTime => Traits.HasFlag(Traits.ElapsedTime);

    internal bool HasSubgroups => Traits.HasFlag(Traits.Subgroups);

    internal virtual NeighborUse NeighborUse => NeighborUse.None;

    internal bool TakesNeighbors => NeighborUse != NeighborUse.None;

    /// <summary>Whether neighbours were given, and serve only a check.</summary>
    internal bool ChecksNeighbors => Neighbors is not null && NeighborUse == NeighborUse.Check;

    internal bool HasTestLeads => WhyLeadsTestNothing is null;

    /// <summary>Why its event study before treatment is no measure of the bias under any options, to follow its name.</summary>
    internal virtual string? WhyLeadsTestNothing =>
        "fits its comparison to the periods before treatment, which makes its gaps there small by construction";

    /// <summary>The same estimator with leads that a sensitivity analysis can use, where only they would change.</summary>
    internal virtual Estimator ForSensitivity => this;

    /// <summary>The kinds of inference that are valid for the method, besides auto and none.</summary>
    internal abstract IReadOnlyList<InferenceMethod> InferenceMethods { get; }

    /// <summary>All that a result's details can hold; by default, what the tests for one treated unit add.</summary>
    internal virtual Detail[] Details =>
    [
        .. Detail.If(Traits.HasFlag(Traits.PlaceboRatios), DetailsOf.PermutationTest),
        .. Detail.If(InferenceMethods.Contains(InferenceMethod.Conformal), DetailsOf.ConformalInference),
        .. Detail.If(InferenceMethods.Contains(InferenceMethod.TTest), DetailsOf.CrossFittedTTest),
    ];

    internal virtual Detail[] CohortDetails => [];

    /// <summary>Whether the treated units are compared with the never-treated alone, or with later cohorts too.</summary>
    internal virtual ControlGroup Comparison => ControlGroup.NotYet;

    /// <summary>The columns that the options name, which the panel must hold as <see cref="PanelColumns.Extras"/>.</summary>
    internal virtual IReadOnlyList<string> ExtraColumns =>
    [
        .. this.Options().Where(option => option.Kind == OptionKind.Column).Select(option => option.Get!(this))
            .SelectMany(value => value as string[] ?? (value is string one ? [one] : [])),
    ];

    /// <summary>Whether the panel must be read with <see cref="PanelColumns.KeepSamples"/>.</summary>
    internal virtual bool NeedsSamples => false;

    /// <summary>Whether one fit against all controls gives each subgroup its effect. If not, each gets a fit of its own.</summary>
    internal virtual bool SharesFitAmongSubgroups => true;

    /// <summary>The number of periods before its start in which a unit may respond.</summary>
    internal virtual int AnticipatedPeriods => 0;

    /// <summary>The fewest periods before treatment that it fits a cohort to, if that is not all.</summary>
    internal virtual int? PeriodsFitted(Panel panel) => null;

    /// <summary>The span of event time before treatment that its test of trends covers, if that was asked for.</summary>
    internal virtual int? SpanTested => null;

    /// <summary>Whether a check may hide a cohort's later outcomes from it.</summary>
    internal virtual bool AllowsMaskedCells => Traits.HasFlag(Traits.Gaps);

    /// <summary>Estimates the effect of the treatment in a panel.</summary>
    /// <param name="panel">The data.</param>
    /// <param name="inference">How to measure uncertainty; by default, as suits the method and the design.</param>
    /// <param name="progress">Told of the progress of long work, from any thread.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="DesignException">The panel cannot support the method or the inference.</exception>
    /// <exception cref="InvalidOptionException">An option is out of range, or means nothing to the method.</exception>
    public Estimate Fit(
        Panel panel, InferenceOptions? inference = null, IProgress<FitProgress>? progress = null,
        CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(panel);
        InvalidOptionException.ThrowUnless(
            !ChecksNeighbors,
            $"{Name} uses {Opt.Neighbors} only in a check, so it needs {Opt.WithChecks}. To allow for spillovers, use spatial-sdid.");
        var context = new FitContext(inference ?? new InferenceOptions(), progress, cancellationToken);
        return Complete(panel, Model(panel, context), context);
    }

    /// <summary>Concludes a model, and adds what was asked for beside the estimate.</summary>
    internal Estimate Complete(Panel panel, FittedModel model, FitContext context)
    {
        Estimate estimate = CampaignAnalysis.Complete(this, panel, Conclude(model, context), context);
        estimate.LeadBasis = BasisOfLeads(estimate.Panel.Design == PanelDesign.Block);
        return Sensitivity is { } restriction ? AskedSensitivity.AddTo(estimate, this, restriction, panel, context) : estimate;
    }

    /// <summary>Measures a model's uncertainty, and labels its figures.</summary>
    internal Estimate Conclude(FittedModel model, FitContext context)
    {
        Aggregator aggregator = Aggregate(model);
        Uncertainty uncertainty = new InferenceRun(this, model, aggregator, context).Run();
        Estimator used = model.Panel.Content is not { Subgroups.AreCells: false, FocusSubgroup: < 0 } ? this
            : this with { SubgroupControls = model.Panel.HasStrata() ? Panels.SubgroupControls.Own : Panels.SubgroupControls.All };
        Fields options = new Fields().With(model.Panel.Content.Shaping).With(used.Record()).With(context.Options.Record());
        Findings findings = model.Describe(aggregator, uncertainty);
        IEnumerable<Note> spacing = model.Panel.SpacingNotes(aggregator.Events.Length > 1, CountsElapsedTime);
        Panel shown = findings.Shown ?? model.Panel;
        Estimate estimate = new EstimateBuilder(shown, aggregator, uncertainty, findings with { Notes = [.. spacing, .. findings.Notes] })
            .Build(Name, Description, Traits, DescribeAverage, options, context.Options.Seed, context.Options.Level);
        estimate.DeclaredDetails = Details;
        return estimate;
    }

    /// <summary>Checks the request and fits the model, without inference or labels.</summary>
    internal FittedModel Model(Panel panel, FitContext context)
    {
        Validate(context.Options);
        this.RequireUseOf(panel, context.Options.Method);
        panel.RequireTreated();
        if (!Traits.HasFlag(Traits.Switching))
        {
            panel.RequireStaysOn(Name);
        }

        InvalidOptionException.ThrowUnless(
            SubgroupControls is null || panel.Content is { Subgroups: not null, FocusSubgroup: < 0 },
            $"{Opt.SubgroupControls} needs {Opt.Subgroup}.");
        InvalidOptionException.ThrowUnless(
            SubgroupControls != Panels.SubgroupControls.Own || panel.Content.Subgroups is { AreCells: false },
            $"The cells of an experiment have no controls of their own, so leave out {Opt.SubgroupControls}.");
        panel = Neighbors is null ? panel : NeighborGraph.CheckNames(Neighbors, panel).Aggregate(panel, DesignChecks.Noting);
        panel = panel.NotingPulses().On(EventTime, Traits.HasFlag(Traits.ExactStarts));
        return panel.Content.Subgroups is null ? Solve(panel, context) : SolveSubgroups(panel, context);
    }

    /// <summary>For a method that allows switching: refuses to balance its event study on a panel in which treatment does switch.</summary>
    internal void RequireFixedCohorts(Panel panel) => InvalidOptionException.ThrowUnless(
        BalancedThrough is null || panel.Design != PanelDesign.Switching,
        $"{Opt.BalancedThrough} holds cohorts fixed, so it needs treatment that stays on.");

    /// <summary>Whether the panel's subgroups are to be compared with their own controls where they can be.</summary>
    internal bool WantsOwnControls(Panel panel) =>
        panel.Content is { FocusSubgroup: < 0, Subgroups: not { AreCells: true } } && SubgroupControls != Panels.SubgroupControls.All;

    internal Aggregator Aggregate(FittedModel model, bool headlineOnly = false)
    {
        var aggregator = new Aggregator(
            model.Layout.OnScaleOf(model.Panel), model.Effects, model.Panel.Content.FocusSubgroup, Aggregation, BalancedThrough,
            headlineOnly);
        if (double.IsFinite(aggregator.Values[Aggregator.Att]))
        {
            return aggregator;
        }

        throw aggregator.CellsOf(Aggregator.Att).Any()
            ? new DesignException(Codes.NotFinite, $"{Name} overflowed on outcomes or covariates of this size. Rescale them.")
            : new DesignException(
                Codes.NoEffectEstimated, $"{Name} could estimate no effect for the units asked for. Choose other treated units.");
    }

    /// <summary>Checks all that can be checked before any data are read.</summary>
    internal void Validate(InferenceOptions inference)
    {
        inference.Validate();
        this.Refuse(Opt.Alternative, inference.Alternative != Alternative.TwoSided);
        this.CheckRanges();
        ValidateOptions();
        AskedSensitivity.Validate(this);
        if (this.FirstIdle() is { } idle)
        {
            throw this.CannotUse(idle.Reference);
        }

        if (inference.Method is not (InferenceMethod.Auto or InferenceMethod.None) && !InferenceMethods.Contains(inference.Method))
        {
            throw new DesignException(
                Codes.InferenceNotValid,
                $"{Opt.Se.Is(inference.Method)} is not valid for {Name}{WhyNot(inference.Method)}.\n" +
                $"Use one of: {string.Join(", ", InferenceMethods.Append(InferenceMethod.None).Select(Phrase.Word))}.");
        }
    }

    /// <summary>Throws an <see cref="InvalidOptionException"/> for options that are in range but contradict each other.</summary>
    internal virtual void ValidateOptions()
    {
    }

    /// <summary>A warning to give beforehand, from a method whose work grows faster than the panel and will be long on this one.</summary>
    internal virtual Note? LongRun(Panel panel) => null;

    /// <summary>The reason to refuse a kind of inference, starting with ": ", or empty.</summary>
    internal virtual string WhyNot(InferenceMethod method) => "";

    /// <summary>The options that a front end takes for it: its own, and those of all estimators that mean something to it.</summary>
    /// <remarks>Those of a sensitivity analysis are always among them, if hidden, so that a refusal can give its reason.</remarks>
    internal IEnumerable<OptionDescription> OfferedOptions() =>
        this.Describe().Where(option =>
            option.Owner != typeof(Estimator) || option.When(this) || option.Reference == Opt.Sensitivity
                || option.Reference == Opt.Target);

    /// <summary>What in a panel rules the method out, beyond its <see cref="Traits"/>. It follows "Not with".</summary>
    internal virtual string? ObstacleIn(DesignFacts design) => null;

    /// <summary>Which average an estimate is, to follow "The estimate is". Two that read the same estimate the same thing.</summary>
    internal virtual string DescribeAverage(Estimate estimate) => Description.Average ?? Averages.OverCells(estimate, Traits, Aggregation);

    /// <summary>What its leads are measured from under these options, in a block design or any other.</summary>
    internal virtual LeadBasis BasisOfLeads(bool isBlock) => WhyLeadsTestNothing is { } why
        ? LeadBasis.Refused($"{Name} {why}", "Run it on a method whose leads do, such as callaway-santanna or sun-abraham")
        : new() { Anticipation = AnticipatedPeriods };

    /// <summary>Why an effect that is planted in all treated cells would not show its power, if it would not.</summary>
    internal virtual string? WhyNotPlant => null;

    /// <summary>The reason that a check would mislead on this estimate, if it would.</summary>
    internal virtual string? WhyNotCheck(CheckKind kind, Estimate estimate) => null;

    /// <summary>What a comparison should say of its estimate beside those of other methods.</summary>
    internal virtual IEnumerable<Note> NotesAmong(IReadOnlyList<Estimate> estimates) => [];

    /// <summary>Other values of its penalty or rank, if it has one.</summary>
    internal virtual Alternatives? AlternativesTo(Estimate estimate) => null;

    /// <summary>
    /// The estimator for a panel whose treatment starts <paramref name="shift"/> periods earlier, with effects in the first
    /// <paramref name="window"/> of them. It moves the options that count from the start of treatment, or name it.
    /// </summary>
    internal virtual Estimator Backdated(Panel panel, int shift, int window) => this;

    /// <summary>The estimator for one of several groups of rows, which may lack some of the units that its options name.</summary>
    internal virtual Estimator ForGroup() => this with { Neighbors = Neighbors?.Shared() };

    /// <summary>Fits the model to a panel that has a treated unit and suits the <see cref="Traits"/>.</summary>
    internal abstract FittedModel Solve(Panel panel, FitContext context);

    /// <summary>Does the same for a panel with subgroups.</summary>
    internal virtual FittedModel SolveSubgroups(Panel panel, FitContext context) => SubgroupSplit.Solve(this, panel, context);

    /// <summary>Adds to the fits of the subgroups any inference that belongs to the method's family.</summary>
    internal virtual FittedModel Combine(SubgroupModel fits) => fits;
}
