using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.IO;
using Ceteris.IO.Writing;
using Ceteris.Reporting;
using Ceteris.Sensitivity;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris sensitivity FILE</c>.</summary>
internal sealed class SensitivityCommand
{
    private static readonly SensitivityAnalysis Usual = new();

    private readonly OutputFlags _output = new();
    private readonly ReportFlags _report = new();
    private readonly Argument<string> _file = new("FILE")
    {
        Description =
            "An estimate saved as JSON, or a table with the columns eventTime, estimate, cov1, cov2 and so on; - for standard input.",
    };

    public static Verb Create()
    {
        var command = new SensitivityCommand();
        var verb = new Verb(
            "sensitivity",
            "Find how far trends would have to depart from parallel to explain an effect. It reads a saved estimate, or a table of " +
            "estimates and their covariance.",
            "ceteris sensitivity result.json --restriction relative --target average")
        {
            command._file,
        };
        verb.Run = command.Run;
        OutputFlags.AddTo(verb.With("Analysis", Usual.Describe()).With(PanelFlags.Spelled, new ReadOptions().Describe())
            .With("Request", Call.RequestFile));
        ReportFlags.AddTo(verb);
        return verb;
    }

    private void Run(Call call)
    {
        SensitivityAnalysis analysis = call.Read(Usual);
        analysis.Validate();
        string? path = call.Arguments.GetRequiredValue(_file) is var given and not "-" ? given : null;
        _output.Check(call, path);
        _output.Check(call, call.Get(Call.RequestFile));
        _report.Check(call, path);
        ReportFlags.Protect(call, call.Get(Call.RequestFile));

        ReadOptions reading = call.Read(new ReadOptions());
        EventStudyEstimates estimates = _report.Reading(call, source => path is null
            ? EventStudyFile.ReadStream(source.Terminal.Input, reading, call.Cancellation)
            : EventStudyFile.Read(path, reading, call.Cancellation));
        call.Capture?.Source = (path, []);
        SensitivityResult result = analysis.RunOnTable(estimates, call.Cancellation);
        _report.Write(call, () => result.Plots(), source => result.ToHtml(source));
        _output.Write(call, new Printable(() => SensitivityText.Summarize(result), () => SensitivityDocument.Of(result), result.Notes)
        {
            Table = () => SensitivityDocument.Main(result),
            Tables = () => SensitivityDocument.Tables(result),
            Caption = SensitivityDocument.Caption(result),
        });
    }
}
