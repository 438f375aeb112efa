using Ceteris.Cli.Flags;
using Ceteris.Cli.Output;
using Ceteris.IO.Writing;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris simulate NAME</c>.</summary>
internal static class SimulateCommand
{
    private static readonly OptionDescription Start =
        Flag.Own(Opt.Start.Name, "N", "The first treated period; by default the last fifth is treated.", OptionKind.Integer);

    public static Verb Create() =>
        new("simulate", "Write a simulated panel with a known effect, as CSV.", "ceteris simulate block --output panel.csv")
        {
            LatentFactors("block", "Latent factors; all treated units start together.", staggered: false),
            LatentFactors("staggered", "Latent factors; treated units start in cohorts.", staggered: true),
            Design(
                "xu",
                "Xu's (2017) design: two factors, two covariates and a growing effect.",
                new InteractiveEffectsPanel().Describe(),
                call => call.Read(new InteractiveEffectsPanel()).Generate(call.Cancellation)),
            Of("state-policy", "Soft drinks sold in 40 invented states, one of which taxes them from 2014.", new StatePolicyScenario()),
            Of("county-rollout", "Jobs in the counties of 48 invented states, 18 of which adopt a subsidy.", new CountyRolloutScenario()),
            Of("geo-test", "Weekly revenue in 40 invented markets, and a campaign in those that you name.", new GeoTestScenario()),
        };

    private static Verb Of(string name, string description, Scenario usual) =>
        Subcommand(name, description, "Scenarios, as a real file would look", usual.Describe(), call =>
        {
            ResultTable rows = call.Read(usual).Generate();
            return stream =>
            {
                using var writer = new StreamWriter(stream, leaveOpen: true);
                TableCsv.Write(rows, writer);
            };
        });

    /// <summary>A subcommand that writes the panel which <paramref name="generate"/> makes from its options.</summary>
    private static Verb Design(string name, string description, IEnumerable<OptionDescription> options, Func<Call, Panel> generate) =>
        Subcommand(name, description, "Designs", options, call =>
        {
            Panel panel = generate(call);
            return stream => PanelCsv.Write(panel, stream, call.Cancellation);
        });

    /// <summary>The draws come before the file is opened, so that a refusal leaves none behind.</summary>
    private static Verb Subcommand(
        string name, string description, string family, IEnumerable<OptionDescription> options, Func<Call, Action<Stream>> draw) =>
        new Verb(name, description, $"ceteris simulate {name} --seed 7 --output panel.csv")
        {
            Family = family,
            Run = call =>
            {
                OutputFile.Check(call.Get(OutputFlags.Target), "--output", input: null);
                OutputFile.Write(call, call.Get(OutputFlags.Target), draw(call));
            },
        }.With("Options", [.. options, OutputFlags.Target]);

    /// <summary>The defaults of who is treated and when follow the panel's size.</summary>
    private static Verb LatentFactors(string name, string description, bool staggered)
    {
        string count = $"The number of treated units; by default {(staggered ? "three tenths" : "a tenth")} of all.";
        IEnumerable<OptionDescription> options = new LatentFactorPanel().Describe().Select(option =>
            option.Name == Opt.TreatedCount.Name ? option with { Default = null, Help = count }
            : option.Reference != Opt.Starts ? option
            : staggered ? option with { Help = "The cohorts' first treated periods; by default three in the second half." } : Start);
        return Design(name, description, options, call =>
        {
            LatentFactorPanel size = call.Read(new LatentFactorPanel());
            (int n, int t) = (size.Units, size.Periods);
            return call.Read(new LatentFactorPanel
            {
                TreatedUnits = Math.Max(1, staggered ? 3 * (n / 10) : n / 10),
                Starts = staggered ? [(t / 2) + 1, (2 * t / 3) + 1, (5 * t / 6) + 1] : call.Get<int?>(Start) is { } one ? [one] : [],
            }).Generate(call.Cancellation);
        });
    }
}
