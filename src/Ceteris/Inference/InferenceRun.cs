using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>One measurement of a fitted model's uncertainty: what every method of inference works from.</summary>
internal sealed record InferenceRun(Estimator Estimator, FittedModel Model, Aggregator Aggregator, FitContext Context)
{
    public InferenceOptions Options => Context.Options;

    /// <summary>The method that the user named. A run under other options keeps it.</summary>
    public InferenceMethod Asked { get; } = Context.Options.Method;

    /// <summary>Whether no procedure was named, so that a band from the spread of clusters is free to allow for their number.</summary>
    public bool AdjustsBands => Options.Method == InferenceMethod.Auto && Model.ComparesClusters && Sample.Fewer >= OwnNoise.Few;

    public Clustering Clusters => Model.Panel.Clusters;

    public EffectiveSample Sample => field ??= new EffectiveSample(Estimator, Model.Panel, Aggregator, Model.ControlCount);

    public SetScales Scales => field ??= new SetScales(this);

    /// <summary>What placebos for the treated units that the result covers are made from.</summary>
    public PlaceboPool PlaceboPool => field ??= new PlaceboPool(Model.Panel, Sample.Units);

    /// <summary>Whether a roll-out has a cohort that is too small for the model's analytic errors.</summary>
    public bool HasSmallCohort =>
        Model.CentresByCohort && Sample.Cohorts.Length > 1 && Sample.Cohorts.Any(cohort => cohort.Effective < EffectiveSample.Many);

    /// <summary>The same run under other options.</summary>
    public InferenceRun With(InferenceOptions options) => this with { Context = Context with { Options = options } };

    /// <summary>Chooses the method if the user did not, and runs it.</summary>
    public Uncertainty Run() => Options.Method switch
    {
        InferenceMethod.None => PointEstimates(Note.Info(Codes.NoInference, "No standard errors or intervals were asked for.")),
        InferenceMethod.Auto => AutoInference.Run(this),
        var method => WithWarnings(Infer(method)),
    };

    /// <summary>Runs one method.</summary>
    public Uncertainty Infer(InferenceMethod method)
    {
        Options.RequireUsedBy(method);
        if (Clusters.Count < 3 && Model.ComparesClusters && method is not (InferenceMethod.Conformal or InferenceMethod.TTest))
        {
            throw new DesignException(
                Codes.TooFewClusters,
                $"Two {Clusters.Noun}s cannot give standard errors: whatever else moved one of them cannot be told from the effect.\n" +
                (Clusters.Noun == "unit" ? "Add units" : "Add clusters, or cluster more finely if their errors are independent") +
                $", or use {Opt.Se:none}.");
        }

        Uncertainty found = method == InferenceMethod.Calibrated ? Calibrate() : Model.Infer(method, this);
        InvalidOptionException.ThrowUnless(
            Options.Interval is null || Options.Interval == found.Interval,
            $"{Opt.Se.Is(method)} gives no {Phrase.Word(Options.Interval.GetValueOrDefault())} interval here. " +
            $"Leave {Opt.Interval} out, or use {Opt.Se:bootstrap} or placebo.");
        if (method is InferenceMethod.Analytic or InferenceMethod.Jackknife or InferenceMethod.Bootstrap && AdjustsBands)
        {
            found = found with { BandMultipliers = Bands.ForEstimatedErrors(this, found.BandMultipliers) };
        }

        return LeadBands.Check(this, DegenerateIntervals.Guard(this, found));
    }

    /// <summary>Adds the warning that a published procedure is too confident on this panel.</summary>
    public Uncertainty WithWarnings(Uncertainty found) => found with { Notes = [.. found.Notes, .. UnsafeInference.Notes(this, found)] };

    /// <summary>The estimates alone, with the reason.</summary>
    public Uncertainty PointEstimates(Note why)
    {
        InvalidOptionException.ThrowUnless(
            Options.Interval is null || Options.Method == InferenceMethod.Auto,
            $"{Opt.Se:none} gives no interval, so leave {Opt.Interval} out.");
        return new(InferenceMethod.None, [.. Aggregator.Values.Select(value => new Effect(value))]) { Notes = [why] };
    }

    /// <summary>A fit that itself stopped short has its own warning, so its refits get none.</summary>
    public IEnumerable<Note> UnconvergedNotes(int refits) => refits == 0 || !Model.Converged
        ? []
        : [Note.Warning(Codes.RefitsNotConverged, $"In {Phrase.Count(refits, "refit")} the solver stopped short of the optimum.")];

    /// <summary>The placebos for the treated units that the result covers.</summary>
    public PlaceboScheme Placebos(int most) => new(PlaceboPool, most, Estimator);

    /// <summary>Refuses a method that sees noise only in the differences between treated units, where there is one.</summary>
    public void RequireTwoTreated(string method)
    {
        if (Sample.TreatedClusters < 2)
        {
            string unit = Model.Panel.UnitName(Sample.Units[0]);
            throw new DesignException(
                Codes.OneTreatedUnit,
                $"{method} needs at least two treated {Clusters.Noun}s, but there is one, " +
                $"{(Sample.Units.Length > 1 ? "that of " : "")}{unit}. " +
                (Estimator.InferenceMethods.Contains(InferenceMethod.Placebo)
                    ? $"Use {Opt.Se:calibrated} or placebo."
                    : $"Use {Opt.Se:none}, or sdid, which has placebos."))
            { Unit = unit };
        }
    }

    /// <summary>Placebos know only the first kind of cluster, so with two kinds no interval is narrower than the analytic one.</summary>
    private Uncertainty Calibrate()
    {
        Uncertainty found = CalibratedInference.Run(this);
        if (Model.Panel.Content.Rows?.SecondCluster is null)
        {
            return found;
        }

        static Effect Wider(Effect own, Effect other) => other.Upper - other.Lower > own.Upper - own.Lower ? other : own;
        return found with { Effects = [.. found.Effects.Zip(Model.Infer(InferenceMethod.Analytic, this).Effects, Wider)] };
    }
}
