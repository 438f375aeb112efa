using System.CommandLine;

namespace Ceteris.Cli.Flags;

/// <summary>The options that filter, divide, fold and complete the rows as they are read.</summary>
internal sealed class ShapingFlags
{
    private readonly Option<string?> _from = Flag.Text("--from", "PERIOD", "The first period to keep.");
    private readonly Option<string?> _to = Flag.Text("--to", "PERIOD", "The last period to keep.");
    private readonly Option<string?> _per = Flag.Text("--per", "COLUMN", "Divide the outcome by this column, for a rate.");
    private readonly Option<PeriodLength?> _every = Flag.Choice<PeriodLength>("--every", "Put dates into these periods, for --collapse.");
    private readonly Option<Fill?> _fill = Flag.Choice<Fill>("--fill", "The outcome of a cell without a row. Default: it is a gap.");

    public Option<string[]> Where { get; } = new("--where")
    {
        HelpName = "CONDITION",
        Description = "Keep the rows that meet it, such as 'region=North,South' or 'age>=18'. May be repeated.",
        Arity = ArgumentArity.OneOrMore,
    };

    /// <summary>Those that mean nothing to a table without outcomes.</summary>
    public Option[] OfOutcomes => [_from, _to, _per, _every, _fill];

    public Option[] All => [Where, .. OfOutcomes];

    public PanelColumns Apply(Call call, PanelColumns columns) => columns with
    {
        Where = call.Get(Where) ?? [],
        From = call.Get(_from),
        To = call.Get(_to),
        Per = call.Get(_per),
        Every = call.Get(_every),
        Fill = call.Get(_fill),
    };
}
