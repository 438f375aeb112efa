using System.CommandLine;
using Ceteris.Cli.Flags;
using Ceteris.Experiments;
using Ceteris.Panels;

namespace Ceteris.Cli.Methods;

/// <summary>The analyses of randomised experiments.</summary>
internal static class ExperimentMethods
{
    private const string Family = "Randomised experiments (see also 'ceteris design')";

    public static IEnumerable<Method> All() => [SwitchbackMethod(), RolloutMethod(), DynamicMethod()];

    public static Option<int?> Carryover() =>
        Flag.Whole("--carryover", "The periods that an effect takes to settle; 0 if it is immediate. Required.");

    private static Option<double?> Center() =>
        Flag.Number("--center", "The outcome's usual level before the experiment. Taking it off lowers the noise.", 0);

    private static Method SwitchbackMethod()
    {
        Option<int?> carryover = Carryover();
        Option<int?> periods = Flag.Whole("--periods", "The planned length, to check the log against. Default: the log's.");
        Option<int[]?> points = Flag.Wholes(
            "--points", "The periods, counted from 1, in which a fair coin was flipped. Default: the optimal ones.");
        Option<double?> center = Center();
        Option<string?> otherLog = Flag.Text("--other-log", "FILE", "A second experiment's log, to test the carry-over's length.");
        Option<int?> otherCarryover = Flag.Whole("--other-carryover", "The carry-over for which that one was designed.");
        return new Method(new Switchback(), Family, "One unit switched on and off in blocks. Its log needs no unit column.")
        {
            Options = [carryover, periods, points, center, otherLog, otherCarryover],
            Example = "--time hour --outcome rides --carryover 2 --center 100",
            SingleUnit = true,
            Obstacle = design => design.Panel.UnitCount > 1 ? "several units" : null,
            SecondFile = (otherLog, (estimator, log) => (Switchback)estimator with { OtherLog = log }),
            Create = call => new Switchback
            {
                Carryover = call.Get(carryover),
                Periods = call.Get(periods),
                Points = call.Get(points) ?? [],
                Center = call.Get(center) ?? 0,
                OtherCarryover = call.Get(otherCarryover),
            },
        };
    }

    private static Method RolloutMethod()
    {
        var usual = new Rollout();
        Option<int?> carryover = Carryover();
        Option<int?> factors = Flag.Whole(
            "--factors", "The number of latent factors in the errors. Default: those that stand out of the noise.");
        Option<MissingData?> missing = Flag.Choice<MissingData>(
            "--missing", "What to do about gaps in the panel.", usual.Missing, MissingData.Error, MissingData.DropUnits);
        return new Method(usual, Family, "Random adoption dates: the immediate and lagged effects by GLS.")
        {
            Options = [carryover, factors, missing],
            Example = "--unit store --time week --outcome sales --first-treated firstTreated --carryover 2",
            Obstacle = design => design.Panel.Treated.Length == 1 ? "one treated unit" : null,
            Create = call => usual with
            {
                Carryover = call.Get(carryover),
                Factors = call.Get(factors),
                Missing = call.Get(missing) ?? usual.Missing,
            },
        };
    }

    private static Method DynamicMethod()
    {
        var usual = new DynamicEffects();
        Option<int?> lag = Flag.Whole("--lag", "The periods from the treatment to the outcome.", usual.Lag);
        Option<int?> duration = Flag.Whole(
            "--duration", "The periods in a row that are on rather than off, up to the lag plus one.", usual.Duration);
        Option<double?> probability = Flag.Number("--probability", "The probability of treatment, if it is the same in every row.");
        Option<string?> column = Flag.Text("--probability-column", "COLUMN", "Or each row's probability of treatment, given its past.");
        Option<double?> center = Center();
        return new Method(usual, Family, "Treatment drawn anew in every period: the effect at a lag, from known probabilities.")
        {
            Options = [lag, duration, probability, column, center],
            Example = "--unit user --time day --outcome steps --lag 1 --probability 0.5",
            SingleUnit = true,
            Obstacle = design => design.Panel.Design == PanelDesign.Switching ? null : "treatment that stays on",
            Create = call => usual with
            {
                Lag = call.Get(lag) ?? usual.Lag,
                Duration = call.Get(duration) ?? usual.Duration,
                Probability = call.Get(probability),
                ProbabilityColumn = call.Get(column),
                Center = call.Get(center) ?? 0,
            },
        };
    }
}
