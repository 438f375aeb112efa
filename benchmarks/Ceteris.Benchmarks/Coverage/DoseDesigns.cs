using Ceteris.DifferenceInDifferences;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Benchmarks.Coverage;

/// <summary>A method, and how a panel whose treatment is on or off becomes one for it.</summary>
internal sealed record DoseDesign(string Name, Estimator Method, Func<Panel, RandomStream, Panel> Prepare)
{
    private static readonly TripleDifferences Triple = new() { Eligible = "eligible" };

    public static DoseDesign[] All { get; } =
    [
        new("stacked", new StackedDid(), (panel, _) => panel),
        new("local-projections", new LocalProjections(), (panel, _) => panel),
        new("intertemporal", new Intertemporal(), (panel, _) => panel),
        new("intertemporal-paths", new Intertemporal(), Paths),
        new("intertemporal-continuous", new Intertemporal(), Doses),
        new("dose-response", new DoseResponse(), Doses),
        new("triple-differences", Triple, (panel, random) => Pairs(panel, random, clustered: true)),
        new("triple-unclustered", Triple, (panel, random) => Pairs(panel, random, clustered: false)),
    ];

    /// <summary>The panel with an effect of this much for each unit of treatment that a unit has beyond its first.</summary>
    public static Panel WithEffect(Panel panel, double effect)
    {
        double Exposure(int cell) => (panel.Content.Extras is [var eligible] ? eligible.Values[cell] : 1)
            * (panel.Dose(cell / panel.PeriodCount, cell % panel.PeriodCount) - panel.Dose(cell / panel.PeriodCount, 0));
        return new Panel(panel.Content with { Outcomes = [.. panel.Content.Outcomes.Select((y, cell) => y + (effect * Exposure(cell)))] });
    }

    /// <summary>Each treated unit gets one log-normal dose.</summary>
    private static Panel Doses(Panel panel, RandomStream random)
    {
        double[] doses = [.. panel.Units.Select(_ => Math.Exp(0.5 * random.NextNormal()))];
        return WithDoses(panel, (unit, t) => t >= panel.FirstTreated[unit] ? doses[unit] : 0);
    }

    /// <summary>Units begin at 0 or 3. Treated ones move by 1 or 2, up from 0 and down from 3, and some move back.</summary>
    private static Panel Paths(Panel panel, RandomStream random)
    {
        (bool High, int Step, int Length)[] paths =
            [.. panel.Units.Select(_ => (random.NextNormal() > 0.5, random.NextNormal() > 0 ? 2 : 1, random.NextNormal() > 0 ? 2 : 1000))];
        return WithDoses(panel, (unit, t) =>
        {
            int change = t >= panel.FirstTreated[unit] && t - panel.FirstTreated[unit] < paths[unit].Length ? paths[unit].Step : 0;
            return paths[unit].High ? 3 - change : change;
        });
    }

    private static Panel WithDoses(Panel panel, Func<int, int, double> dose)
    {
        int periods = panel.PeriodCount;
        double[] doses = [.. Enumerable.Range(0, panel.UnitCount * periods).Select(cell => dose(cell / periods, cell % periods))];
        return new Panel(panel.Content with
        {
            Doses = new Variable("dose", doses),
            Statuses = [.. doses.Select((value, cell) => value == doses[cell - (cell % periods)] ? Status.Off : Status.On)],
        });
    }

    /// <summary>Makes groups of an eligible and an ineligible unit: a treated unit with a control, or two controls.</summary>
    private static Panel Pairs(Panel panel, RandomStream random, bool clustered)
    {
        int[] controls = [.. Enumerable.Range(0, panel.UnitCount).Except(panel.Treated)];
        random.Shuffle(controls, controls.Length);
        int treated = panel.Treated.Length, periods = panel.PeriodCount;
        int[] units = [.. panel.Treated.SelectMany((unit, k) => new[] { unit, controls[k] }), .. controls[treated..]];
        units = units[..(units.Length / 2 * 2)];
        return new Panel(panel.Content.Select(units, [.. Enumerable.Range(0, periods)]) with
        {
            Statuses = PanelContent.StatusesFrom([.. units.Select((_, k) => panel.FirstTreated[units[k - (k % 2)]])], periods),
            StartTimes = null,
            Extras = [new Variable("eligible", [.. units.SelectMany((_, k) => Enumerable.Repeat(1.0 - (k % 2), periods))])],
            Clusters = clustered ? new Grouping([.. units.Select(unit => $"{unit}")], [.. units.Select((_, k) => k / 2)]) : null,
        });
    }
}
