using Ceteris.Cli.Flags;
using Ceteris.IO.Writing;
using Ceteris.Reporting;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris study FILE</c>.</summary>
internal sealed class StudyCommand : PanelCommand
{
    public static Verb Create()
    {
        var command = new StudyCommand();
        var verb = new Verb(
            "study",
            "Find which method and which interval to trust on this panel, by trying them where the true effect is zero.",
            $"ceteris study panel.csv {Columns}");
        command.Input.AddTo(verb, Opt.CrossSections, Opt.Subgroup, Opt.SubgroupUnits, Opt.Cell, Opt.Spend, Opt.End);
        return command.Finish(verb.With("Study", [.. new PlaceboStudy().Describe(), Solver]), checks: false);
    }

    protected override void Run(Call call)
    {
        PlaceboStudy study = call.Read(new PlaceboStudy());
        study = study with { Methods = WithSolver(call, study.Methods, Opt.Methods) };
        study.Validate();
        PanelColumns columns = PanelFlags.Columns(call, study.Methods) with { TreatmentIsOptional = true };
        if (study.Assignment.ColumnName is { } column)
        {
            columns = columns with { Extras = [.. columns.Extras, column], ExtrasOption = $"{Opt.Assignment}" };
        }

        Panel panel = Read(call, columns);
        StudyResult result = call.Terminal.WithProgress(progress => study.Run(panel, progress, call.Cancellation));
        Report.Write(call, () => result.Plots(), source => result.ToHtml(source));
        Output.Write(call, new Printable(() => StudyText.Summarize(result), () => StudyDocument.Of(result), result.Notes)
        {
            Table = () => StudyDocument.Main(result),
            Tables = () => StudyDocument.Tables(result),
            Caption = StudyDocument.Caption(result),
        });
    }
}
