using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;

namespace Ceteris.Cli.Commands;

/// <summary>A command that reads a panel, and writes a result and its report.</summary>
internal abstract class PanelCommand
{
    /// <summary>The usual columns in an example.</summary>
    protected const string Columns = "--unit state --time year --outcome sales --treatment treated";

    protected PanelFlags Input { get; } = new();

    protected OutputFlags Output { get; } = new();

    protected ReportFlags Report { get; } = new();

    /// <summary>The one option of the methods that <c>study</c> and <c>power</c> take as a flag, for all methods that have it.</summary>
    protected static OptionDescription Solver => MethodCatalog.Methods[0].Estimator.Describe(Opt.Solver).Single();

    protected static Estimator[] WithSolver(Call call, IEnumerable<Estimator> methods, OptionName option)
    {
        static bool Solves(Estimator method) => method.Options().Any(own => own.Name == Solver.Name && own.When(method));
        InvalidOptionException.ThrowUnless(
            !call.Has(Solver) || methods.Any(Solves), $"No method in {option} uses {Opt.Solver}. Leave it out.");
        return [.. methods.Select(method => Solves(method) ? call.Read(method) : method)];
    }

    /// <summary>Adds the options that come last in the help.</summary>
    protected Verb Finish(Verb verb, bool checks)
    {
        verb.Run = call => (call.Has(GroupRun.By) ? RunGroups : (Action<Call>)Run)(call);
        OutputFlags.AddTo(verb.With(PanelFlags.Data, GroupRun.By).With("Request", Call.RequestFile));
        ReportFlags.AddTo(verb, checks);
        return verb;
    }

    protected abstract void Run(Call call);

    /// <summary>Refuses an output that cannot be written or would replace an input, and only then reads the panel.</summary>
    protected Panel Read(Call call, PanelColumns columns)
    {
        if (call.Capture?.Supply is { } group)
        {
            return group(columns);
        }

        Output.Check(call, Input.Path(call));
        Report.Check(call, Input.Path(call));
        Protect(call, call.Get(Call.RequestFile));
        Protect(call, call.NeighborFile);
        return Report.Reading(call, source => PanelFlags.Read(source, Input.Path(call), Counted(call, columns)));
    }

    /// <summary>Refuses an output that would replace a further input.</summary>
    protected void Protect(Call call, string? input)
    {
        Output.Check(call, input);
        ReportFlags.Protect(call, input);
    }

    private static PanelColumns Counted(Call call, PanelColumns columns) => columns with { RowCounts = call.Capture?.RowCounts };

    private void RunGroups(Call call)
    {
        IEnumerable<OptionDescription> tables =
            call.Verb.Described.Values.Select(entry => entry.Option).Where(option => option.Kind == OptionKind.Panel);
        foreach (OptionDescription option in ReportFlags.Outputs.Concat(tables))
        {
            InvalidOptionException.ThrowUnless(
                !call.Has(option), $"{option.Reference} is for one analysis. In place of {Opt.By}, pick one group with {Opt.Where}.");
        }

        (string by, string? path) = (call.Get(GroupRun.By)!, Input.Path(call));
        Output.Check(call, path);
        Protect(call, call.Get(Call.RequestFile));
        Protect(call, call.NeighborFile);
        List<GroupOutcome> outcomes = GroupRun.Run(call, Run, columns => PanelFlags.Split(call, path, Counted(call, columns), by));
        call.Capture?.Source = (path, [.. outcomes.Select(outcome => outcome.Panel).OfType<Panel>()]);
        call.Capture?.Groups = [.. outcomes.Select(outcome => outcome.Group.Origin)];
        Output.Write(call, new GroupReport(by.Trim(), outcomes).ToPrintable());
        if (call.Capture is null && outcomes.TrueForAll(outcome => outcome.Result is null))
        {
            throw new DesignException(Codes.GroupRefused, "Every group was refused, for the reasons above.");
        }
    }
}
