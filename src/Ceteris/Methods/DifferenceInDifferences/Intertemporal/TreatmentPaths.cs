using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>Each unit's first treatment, and when and in which direction that first changes. It makes the long differences.</summary>
internal sealed class TreatmentPaths
{
    // The extras of a long difference: its switchers' distance from their first dose, summed over the periods so far, and in the last.
    public const int Cumulative = 0, Current = 1;

    private readonly double[] _baselines;

    // The period from which a unit has been both above and below its first dose, so that its effects have no one sign.
    private readonly int[] _crossings;

    public TreatmentPaths(Panel given)
    {
        Given = given;
        (_baselines, _crossings) = (new double[given.UnitCount], new int[given.UnitCount]);
        Movers = new Movers[given.UnitCount];
        for (int unit = 0; unit < Movers.Length; unit++)
        {
            Follow(unit);
        }

        double[] levels = [.. _baselines.Distinct().Order()];
        for (int unit = 0; levels.Length > 1 && unit < Movers.Length; unit++)
        {
            Movers[unit] = Movers[unit] with { Stratum = Array.BinarySearch(levels, _baselines[unit]) };
        }

        Panel = given.Content.Doses is null && levels is not [0] ? AsDoses(given) : given;
    }

    /// <summary>The panel as the user gave it.</summary>
    public Panel Given { get; }

    /// <summary>The same panel, in which the treated units are those whose treatment changes, from that change on.</summary>
    public Panel Panel { get; }

    public Movers[] Movers { get; }

    public int CrossedUnits => _crossings.Length - _crossings.AsSpan().Count(Panel.Never);

    public static bool Wants(Intertemporal options, Movers movers) =>
        movers.Start != Panel.Never && options.Switchers != (movers.Sign > 0 ? SwitchDirection.Out : SwitchDirection.In);

    /// <summary>The effects and placebos that the options ask for.</summary>
    public DifferenceSample SampleFor(Intertemporal options, CancellationToken cancellation)
    {
        Dictionary<int, int> latest =
            Movers.AggregateBy(unit => unit.Stratum, 0, (last, unit) => Math.Max(last, unit.Start)).ToDictionary();
        LongDifference[] differences =
        [
            .. Movers.Where(movers => Wants(options, movers)).Distinct().OrderBy(movers => (movers.Stratum, movers.Start, movers.Sign))
                .SelectMany(movers => DifferencesOf(movers, options, Math.Min(latest[movers.Stratum], Panel.PeriodCount) - movers.Start)),
        ];
        if (differences.Length == 0)
        {
            throw NoComparison(options);
        }

        DifferenceSample Sum(int[] ends) => new(Panel, differences, cancellation, Movers, ends, new(2, AddDoses));
        DifferenceSample all = Sum(_crossings);
        return options.SameSwitchers ? Sum(EndsOfSameSwitchers(all, options.After!.Value)) : all;
    }

    /// <summary>A placebo mirrors the effect that is as far from the period before the change, and has its units and controls.</summary>
    private static IEnumerable<LongDifference> DifferencesOf(Movers movers, Intertemporal options, int horizons)
    {
        LongDifference Make(int time, int mirrored) => LongDifference.At(movers.Start, time, movers.Start + mirrored) with
        {
            Movers = movers,
            Weighed = movers.Start + mirrored,
            Total = time >= 0 ? LongDifference.AverageCell(options.After ?? int.MaxValue) : null,
        };
        int effects = (int)Math.Min(horizons, (options.After ?? horizons) + 1L);
        int placebos = Math.Min(Math.Min(options.Before ?? effects, horizons), movers.Start - 1);
        return horizons == 0 ? [] :
        [
            Make(-1, 0), .. Enumerable.Range(0, effects).Select(time => Make(time, time)),
            .. Enumerable.Range(0, placebos).Select(time => Make(-2 - time, time)),
        ];
    }

    /// <summary>A treatment that is on or off as a dose, so that a unit which starts treated counts from when that ends.</summary>
    private Panel AsDoses(Panel panel)
    {
        Status[] given = panel.Content.Statuses;
        double[] doses = Array.ConvertAll(given, status => status == Status.Unknown ? double.NaN : status == Status.On ? 1 : 0);
        Status Changed(double dose, int cell) =>
            double.IsNaN(dose) ? Status.Unknown : dose == _baselines[cell / panel.PeriodCount] ? Status.Off : Status.On;
        return new Panel(panel.Content with { Doses = new Variable("treatment", doses), Statuses = [.. doses.Select(Changed)] });
    }

    [MethodImpl(Kernels.Hot)]
    private void Follow(int unit)
    {
        (double baseline, Movers movers, int crossing) = (double.NaN, new Movers(Panel.Never), Panel.Never);
        for (int t = 0; t < Given.PeriodCount && crossing == Panel.Never; t++)
        {
            double dose = Given.Dose(unit, t);
            baseline = double.IsNaN(baseline) ? dose : baseline;
            int sign = dose > baseline ? 1 : dose < baseline ? -1 : 0;
            movers = sign != 0 && movers.Start == Panel.Never ? new Movers(t, Sign: sign) : movers;
            crossing = sign == -movers.Sign ? t : crossing;
        }

        (_baselines[unit], Movers[unit], _crossings[unit]) = (baseline, movers, crossing);
    }

    /// <summary>A dose that is not known is taken to be the one before.</summary>
    [MethodImpl(Kernels.Hot)]
    private void AddDoses(int role, LongDifference difference, double weight, double change, Span<double> extras)
    {
        double distance = 0, total = 0;
        for (int t = difference.Movers.Start; t <= difference.Clean; t++)
        {
            double dose = Given.Dose(role, t);
            total += distance = double.IsNaN(dose) ? distance : Math.Abs(dose - _baselines[role]);
        }

        extras[Cumulative] += weight * total;
        extras[Current] += weight * distance;
    }

    private int[] EndsOfSameSwitchers(DifferenceSample all, int after)
    {
        UnitPart[] parts = all.CreateParts();
        bool IsEffect(UnitPart part) => all.Differences[part.Index].Total is not null && all[part.Index].IsUsable;
        bool IsInEveryEffect(int unit) => all.ReadAsTreated(unit, parts).ToArray().Count(IsEffect) > after;
        int[] ends = [.. _crossings.Select((crossing, unit) => IsInEveryEffect(unit) ? crossing : 0)];
        return ends.Any(end => end > 0) ? ends : throw new DesignException(
            Codes.WindowNotReached,
            $"{Opt.SameSwitchers} needs a switcher that is seen, with controls, at every event time from 0 to {after}, but there is " +
            $"none.\nLower {Opt.After}.");
    }

    private DesignException NoComparison(Intertemporal options)
    {
        int levels = Movers.Max(unit => unit.Stratum) + 1;
        string wayOut = options.Switchers != SwitchDirection.Both ? $"Leave out {Opt.Switchers}, or add such units."
            : levels > 2 ? $"The units begin with {Phrase.Whole(levels)} different doses: round them to a few levels."
            : "Add such units or earlier periods.";
        return new DesignException(
            Codes.NoComparison,
            $"{options.Name} needs a period in which some units switch treatment for the first time, while others that began with the " +
            $"same treatment have kept it, but there is none.\n{wayOut}");
    }
}
