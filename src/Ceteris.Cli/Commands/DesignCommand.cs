using Ceteris.Cli.Flags;
using Ceteris.Experiments;
using Ceteris.Messages;

namespace Ceteris.Cli.Commands;

/// <summary><c>ceteris design KIND</c>.</summary>
internal static class DesignCommand
{
    private static readonly OptionName Units = DesignInputs.Count.Reference, Roster = DesignInputs.List.Reference;

    public static Verb Create() =>
        new("design", "Plan an experiment, and write its schedule.", "ceteris design switchback --periods 120 --carryover 2 --format csv")
        {
            SwitchbackVerb(),
            RolloutVerb(),
            AdaptiveVerb(),
        };

    private static Verb SwitchbackVerb()
    {
        (var usual, var output) = (new SwitchbackDesign { Periods = 0, Carryover = 0 }, new DesignOutput());
        const string Summary = "One unit, switched on and off by a coin at the best points.";
        return DesignOutput.AddTo(Kind(SwitchbackDesign.Kind, Summary, "--periods 120 --carryover 2 --seed 7", usual, call =>
        {
            output.Check(call, []);
            output.Write(call, call.Read(usual).Plan(call.Cancellation));
        }));
    }

    private static Verb RolloutVerb()
    {
        OptionDescription history = Flag.Own("history", "FILE", "Or their outcomes before the experiment, to stratify by latent loadings.");
        OptionDescription covariates =
            new PanelColumns().Option(Opt.Covariates) with { Help = "Columns of the roster or the history to stratify by." };
        (var usual, var inputs, var output) =
            (new RolloutDesign { Periods = 0, Carryover = 0 }, new DesignInputs(history), new DesignOutput());
        const string Summary = "Many units that adopt for good, in the best shares.";
        Verb verb = Kind(RolloutDesign.Kind, Summary, "--periods 10 --carryover 2 --units 200 --seed 7", usual, call =>
        {
            output.Check(call, inputs.Check(call));
            InvalidOptionException.ThrowUnless(
                !call.Has(history) || !DesignInputs.ListsUnits(call), $"{Opt.History} gives the units. Leave out {Units} and {Roster}.");
            RolloutDesign design = call.Read(usual);
            Panel? known = inputs.Outcomes(call, Treatment.None) ?? inputs.Roster(call);
            InvalidOptionException.ThrowUnless(
                known is not null || !call.Has(covariates), $"{Opt.Covariates} needs a file: {Roster} or {Opt.History}.");
            InvalidOptionException.ThrowUnless(
                known is not null || DesignInputs.ListsUnits(call) || !call.Has(Opt.Seed),
                $"{Opt.Seed} draws the units' dates, so it needs {Units}, {Roster} or {Opt.History}.");
            output.Write(call, known is not null ? design.Stratify(known, call.Cancellation)
                : inputs.Names(call) is { } names ? design.Assign(names, call.Cancellation)
                : design.Plan(call.Cancellation));
        });
        return DesignOutput.AddTo(inputs.AddTo(verb, covariates));
    }

    private static Verb AdaptiveVerb()
    {
        OptionDescription log = Flag.Own("log", "FILE", "The outcomes and treatments so far, from the first period.");
        (var usual, var inputs, var output) =
            (new AdaptiveDesign { Periods = 0, TargetStandardError = 0 }, new DesignInputs(log), new DesignOutput());
        const string Summary = "A roll-out that stops once it is precise enough. Run it after every period.";
        Verb verb = Kind(AdaptiveDesign.Kind, Summary, "--periods 20 --target-se 0.1 --log log.csv", usual, call =>
        {
            output.Check(call, inputs.Check(call));
            InvalidOptionException.ThrowUnless(call.Has(log) || !call.Has(Opt.Treatment), $"{Opt.Treatment} needs {log.Reference}.");
            AdaptiveDesign design = call.Read(usual);
            design.Validate();
            Panel? data = inputs.Outcomes(call, usual: null);
            output.Write(call, Step(design, inputs.Names(call), data, call.Cancellation));
        });
        return DesignOutput.AddTo(inputs.AddTo(verb, new PanelColumns().Option(Opt.Treatment)));
    }

    private static AdaptiveStep Step(AdaptiveDesign design, IReadOnlyList<string>? units, Panel? log, CancellationToken cancellation)
    {
        if (log is null)
        {
            return design.Start(units ?? throw new InvalidOptionException($"Give {Units} or {Roster} to start, or {Opt.Log} to go on."));
        }

        return units?.Except(log.Units).Concat(log.Units.Except(units)).FirstOrDefault() is not { } odd
            ? design.Continue(log, cancellation)
            : throw new DesignException(
                Codes.LogNotFromDesign,
                $"The log must hold the design's units, but only one of the two has {Phrase.Quote(odd)}. Correct either.")
            { Unit = odd };
    }

    private static Verb Kind(string name, string description, string example, IOptions usual, Action<Call> run) =>
        new Verb(name, description, $"ceteris design {name} {example} --format csv") { Family = "Designs", Run = run }
            .With("Design", usual.Describe());
}
