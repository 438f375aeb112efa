using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Experiments;

/// <summary>
/// Plans a roll-out that is never withdrawn: the treated share in each period that makes the immediate and lagged effects
/// most precise (Xiong, Athey, Bayati and Imbens, 2024), and each unit's date. <see cref="Rollout"/> analyses the result.
/// </summary>
public sealed record RolloutDesign : IOptions
{
    internal const string Kind = "rollout";

    // A ratio of standard errors under this is worth knowing of.
    private const double MuchSmaller = 0.95;

    // A share this near to none or to all is the solver's rounding.
    private const double Rounding = 1e-9;

    /// <summary>The length of the experiment.</summary>
    [Option(Min = 2, Max = 1000)]
    public required int Periods { get; init; }

    /// <summary>The number of periods that an effect takes to settle; 0 if it is immediate.</summary>
    public required int Carryover { get; init; }

    /// <summary>The number of factors of a history to stratify by; by default those that stand out of the noise, up to 5.</summary>
    [Option(Min = 0)]
    public int? Factors { get; init; }

    /// <summary>The fewest units in a stratum; by default one for each period.</summary>
    [Option(Min = 2)]
    public int? StratumSize { get; init; }

    /// <summary>The seed of the draw. Use another for each experiment.</summary>
    public long Seed { get; init; } = 1;

    /// <summary>Finds the treated shares alone.</summary>
    /// <exception cref="InvalidOptionException">An option is out of range, or needs units.</exception>
    public RolloutPlan Plan(CancellationToken cancellationToken = default)
    {
        Validate(hasHistory: false, hasTraits: false);
        return Draw(units: null, [], 0, [], cancellationToken);
    }

    /// <summary>Also draws a date for each unit.</summary>
    /// <exception cref="CeterisException">An option is out of range, or the units are too few or repeat.</exception>
    public RolloutPlan Assign(IEnumerable<string> units, CancellationToken cancellationToken = default)
    {
        Validate(hasHistory: false, hasTraits: false);
        return Draw(Roster.Ordered(units), [], 0, [], cancellationToken);
    }

    /// <summary>Also draws a date for each unit of a panel, within strata of units that are alike.</summary>
    /// <param name="history">The units before the experiment, to stratify by their covariates and their loadings.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    /// <exception cref="CeterisException">An option is out of range, the units are too few, or the history has gaps.</exception>
    public RolloutPlan Stratify(Panel history, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(history);
        Validate(history.PeriodCount > 1, history.Content.Covariates.Length > 0);
        InvalidOptionException.ThrowUnless(
            history.Content is { Weights: null, Clusters: null, Subgroups: null } && history.Treated.Length == 0,
            "A history has no treatment, weights, clusters or subgroups. Read it with Treatment.None and without those.");
        double[][] loadings = history.PeriodCount == 1 || Factors == 0 ? [] : Roster.Loadings(history, Factors);
        Note[] few = loadings.Length >= (Factors ?? (history.PeriodCount > 1 ? 1 : 0)) ? [] :
        [
            Factors is null
                ? Note.Info(
                    Codes.NoFactors, $"No factor stands out of the history's noise, so none is used. To use some, give {Opt.Factors}.")
                : Note.Warning(
                    Codes.RankCapped, $"{Opt.Factors} is {Factors}, but the history can carry only {loadings.Length}, which were used."),
        ];
        double[][] traits = [.. Roster.Traits(history), .. loadings];
        return Draw(history.Content.Units, traits, loadings.Length, [.. history.Notes, .. few], cancellationToken);
    }

    private void Validate(bool hasHistory, bool hasTraits)
    {
        this.CheckRanges();
        DesignLimits.RequireRange(Carryover, Opt.Carryover, 0, Periods - 2);
        InvalidOptionException.ThrowUnless(hasHistory || Factors is null or 0, $"{Opt.Factors} needs a {Opt.History} of several periods.");
        InvalidOptionException.ThrowUnless(
            hasHistory || hasTraits || StratumSize is null, $"{Opt.StratumSize} needs {Opt.Covariates} or a {Opt.History}.");
    }

