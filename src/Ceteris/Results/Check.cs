using Ceteris.Messages;

namespace Ceteris.Results;

/// <summary>The checks of an estimate.</summary>
public enum CheckKind
{
    /// <summary>How closely the counterfactual follows the treated units before treatment.</summary>
    Fit,

    /// <summary>How concentrated the controls' weights are, and which controls have most influence on the estimate.</summary>
    Weights,

    /// <summary>The estimate without each control that has weight.</summary>
    LeaveOneOut,

    /// <summary>The estimate with treatment moved into the periods before it.</summary>
    Backdating,

    /// <summary>The estimate with never-treated units in the place of the treated ones.</summary>
    Placebos,

    /// <summary>The estimate under other penalties or ranks.</summary>
    Tuning,

    /// <summary>The weight of the treated units' neighbours, and the estimate without them.</summary>
    Neighbors,
}

/// <summary>What a check's rule makes of its numbers.</summary>
public enum CheckVerdict
{
    /// <summary>The rule found nothing, which does not prove any assumption.</summary>
    NoConcern,

    /// <summary>The rule found a reason to doubt the estimate.</summary>
    Concern,

    /// <summary>The check does not apply to the method, or the panel cannot support it.</summary>
    NotRun,
}

/// <summary>One check of an estimate: its numbers, and a sentence computed from them.</summary>
public sealed class Check
{
    internal Check(CheckKind kind, CheckVerdict verdict, string summary) => (Kind, Verdict, Text) = (kind, verdict, summary);

    internal Check(CheckKind kind, bool concern, string summary)
        : this(kind, concern ? CheckVerdict.Concern : CheckVerdict.NoConcern, summary)
    {
    }

    /// <summary>Which check it is.</summary>
    public CheckKind Kind { get; }

    /// <summary>Whether it raises a concern.</summary>
    public CheckVerdict Verdict { get; }

    /// <summary>The finding in words, or the reason that the check was not run.</summary>
    public string Summary => Spelling.CSharp.Of(Text);

    /// <summary>The statistics that the rule uses, under their names in JSON.</summary>
    public IReadOnlyDictionary<string, object?> Details { get; internal init; } = new Fields().Freeze();

    /// <summary>A row for each period, control, placebo or setting, where the check has them.</summary>
    public ResultTable? Table { get; internal init; }

    /// <summary>For each row of the placebos' table, its gaps at the times of the estimate's event study.</summary>
    internal IReadOnlyList<double[]> Paths { get; init; } = [];

    /// <summary>The column of the table that holds the penalty or rank which the check varied.</summary>
    internal string Setting { get; init; } = "";

    /// <summary>The summary, for a front end to spell.</summary>
    internal string Text { get; }

    internal string Title => Kind switch
    {
        CheckKind.Fit => "Fit before treatment",
        CheckKind.Weights => "Concentration of weights",
        CheckKind.LeaveOneOut => "Leaving out controls",
        CheckKind.Backdating => "Backdated treatment",
        CheckKind.Placebos => "Placebo units",
        CheckKind.Neighbors => "Neighbours of treated units",
        _ => "Other penalties or ranks",
    };

    internal string VerdictText => Phrase.Word(Verdict).Replace('-', ' ');

    /// <summary>The check's name, its verdict and its sentence.</summary>
    public override string ToString() => $"{Title} ({VerdictText}): {Summary}";

    internal static Check NotRun(CheckKind kind, string reason) => new(kind, CheckVerdict.NotRun, reason.Replace('\n', ' '));
}
