using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Cli.Methods;
using Ceteris.Experiments;
using Ceteris.Messages;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris design KIND</c>.</summary>
internal static class DesignCommand
{
    public static Verb Create() =>
        new("design", "Plan an experiment, and write its schedule.", "ceteris design switchback --periods 120 --carryover 2 --format csv")
        {
            SwitchbackVerb(),
            RolloutVerb(),
            AdaptiveVerb(),
        };

    private static Verb SwitchbackVerb()
    {
        (Option<int?> periods, Option<int?> carryover, Option<long?> seed) = (Periods(), ExperimentMethods.Carryover(), Flag.Seed(1));
        var output = new DesignOutput();
        const string Summary = "One unit, switched on and off by a coin at the best points.";
        Verb verb = Kind("switchback", Summary, "--periods 120 --carryover 2 --seed 7", call =>
        {
            output.Check(call, []);
            SwitchbackPlan plan = new SwitchbackDesign
            {
                Periods = Required(call, periods),
                Carryover = Required(call, carryover),
                Seed = call.Get(seed) ?? 1,
            }.Plan(call.Cancellation);
            output.Write(call, plan);
        });
        return output.AddTo(verb.With("Design", periods, carryover, seed));
    }

    private static Verb RolloutVerb()
    {
        (Option<int?> periods, Option<int?> carryover, Option<long?> seed) = (Periods(), ExperimentMethods.Carryover(), Flag.Seed(1));
        Option<string?> history = Flag.Text(
            "--history", "FILE", "Or their outcomes before the experiment, to stratify by latent loadings.");
        Option<string[]> covariates = Flag.List("--covariates", "Columns of the roster or the history to stratify by.");
        Option<int?> factors = Flag.Whole("--factors", "The history's factors to stratify by. Default: those that stand out of the noise.");
        Option<int?> size = Flag.Whole("--stratum-size", "The fewest units in a stratum. Default: one for each period.");
        (var inputs, var output) = (new DesignInputs(history), new DesignOutput());
        const string Summary = "Many units that adopt for good, in the best shares.";
        Verb verb = Kind("rollout", Summary, "--periods 10 --carryover 2 --units 200 --seed 7", call =>
        {
            output.Check(call, inputs.Check(call));
            InvalidOptionException.ThrowUnless(
                !call.Has(history) || !inputs.ListsUnits(call), "--history gives the units. Leave out --units and --roster.");
            var design = new RolloutDesign
            {
                Periods = Required(call, periods),
                Carryover = Required(call, carryover),
                Factors = call.Get(factors),
                StratumSize = call.Get(size),
                Seed = call.Get(seed) ?? 1,
            };
            string[] traits = call.Get(covariates) ?? [];
            Panel? known = inputs.Outcomes(call, Treatment.None, traits) ?? inputs.Roster(call, traits);
            InvalidOptionException.ThrowUnless(
                known is not null || traits.Length == 0, "--covariates needs a file: --roster or --history.");
            InvalidOptionException.ThrowUnless(
                known is not null || inputs.ListsUnits(call) || !call.Has(seed),
                "--seed draws the units' dates, so it needs --units, --roster or --history.");
            output.Write(call, known is not null ? design.Stratify(known, call.Cancellation)
                : inputs.Names(call) is { } names ? design.Assign(names, call.Cancellation)
                : design.Plan(call.Cancellation));
        });
        inputs.AddTo(verb.With("Design", periods, carryover, factors, size, seed), covariates);
        return output.AddTo(verb);
    }

    private static Verb AdaptiveVerb()
    {
        var usual = new AdaptiveDesign { Periods = 0, TargetStandardError = 0 };
        Option<int?> periods = Flag.Whole("--periods", "The most periods that it may run. Required.");
        Option<double?> target = Flag.Number("--target-se", "The effect's standard error at which it stops. Required.");
        Option<int?> least = Flag.Whole("--minimum-periods", "The periods that it runs before it adapts or stops.", usual.MinimumPeriods);
        Option<double?> share = Flag.Number("--fixed-share", "The share of the units that keep a fixed schedule.", usual.FixedShare);
        Option<double?> level = Flag.Number("--level", "The confidence level.", usual.Level);
        Option<long?> seed = Flag.Seed(usual.Seed);
        Option<string?> log = Flag.Text("--log", "FILE", "The outcomes and treatments so far, from the first period.");
        Option<string?> treatment = Flag.Text("--treatment", "COLUMN", "The treatment in --log. Default: treatment or treated.");
        (var inputs, var output) = (new DesignInputs(log), new DesignOutput());
        const string Summary = "A roll-out that stops once it is precise enough. Run it after every period.";
        Verb verb = Kind("adaptive", Summary, "--periods 20 --target-se 0.1 --log log.csv", call =>
        {
            output.Check(call, inputs.Check(call));
            InvalidOptionException.ThrowUnless(call.Has(log) || !call.Has(treatment), "--treatment needs --log.");
            var design = new AdaptiveDesign
            {
                Periods = Required(call, periods),
                TargetStandardError = Required(call, target),
                MinimumPeriods = call.Get(least) ?? usual.MinimumPeriods,
                FixedShare = call.Get(share) ?? usual.FixedShare,
                Level = call.Get(level) ?? usual.Level,
                Seed = call.Get(seed) ?? usual.Seed,
            };
            design.Validate();
            Panel? data = inputs.Outcomes(call, call.Get(treatment) is { } column ? Treatment.Column(column) : null, covariates: []);
            output.Write(call, Step(design, inputs.Names(call), data, call.Cancellation));
        });
        inputs.AddTo(verb.With("Design", periods, target, least, share, level, seed), treatment);
        return output.AddTo(verb);
    }

    private static AdaptiveStep Step(AdaptiveDesign design, IReadOnlyList<string>? units, Panel? log, CancellationToken cancellation)
    {
        if (log is null)
        {
            return design.Start(units ?? throw new InvalidOptionException("Give --units or --roster to start, or --log to go on."));
        }

        return units?.Except(log.Units).Concat(log.Units.Except(units)).FirstOrDefault() is not { } odd
            ? design.Continue(log, cancellation)
            : throw new DesignException(
                "log-not-from-design",
                $"The log must hold the design's units, but only one of the two has {Phrase.Quote(odd)}. Correct either.")
            { Unit = odd };
    }

    private static Option<int?> Periods() => Flag.Whole("--periods", "The length of the experiment. Required.");

    private static Verb Kind(string name, string description, string example, Action<Call> run) =>
        new(name, description, $"ceteris design {name} {example} --format csv") { Family = "Designs", Run = run };

    private static T Required<T>(Call call, Option<T?> option)
        where T : struct => call.Get(option) ?? throw new InvalidOptionException(
            $"{option.Name} is needed. {option.Description!.Replace(" Required.", "", StringComparison.Ordinal)}");
}