    private RolloutPlan Draw(string[]? units, double[][] traits, int factors, List<Note> notes, CancellationToken cancellation)
    {
        Window[] lags = RolloutProgram.LagWindows(Periods, Carryover);
        double[] fractions = OptimalFractions(lags, notes, cancellation);
        List<(string Name, double[] Fractions)> designs = [("optimal", fractions), .. Rivals()];
        Strata? strata = null;
        if (units is not null)
        {
            int[] counts = [.. fractions.Select(fraction => RolloutProgram.UnitsFor(fraction, units.Length))];
            designs.Insert(1, ("assigned", [.. counts.Select(count => (double)count / Math.Max(1, units.Length))]));
            RequireEnough(units.Length, designs[1].Fractions, lags);
            int[] dates =
                [.. counts.Append(units.Length).SelectMany((count, t) => Enumerable.Repeat(t, count - (t > 0 ? counts[t - 1] : 0)))];
            strata = new Strata(traits, dates, StratumSize ?? Periods, Seed, cancellation);
            if (traits.Length > 0 && strata.Count == 1)
            {
                notes.Add(Note.Warning(
                    Codes.NotStratified,
                    $"No split leaves {StratumSize ?? Periods} units on each side, so there is one stratum. Lower {Opt.StratumSize}."));
            }
        }

        double best = RolloutProgram.Precision(fractions, lags);
        RolloutPrecision[] precisions =
            [.. designs.Select(design => new RolloutPrecision(design.Name, design.Fractions, lags, best, cancellation))];
        notes.AddRange(TotalNotes(precisions[units is null ? 0 : 1], precisions.MaxBy(row => row.TotalPrecision)!));

        Adoption[] adoptions = strata is null ? [] :
        [
            .. units!.Select(
                (unit, i) => new Adoption(unit, strata.StratumOf[i] + 1, strata.DateOf[i] < Periods ? strata.DateOf[i] + 1 : null)),
        ];
        return new RolloutPlan(this, fractions, precisions, adoptions, [.. notes]) { Strata = strata?.Count ?? 0, Factors = factors };
    }

    /// <summary>
    /// The paper's criterion serves each lag. Their sum, which an analysis reports first, is best served by other shares.
    /// </summary>
    private static IEnumerable<Note> TotalNotes(RolloutPrecision planned, RolloutPrecision best)
    {
        if (planned.TotalPrecision == 0)
        {
            yield return Note.Warning(
                Codes.EffectNotIdentified,
                $"This design cannot tell all of the lags apart. Add periods or units, or lower {Opt.Carryover}.");
        }
        else if (Math.Sqrt(planned.TotalPrecision / best.TotalPrecision) is var ratio and < MuchSmaller)
        {
            yield return Note.Info(
                Codes.TotalNotOptimal,
                $"These shares are the best for the effects at the separate lags. For their total alone, the {best.Design} design has " +
                $"a standard error that is {Phrase.Percent(Math.Round(1 - ratio, 2))} smaller.");
        }
    }

    private double[] OptimalFractions(Window[] lags, List<Note> notes, CancellationToken cancellation)
    {
        (double[] found, SolverReport report) = RolloutProgram.Solve(Periods, lags, past: [], cancellation);
        if (!report.Converged)
        {
            notes.Add(Note.Warning(
                Codes.NotConverged, $"The solver stopped short of the optimum, at a relative gap of {Phrase.Rough(report.Gap)}."));
        }

        // Units that are always treated serve as well as those that never are. Mirroring time takes as many of each.
        IEnumerable<double> mirrored = found.Select((fraction, t) => (fraction + (1 - found[^(t + 1)])) / 2);
        return [.. mirrored.Select(
            fraction => Math.Min(fraction, 1 - fraction) < Rounding ? Math.Round(fraction) : Math.Round(fraction, 12))];
    }

    /// <summary>The designs that the paper compares with.</summary>
    private IEnumerable<(string Name, double[] Fractions)> Rivals()
    {
        double[] Shares(Func<int, double> share) => [.. Enumerable.Range(0, Periods).Select(share)];
        return
        [
            ("linear", RolloutProgram.Linear(Periods)),
            ("fifty-fifty-before-and-after", Shares(t => t >= Periods / 2 ? 0.5 : 0)),
            ("before-and-after", Shares(t => t >= Periods / 2 ? 1 : 0)),
            ("fifty-fifty", Shares(_ => 0.5)),
        ];
    }

    private static void RequireEnough(int units, double[] assigned, Window[] lags)
    {
        if (RolloutProgram.Precision(assigned, lags) == 0)
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"A roll-out compares units that adopt at different times, and {Phrase.Count(units, "unit")} cannot give that here. " +
                "Add units or periods or, for a single unit, design a switchback.");
        }
    }
}
