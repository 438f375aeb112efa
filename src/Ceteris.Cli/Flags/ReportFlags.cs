using System.Security.Cryptography;
using System.Text;
using Ceteris.Cli.Commands;
using Ceteris.Cli.Output;
using Ceteris.Messages;
using Ceteris.Reporting;

namespace Ceteris.Cli.Flags;

/// <summary>The kinds of file that a plot can be.</summary>
internal enum PlotFormat
{
    Svg,
    Png,
}

/// <summary>The options that ask for a report and for plots. Nothing of the reporting library loads unless one is given.</summary>
internal sealed class ReportFlags
{
    private static readonly OptionDescription Report =
        Flag.Own("report", "FILE.html", "Also write a report, in one file that needs no network.");
    private static readonly OptionDescription Plots = Flag.Own("plots", "DIR", "Also write each plot as a file in this folder.");
    private static readonly OptionDescription Format =
        Flag.Own("plotFormat", "The plots' format. A PNG is 2,160 pixels wide, and on Linux needs fontconfig and a font.", PlotFormat.Svg);
    private static readonly OptionDescription Checks = Flag.Own(
        "checks",
        "",
        "Check the fit, the weights, each control, backdating, placebos and tuning. A report has these checks unless this is false.",
        OptionKind.Boolean);

    private string? _input, _output, _hash;
    private Panel? _panel;

    /// <summary>The options that name what to write.</summary>
    public static OptionDescription[] Outputs { get; } = [Report, Plots, Format];

    /// <summary>Adds the options; <paramref name="checks"/> is for a command that makes estimates.</summary>
    public static void AddTo(Verb verb, bool checks = false) =>
        verb.With("Report", checks ? [Checks] : []).With("Report", Outputs);

    public static bool WantsChecks(Call call, bool usually = false) =>
        call.Has(Checks) ? call.Get<bool>(Checks) : usually || call.Has(Report);

    /// <summary>Refuses what cannot be written, before any work is spent. The input is <see langword="null"/> for standard input.</summary>
    public void Check(Call call, string? input)
    {
        (_input, _output) = (input, call.Get(OutputFlags.Target));
        InvalidOptionException.ThrowUnless(call.Has(Plots) || !call.Has(Format), "--plot-format needs --plots.");
        InvalidOptionException.ThrowUnless(
            call.Get(Plots) is not { } folder || (folder is not ("" or "-") && !File.Exists(folder)),
            $"--plots must name a folder, but {Phrase.Quote(call.Get(Plots))} is not one.");
        InvalidOptionException.ThrowUnless(
            call.Get(Report) != "-", "--report must name a file, because the result goes to standard output.");
        CheckFile(call.Get(Report), "--report");
    }

    /// <summary>Refuses a report that would overwrite a further input.</summary>
    public static void Protect(Call call, string? input) => OutputFile.Check(call.Get(Report), "--report", input);

    /// <summary>Reads the input, and takes its hash if there is to be a report.</summary>
    public T Reading<T>(Call call, Func<Call, T> read)
    {
        if (!call.Has(Report))
        {
            return read(call);
        }

        T data = read(_input is null ? WithHashedInput(call) : call);
        (_hash, _panel) = (_input is null ? _hash : HashOf(_input), data as Panel);
        return data;
    }

    public void Write(Call call, Func<IEnumerable<Plot>> plots, Func<ReportSource, string> report)
    {
        if (call.Capture is { } capture)
        {
            (capture.Plots, capture.Report) = (plots, report);
            return;
        }

        if (call.Get(Plots) is { } folder)
        {
            WritePlots(call, folder, plots());
        }

        if (call.Get(Report) is { } path)
        {
            string command = ShellWords.Command(call.Arguments.Tokens);
            string? input = _input ?? (call.Arguments.Tokens.Any(token => token.Value == "-") ? "standard input" : null);
            string html = report(
                new ReportSource { Command = command, Input = input, InputHash = _hash, Spelling = Spelling.Shell }.Of(_panel));
            OutputFile.Write(call, path, stream => stream.Write(Encoding.UTF8.GetBytes(html)));
        }
    }

    /// <summary>A pipe has no length, and cannot be read a second time. A folder has no bytes of its own.</summary>
    private static string? HashOf(string path)
    {
        using FileStream? file = new FileInfo(path) is { Exists: true, Length: > 0 }
            ? new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite)
            : null;
        return file is { CanSeek: true } ? Convert.ToHexStringLower(SHA256.HashData(file)) : null;
    }

    private Call WithHashedInput(Call call)
    {
        var copy = new MemoryStream();
        call.Terminal.Input.CopyTo(copy);
        (_hash, copy.Position) = (Convert.ToHexStringLower(SHA256.HashData(copy.GetBuffer().AsSpan(0, (int)copy.Length))), 0);
        return call with { Terminal = call.Terminal with { Input = copy } };
    }

    private void CheckFile(string? path, string option)
    {
        OutputFile.Check(path, option, _input);
        InvalidOptionException.ThrowUnless(
            path is null || string.IsNullOrEmpty(_output) || !Places.AreSame(path, _output),
            $"--output and {option} would both write {path}. Name another file.");
    }

    private void WritePlots(Call call, string folder, IEnumerable<Plot> plots)
    {
        PlotFormat format = call.Get<PlotFormat?>(Format) ?? PlotFormat.Svg;
        (string Path, Plot Plot)[] files = [.. plots.Select(plot => (Path.Combine(folder, $"{plot.Name}.{Phrase.Word(format)}"), plot))];
        Directory.CreateDirectory(folder);
        Array.ForEach(files, file => CheckFile(file.Path, "--plots"));
        foreach ((string path, Plot plot) in files)
        {
            OutputFile.Write(
                call, path, stream => stream.Write(format == PlotFormat.Png ? plot.ToPng() : Encoding.UTF8.GetBytes(plot.ToSvg())));
        }
    }
}
