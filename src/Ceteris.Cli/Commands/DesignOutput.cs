using Ceteris.Cli.Flags;
using Ceteris.Experiments;
using Ceteris.IO.Writing;
using Ceteris.Reporting;
using Ceteris.Results;

namespace Ceteris.Cli.Commands;

/// <summary>Writes a plan. As CSV, Markdown or LaTeX it is the schedule.</summary>
internal sealed class DesignOutput
{
    private readonly OutputFlags _output = new();
    private readonly ReportFlags _report = new();

    public static Verb AddTo(Verb verb)
    {
        OutputFlags.AddTo(verb);
        ReportFlags.AddTo(verb);
        return verb;
    }

    public void Check(Call call, string[] inputs)
    {
        foreach (string? input in inputs.DefaultIfEmpty())
        {
            _output.Check(call, input);
            _report.Check(call, input);
        }
    }

    public void Write(Call call, SwitchbackPlan plan)
    {
        _report.Write(call, () => plan.Plots(), source => plan.ToHtml(source));
        Print(call, () => PlanText.Of(plan), () => DesignDocuments.Of(plan), plan.Notes, plan.Schedule);
    }

    public void Write(Call call, RolloutPlan plan)
    {
        _report.Write(call, () => plan.Plots(), source => plan.ToHtml(source));
        Print(call, () => PlanText.Of(plan), () => DesignDocuments.Of(plan), plan.Notes, plan.Schedule);
    }

    /// <summary>Once the experiment is over there is no schedule, and the table is the estimate.</summary>
    public void Write(Call call, AdaptiveStep step)
    {
        _report.Write(call, () => step.Plots(), source => step.ToHtml(source));
        ResultTable table = step.Att is { } att
            ? FieldTables.Of([EstimateDocument.Of(att).With("periodsRun", step.PeriodsRun)])
            : step.Schedule;
        Print(call, () => PlanText.Of(step), () => DesignDocuments.Of(step), step.Notes, table);
    }

    private void Print(Call call, Func<string> text, Func<Fields> document, IEnumerable<Note> notes, ResultTable table) =>
        _output.Write(call, new Printable(text, document, notes) { Table = () => table });
}
