using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Inference;

/// <summary>One measurement of a fitted model's uncertainty: what every method of inference works from.</summary>
internal sealed record InferenceRun(Estimator Estimator, FittedModel Model, Aggregator Aggregator, FitContext Context)
{
    public InferenceOptions Options => Context.Options;

    public Clustering Clusters => Model.Panel.Clusters;

    /// <summary>Chooses the method if the user did not, and runs it.</summary>
    public Uncertainty Run()
    {
        InferenceMethod method = Options.Method == InferenceMethod.Auto ? Model.DefaultInference : Options.Method;
        Note[] notes = [];
        if (Options.Method == InferenceMethod.Auto && method == InferenceMethod.Placebo && !PlaceboScheme.IsPossible(Clusters)
            && Clusters.TreatedCount > 1 && Estimator.InferenceMethods.Contains(InferenceMethod.Bootstrap))
        {
            method = InferenceMethod.Bootstrap;
            notes =
            [
                Note.Info(
                    "placebo-impossible", $"There are too few never-treated {Clusters.Noun}s for placebos, so the bootstrap is used."),
            ];
        }

        Options.RequireUsedBy(method);
        Uncertainty found = method == InferenceMethod.None ? PointEstimates() : Model.Infer(method, this);
        InvalidOptionException.ThrowUnless(
            Options.Interval is null || Options.Interval == found.Interval,
            $"--se {Phrase.Word(method)} gives no {Phrase.Word(Options.Interval.GetValueOrDefault())} interval. " +
            "Leave --interval out, or use --se bootstrap or placebo.");
        return found with { Notes = [.. notes, .. found.Notes] };
    }

    /// <summary>Refuses a method that sees noise only in the differences between treated units, where there is one.</summary>
    public void RequireTwoTreated(string method)
    {
        if (Clusters.TreatedCount < 2)
        {
            string unit = Model.Panel.UnitName(Model.Panel.Treated[0]);
            throw new DesignException(
                "one-treated-unit",
                $"{method} needs at least two treated {Clusters.Noun}s, but there is one, " +
                $"{(Model.Panel.Treated.Length > 1 ? "that of " : "")}{unit}. " +
                (Estimator.InferenceMethods.Contains(InferenceMethod.Placebo)
                    ? "Use --se placebo."
                    : "Use --se none, or sdid with --se placebo."))
            { Unit = unit };
        }
    }

    /// <summary>A warning where a method that needs many treated and untreated units has few.</summary>
    public IEnumerable<Note> FewClusterNotes()
    {
        if (Clusters.TreatedCount < 5)
        {
            yield return Note.Warning(
                "few-treated-units",
                $"With {Phrase.Count(Clusters.TreatedCount, $"treated {Clusters.Noun}")}, these intervals tend to be too narrow.");
        }
        else if (Clusters.TreatedCount < 10)
        {
            yield return Note.Info(
                "small-sample",
                $"With {Phrase.Count(Clusters.TreatedCount, $"treated {Clusters.Noun}")}, these intervals can be somewhat too narrow: " +
                "one of 95% may cover about 90% of the time, or less.");
        }

        if (Clusters.Count - Clusters.TreatedCount is var controls and > 0 and < 5)
        {
            yield return Note.Warning(
                "few-controls", $"With {Phrase.Count(controls, $"never-treated {Clusters.Noun}")}, these intervals tend to be too narrow.");
        }
    }

    private Uncertainty PointEstimates() => new(InferenceMethod.None, [.. Aggregator.Values.Select(value => new Effect(value))])
    {
        Notes = [Note.Info("no-inference", "No standard errors or intervals were asked for.")],
    };
}
