using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris;

/// <summary>The fit of an <see cref="ImputingEstimator"/>. It keeps no storage, and so is its own refitter on every thread.</summary>
internal sealed class ImputingModel : FittedModel, IRefitter
{
    private readonly string _name;
    private readonly Func<Panel, double[,]> _predict;
    private readonly ImputedEffects _imputed;

    public ImputingModel(string name, Panel panel, Func<Panel, double[,]> predict)
    {
        (_name, _predict) = (name, predict);
        double[] gaps = Gaps(panel, where: "") ?? throw new DesignException(
            Codes.NoControl, $"{name} needs a period in which both a treated and an untreated unit are seen. Add untreated units.");
        bool HasGap(int unit, int t) => !double.IsNaN(gaps[(unit * panel.PeriodCount) + t]);
        string[] skipped = [.. Enumerable.Range(0, panel.PeriodCount)
            .Where(t => panel.Treated.Any(unit => IsSeen(panel, unit, t, Status.On) && !HasGap(unit, t))).Select(panel.PeriodName)];
        Panel = skipped.Length == 0 ? panel : panel.Noting(Note.Warning(
            Codes.PeriodsWithoutControls,
            $"No untreated unit is seen in {Phrase.List(skipped)}, so the treated cells there are left out of every average."));
        _imputed = new ImputedEffects(Panel, imputable: HasGap);
        Layout = _imputed.Layout;
        Effects = _imputed.Tabulate(gaps);
    }

    public static bool IsSeenUntreated(Panel panel, int unit) =>
        Enumerable.Range(0, panel.PeriodCount).Any(t => IsSeen(panel, unit, t, Status.Off));

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => new()
    {
        Baseline = "zero: each gap is from the estimator's prediction",
        Details = new Fields().With(Detail.ExitStudy, ImputedEffects.ExitStudy(aggregator, uncertainty)),
    };

    public override IRefitter CreateRefitter(FitContext context) => this;

    public bool? Refit(Draw draw, EffectTable table)
    {
        // The units keep their names, by which the estimator may look up data of its own.
        PanelContent drawn = draw.ToPanel(Panel, out int[] sources).Content;
        if (Gaps(new Panel(drawn with { Units = Array.ConvertAll(sources, Panel.UnitName) }), " of a resampled panel") is not { } gaps)
        {
            return null;
        }

        table.Clear();
        foreach ((int i, int unit) in sources.Index())
        {
            _imputed.Add(table, draw.TreatedAs[unit], gaps.AsSpan(i * Panel.PeriodCount, Panel.PeriodCount), draw.Shares[unit]);
        }

        ImputedEffects.Finish(table);
        return true;
    }

    private static bool IsSeen(Panel panel, int unit, int t, Status status) =>
        panel.Statuses(unit)[t] == status && panel.IsComplete(unit, t);

    /// <summary>The treated units' outcomes less their predictions, with NaN elsewhere; nothing if no treated cell has a control.</summary>
    private double[]? Gaps(Panel panel, string where)
    {
        int periods = panel.PeriodCount;
        bool HasControl(int t) => Enumerable.Range(0, panel.UnitCount).Any(unit => IsSeen(panel, unit, t, Status.Off));
        int[] compared = [.. Enumerable.Range(0, periods).Where(HasControl)];
        (int Unit, int T)[] cells = [.. panel.Treated.Where(unit => IsSeenUntreated(panel, unit))
            .SelectMany(unit => compared.Where(t => panel.IsComplete(unit, t)).Select(t => (unit, t)))];
        if (!cells.Any(cell => panel.IsTreated(cell.Unit, cell.T)))
        {
            return null;
        }

        // Cells that were left at zero or at their outcomes are no fitted values, and would pass for a wild or a perfect fit.
        double[,] predicted = Predict(panel);
        (int Unit, int T)[] untreated = Array.FindAll(cells, cell => !panel.IsTreated(cell.Unit, cell.T));
        bool hasFit = untreated.Any(cell => Math.Abs(predicted[cell.Unit, cell.T]) > 0)
            && untreated.Any(cell => Math.Abs(predicted[cell.Unit, cell.T] - panel.Outcome(cell.Unit, cell.T)) > 0);
        double[] gaps = [.. Enumerable.Repeat(double.NaN, panel.UnitCount * periods)];
        foreach ((int unit, int t) in cells.Where(cell => hasFit || panel.IsTreated(cell.Unit, cell.T)))
        {
            double value = predicted[unit, t];
            if (double.IsInfinity(value) || (double.IsNaN(value) && panel.IsTreated(unit, t)))
            {
                throw new DesignException(
                    Codes.UnusablePrediction,
                    $"{_name} predicted {Phrase.Exact(value)} for {panel.UnitName(unit)} in {panel.PeriodName(t)}{where}, " +
                    "but must give a finite number.")
                { Unit = panel.UnitName(unit), Period = panel.PeriodName(t) };
            }

            gaps[(unit * periods) + t] = panel.Outcome(unit, t) - value;
        }

        return gaps;
    }

    private double[,] Predict(Panel panel)
    {
        double[,]? predicted;
        try
        {
            predicted = _predict(new Panel(panel.Masked().Content with { Samples = null, Extras = [] }));
        }
        catch (DesignException refusal)
        {
            // Under its own code, inference could take it for a reason to do without these draws.
            throw new DesignException(Codes.UnusablePrediction, $"{_name} could not predict: {refusal.Text}");
        }

        (int? units, int? periods) = (predicted?.GetLength(0), predicted?.GetLength(1));
        return (units, periods) == (panel.UnitCount, panel.PeriodCount) ? predicted! : throw new DesignException(
            Codes.UnusablePrediction,
            $"{_name} must predict {Phrase.Count(panel.UnitCount, "unit")} by {Phrase.Count(panel.PeriodCount, "period")}, as in the " +
            $"panel that it is given, but returned {(predicted is null ? "null" : $"{units} by {periods}")}.");
    }
}
