using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris;

/// <summary>A method and its options. Estimators are immutable, and any number of threads may use one.</summary>
public abstract record Estimator
{
    private protected Estimator()
    {
    }

    /// <summary>The method's name on the command line, such as <c>sdid</c>.</summary>
    public abstract string Name { get; }

    /// <summary>How cohorts are weighted in the average effect.</summary>
    public Aggregation Aggregation { get; init; }

    /// <summary>If set, the event study holds its cohorts fixed: it uses those seen at this event time, and ends there.</summary>
    public int? BalancedThrough { get; init; }

    /// <summary>What event time counts, and with it anticipation and the options that name an event time.</summary>
    public EventTimeScale EventTime { get; init; }

    /// <summary>The controls of each of the panel's subgroups; by default its own, unless the subgroup is a list of units.</summary>
    public SubgroupControls? SubgroupControls { get; init; }

    /// <summary>The method's name in words.</summary>
    internal abstract string Title { get; }

    internal abstract Traits Traits { get; }

    /// <summary>The kinds of inference that are valid for the method, besides auto and none.</summary>
    internal abstract IReadOnlyList<InferenceMethod> InferenceMethods { get; }

    /// <summary>Whether the treated units are compared with the never-treated alone, or with later cohorts too.</summary>
    internal virtual ControlGroup Comparison => ControlGroup.NotYet;

    /// <summary>The columns that the options name, which the panel must hold as <see cref="PanelColumns.Extras"/>.</summary>
    internal virtual IReadOnlyList<string> ExtraColumns => [];

    /// <summary>Whether the panel must be read with <see cref="PanelColumns.KeepSamples"/>.</summary>
    internal virtual bool NeedsSamples => false;

