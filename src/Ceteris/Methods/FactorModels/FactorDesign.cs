using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.FactorModels;

/// <summary>The demands that every factor model makes on a panel.</summary>
internal static class FactorDesign
{
    /// <summary>Drops the units that cannot be used, checks what is left, and returns it as a sample.</summary>
    public static Sample Prepare(FactorEstimator estimator, Panel panel)
    {
        panel = WithoutShortUnits(estimator, panel);
        panel.RequireTreated();
        if (estimator.Scope == FitScope.Controls)
        {
            panel.RequireControls(estimator.Name, ", or use ife");
        }

        estimator.RequireFixedCohorts(panel);
        var whole = Sample.Whole(new FactorPanel(panel, estimator.Scope, estimator.Additive));
        RequireComparison(estimator.Name, whole);
        RequireLinked(estimator.Name, whole);
        RequireRegressors(estimator, whole);
        return whole;
    }

    /// <summary>The treated unit with the fewest cells to fit, and their number.</summary>
    public static (int Unit, int Periods) ShortestTreated(Sample whole)
    {
        var weights = new double[whole.Periods];
        (int, int Periods) Measure(int unit)
        {
            whole.Weigh(unit, weights);
            return (unit, weights.Length - weights.AsSpan().Count(0));
        }

        return whole.Data.Panel.Treated.Select(Measure).Where(entry => entry.Periods > 0).DefaultIfEmpty((whole.Data.Panel.Treated[0], 0))
            .MinBy(entry => entry.Item2);
    }

    /// <summary>Warns of the periods whose treated cells have nothing to be compared with.</summary>
    public static IEnumerable<Note> Notes(Sample whole)
    {
        Panel panel = whole.Data.Panel;
        string[] empty = [.. TreatedPeriods(whole).Where(t => whole.UnitsIn[t] == 0).Select(panel.PeriodName)];
        if (empty.Length > 0)
        {
            yield return Note.Warning(
                Codes.PeriodsWithoutControls,
                $"No untreated unit is seen in {Phrase.List(empty)}, so the treated cells there are left out of every average.");
        }
    }

    public static DesignException Absorbed(FactorPanel data, int regressor) =>
        data.Panel.Content.Covariates.ElementAtOrDefault(regressor) is { } column
        ? new DesignException(
            Codes.CovariateAbsorbed,
            $"The fixed effects, trends, factors and other covariates absorb covariate {Phrase.Quote(column.Name)} in the cells that " +
            $"are fitted. Remove it from {Opt.Covariates}, or fit fewer factors.")
        { Column = column.Name }
        : new DesignException(
            Codes.TreatmentAbsorbed,
            "The fixed effects, factors and covariates absorb the treatment, so its effect cannot be told from theirs. " +
            "Add untreated units and periods, or fit fewer factors or covariates.");

    private static Panel WithoutShortUnits(FactorEstimator estimator, Panel panel)
    {
        if (panel.Design != PanelDesign.Switching)
        {
            // A regression can use units that are always treated, but not these alone.
            Panel without = panel.WithoutAlwaysTreated(estimator.Name);
            panel = estimator.Scope == FitScope.All ? panel : without;
        }

        int least = estimator.MinUntreated ?? (estimator.Scope == FitScope.All ? 0 : 1);
        bool IsShort(int unit)
        {
            int seen = 0;
            for (int t = 0; t < panel.PeriodCount && seen < least; t++)
            {
                seen += panel.Statuses(unit)[t] == Status.Off && panel.IsComplete(unit, t) ? 1 : 0;
            }

            return seen < least;
        }

        string[] dropped = [.. Enumerable.Range(0, panel.UnitCount).Where(IsShort).Select(panel.UnitName)];
        return dropped.Length == 0 ? panel : panel.Where(unit => !IsShort(unit), note: Note.Warning(
            Codes.ShortUnitsDropped,
            $"Dropped {Phrase.Count(dropped.Length, "unit")} seen " +
            $"in {(least == 1 ? "no untreated period" : $"fewer than {least} untreated periods")}: " +
            $"{Phrase.List(dropped)}."));
    }

    private static IEnumerable<int> TreatedPeriods(Sample whole) => Enumerable.Range(0, whole.Periods).Where(t => whole.Data.Panel.Treated
        .Any(unit => whole.Data.Observed[(unit * whole.Periods) + t] && whole.Data.Panel.Statuses(unit)[t] == Status.On));

    private static void RequireComparison(string method, Sample whole)
    {
        Panel panel = whole.Data.Panel;
        bool HasControl(int t) => whole.Data.Scope == FitScope.All
            ? Enumerable.Range(0, panel.UnitCount).Any(unit => whole.Data.IsUntreated(unit, t))
            : whole.UnitsIn[t] > 0;
        if (!TreatedPeriods(whole).Any(HasControl))
        {
            throw new DesignException(
                Codes.NoControl,
                $"{method} needs a period in which both a treated and an untreated unit are seen, but there is none. " +
                "Add untreated units, and check the outcome and covariates for missing values.");
        }
    }

    private static void RequireLinked(string method, Sample whole)
    {
        if (!whole.Survey(needed: 1))
        {
            string[] sets = [.. Enumerable.Range(0, whole.Periods).Where(t => whole.UnitsIn[t] > 0 && whole.EarliestLinked(t) == t)
                .Select(whole.Data.Panel.PeriodName)];
            throw new DesignException(
                Codes.PanelDisconnected,
                $"{method} needs untreated units to link all periods, but no chain of them leads from {sets[0]} to {sets[1]}. " +
                $"Estimate each part of the panel by itself, with {Opt.From}, {Opt.To} or {Opt.Exclude}.")
            { Period = sets[1] };
        }
    }

    private static void RequireRegressors(FactorEstimator estimator, Sample whole)
    {
        (Panel panel, int periods) = (whole.Data.Panel, whole.Periods);
        if (panel.Content.Covariates.Length == 0)
        {
            return;
        }

        var weights = new double[panel.UnitCount * periods];
        foreach (int unit in Enumerable.Range(0, panel.UnitCount).Where(whole.IsFitted))
        {
            whole.Weigh(unit, weights.AsSpan(unit * periods, periods));
        }

        IFixedEffects effects = estimator.IsTwoWay ? new TwoWayEffects(panel.UnitCount, periods) : new Intercept();
        var regression = new PanelRegression(periods, whole.Data.Covariates, effects);
        regression.Weigh(weights);
        regression.RequireIdentified(panel.Content.Covariates, estimator.Scope switch
        {
            FitScope.Controls => "among the never-treated units",
            FitScope.Untreated => "in the untreated cells",
            _ => "in the panel",
        });
    }
}
