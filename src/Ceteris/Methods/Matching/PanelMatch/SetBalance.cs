using Ceteris.Messages;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.Matching;

/// <summary>
/// The mean gap between the switchers and their controls in each variable and each period up to the switch, in standard
/// deviations of the switchers.
/// </summary>
internal sealed class SetBalance(PanelMatch options, Panel panel, IReadOnlyList<MatchedSet> refined)
{
    private const double MostImbalance = 0.25;

    private readonly (Variable Column, int Time)[] _entries =
    [
        .. panel.Content.Covariates.Prepend(new Variable(panel.Content.OutcomeName, panel.Content.Outcomes))
            .SelectMany(column => Enumerable.Range(-options.Before, options.Before + 1).Select(time => (column, time))),
    ];

    private double?[] After => field ??= [.. _entries.Select(entry => Gap(refined, entry.Column, entry.Time))];

    public ResultTable Table(IReadOnlyList<MatchedSet> unrefined) => Detail.LagBalance.Of(
        _entries.Zip(After, object?[] (entry, after) => [entry.Column.Name, entry.Time, Gap(unrefined, entry.Column, entry.Time), after]));

    public IEnumerable<Note> Notes()
    {
        string[] poor =
        [
            .. _entries.Zip(After).Where(pair => pair.First.Time < 0 && Math.Abs(pair.Second ?? 0) > MostImbalance)
                .Select(pair => pair.First.Column.Name).Distinct(),
        ];
        if (poor.Length > 0)
        {
            yield return Note.Warning(
                Codes.Imbalance,
                "Before the switch, the switchers and their controls differ by over a quarter of a standard deviation in " +
                $"{Phrase.List(poor, most: 5)}. A gap that is steady over the lags is differenced out; one that drifts is not.");
        }
    }

    /// <summary>A switcher that lacks the value is skipped, and so is a control, whose weight passes to the others.</summary>
    private double? Gap(IReadOnlyList<MatchedSet> sets, Variable column, int time)
    {
        List<(double Own, double Matched)> pairs = [];
        foreach (MatchedSet set in sets)
        {
            double Value(int unit) => column.Values[(unit * panel.PeriodCount) + set.Period + time];
            (double Value, double Weight)[] known = [.. set.Controls.Select(Value).Zip(set.Weights).Where(one => !double.IsNaN(one.First))];
            double matched = known.Sum(one => one.Value * one.Weight) / (options.MissingAsZero ? 1 : known.Sum(one => one.Weight));
            pairs.AddRange(set.Switchers.Select(unit => (Value(unit), matched)).Where(pair => !double.IsNaN(pair.Item1 + matched)));
        }

        double spread = MathNet.Numerics.Statistics.Statistics.StandardDeviation(pairs.Select(pair => pair.Own));
        return spread > 0 ? pairs.Average(pair => pair.Own - pair.Matched) / spread : null;
    }
}