    /// <summary>Whether one fit against all controls gives each subgroup its effect. If not, each gets a fit of its own.</summary>
    internal virtual bool SharesFitAmongSubgroups => true;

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
        var context = new FitContext(inference ?? new InferenceOptions(), progress, cancellationToken);
        return Conclude(Model(panel, context), context);
    }

    /// <summary>Measures a model's uncertainty, and labels its figures.</summary>
    internal Estimate Conclude(FittedModel model, FitContext context)
    {
        Aggregator aggregator = Aggregate(model);
        Uncertainty uncertainty = new InferenceRun(this, model, aggregator, context).Run();
        Fields options = Settings().With("aggregate", Traits.HasFlag(Traits.Cohorts) ? Phrase.Word(Aggregation) : null)
            .With("balancedThrough", BalancedThrough).With("eventTime", Traits.HasFlag(Traits.ElapsedTime) ? Phrase.Word(EventTime) : null)
            .With("subgroupControls", model.Panel.Content.Subgroups is null ? null : model.Panel.HasStrata() ? "own" : "all");
        Findings findings = model.Describe(aggregator, uncertainty);
        IEnumerable<Note> spacing = model.Panel.SpacingNotes(aggregator.Events.Length > 1, Traits.HasFlag(Traits.ElapsedTime));
        return new EstimateBuilder(model.Panel, aggregator, uncertainty, findings with { Notes = [.. spacing, .. findings.Notes] })
            .Build(Name, Title, options, context.Options.Seed, context.Options.Level);
    }

    /// <summary>Checks the request and fits the model, without inference or labels.</summary>
    internal FittedModel Model(Panel panel, FitContext context)
    {
        Validate(context.Options);
        Refuse(panel.Content.Covariates.Length > 0, Traits.Covariates, "--covariates");
        Refuse(panel.Content.Weights is not null, Traits.Weights, "--weights");
        Refuse(panel.Content.Clusters is not null, Traits.Clusters, "--cluster");
        Refuse(panel.Content.Subgroups is not null, Traits.Subgroups, "--subgroup or --subgroup-units");
        panel.RequireTreated();
        if (!Traits.HasFlag(Traits.Switching))
        {
            panel.RequireStaysOn(Name);
        }

        InvalidOptionException.ThrowUnless(
            SubgroupControls is null || panel.Content is { Subgroups: not null, FocusSubgroup: < 0 },
            "--subgroup-controls needs --subgroup.");
        panel = panel.NotingPulses().On(EventTime, Traits.HasFlag(Traits.ExactStarts));
        return panel.Content.Subgroups is null ? Solve(panel, context) : SolveSubgroups(panel, context);
    }

    /// <summary>Whether the panel's subgroups are to be compared with their own controls where they can be.</summary>
    internal bool WantsOwnControls(Panel panel) => panel.Content.FocusSubgroup < 0 && SubgroupControls != Panels.SubgroupControls.All;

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
            ? new DesignException("not-finite", $"{Name} overflowed on outcomes or covariates of this size. Rescale them.")
            : new DesignException(
                "no-effect-estimated", $"{Name} could estimate no effect for the units asked for. Choose other treated units.");
    }

    /// <summary>Checks all that can be checked before any data are read.</summary>
    internal void Validate(InferenceOptions inference)
    {
        inference.Validate();
        Refuse(inference.Alternative != Alternative.TwoSided, Traits.PlaceboRatios, "--alternative");
        Refuse(Aggregation != Aggregation.Cells, Traits.Cohorts, "--aggregate");
        Refuse(BalancedThrough is not null, Traits.Cohorts, "--balanced-through");
        Refuse(EventTime != EventTimeScale.Periods, Traits.ElapsedTime, "--event-time");
        Refuse(SubgroupControls is not null, Traits.Subgroups, "--subgroup-controls");
        InvalidOptionException.ThrowUnless(
            BalancedThrough is null or >= 0, $"--balanced-through must be 0 or more, but is {BalancedThrough}.");
        ValidateOptions();
        if (inference.Method is not (InferenceMethod.Auto or InferenceMethod.None) && !InferenceMethods.Contains(inference.Method))
        {
            throw new DesignException(
                "inference-not-valid",
                $"--se {Phrase.Word(inference.Method)} is not valid for {Name}{WhyNot(inference.Method)}.\n" +
                $"Use one of: {string.Join(", ", InferenceMethods.Append(InferenceMethod.None).Select(Phrase.Word))}.");
        }
    }

    /// <summary>Throws an <see cref="InvalidOptionException"/> for an option of the method's own that is wrong on any panel.</summary>
    internal virtual void ValidateOptions()
    {
    }

    /// <summary>A warning to give beforehand, from a method whose work grows faster than the panel and will be long on this one.</summary>
    internal virtual Note? LongRun(Panel panel) => null;

    /// <summary>The reason to refuse a kind of inference, starting with ": ", or empty.</summary>
    internal virtual string WhyNot(InferenceMethod method) => "";

    /// <summary>The method's own options, as the result records them.</summary>
    internal abstract Fields Settings();

    /// <summary>Fits the model to a panel that has a treated unit and suits the <see cref="Traits"/>.</summary>
    internal abstract FittedModel Solve(Panel panel, FitContext context);

    /// <summary>Does the same for a panel with subgroups.</summary>
    internal virtual FittedModel SolveSubgroups(Panel panel, FitContext context) => SubgroupSplit.Solve(this, panel, context);

    /// <summary>Adds to the fits of the subgroups any inference that belongs to the method's family.</summary>
    internal virtual FittedModel Combine(SubgroupModel fits) => fits;

    private protected static void ValidateLambda(double? lambda) => InvalidOptionException.ThrowUnless(
        lambda is null or (>= 0 and < double.PositiveInfinity), $"--lambda must be 0 or more, but is {Phrase.Exact(lambda ?? 0)}.");

    private void Refuse(bool given, Traits needed, string option) =>
        InvalidOptionException.ThrowUnless(
            !given || Traits.HasFlag(needed), $"{Name} cannot use {option}. Leave it out, or use another method.");
}
