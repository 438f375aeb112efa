using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.Inference;
using Ceteris.Panels;

namespace Ceteris.Cli.Commands;

/// <summary>What came of one group of <c>--by</c>: a result, or the reason why there is none.</summary>
internal sealed record GroupOutcome(PanelGroup Group, Panel? Panel, Printable? Result, CeterisException? Refusal);

/// <summary>Runs a command once for each group of <c>--by</c>.</summary>
internal static class GroupRun
{
    public static readonly OptionDescription By = new(
        Opt.By, "A column that divides the rows into groups, such as products. Each is analysed alone, and the results form one table.");

    /// <param name="call">The call.</param>
    /// <param name="run">The command.</param>
    /// <param name="split">Reads the groups. Only the command knows their columns, so its first run sets this off.</param>
    public static List<GroupOutcome> Run(Call call, Action<Call> run, Func<PanelColumns, PanelGroup[]> split) =>
        call.Terminal.WithProgress(progress =>
        {
            (PanelGroup[]? groups, List<GroupOutcome> outcomes) = (null, []);
            Terminal quiet = call.Terminal with { Messages = TextWriter.Null, Listener = null };
            while (groups is null || outcomes.Count < groups.Length)
            {
                Panel? panel = null;
                var capture = new Capture
                {
                    Tables = call.Capture?.Tables ?? [],
                    Supply = columns => panel = (groups ??= split(columns))[outcomes.Count].Build(call.Cancellation),
                };
                try
                {
                    run(call with { Capture = capture, Terminal = quiet });
                    outcomes.Add(new GroupOutcome(groups![outcomes.Count], panel, capture.Result, null));
                }
                catch (CeterisException refusal) when (groups is not null)
                {
                    outcomes.Add(new GroupOutcome(groups[outcomes.Count], null, null, refusal));
                }

                progress?.Report(new FitProgress("groups", outcomes.Count, groups.Length));
            }

            return outcomes;
        });
}
