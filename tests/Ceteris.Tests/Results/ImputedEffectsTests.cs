using Ceteris.Results;

namespace Ceteris.Tests.Results;

/// <summary>Each gap is the cell's own outcome, so that every expected figure can be read off the panel.</summary>
public class ImputedEffectsTests
{
    private static readonly string[] Patterns = ["000000", "001101", "110011", "00.111"];

    [Fact]
    public void Event_and_exit_times_count_from_each_switch()
    {
        Aggregator figures = Aggregate(Aggregation.Cells);
        double Figure(SummaryKind kind, int at) => figures.Values[figures.IndexOf(new Summary(kind, at))];

        Assert.Equal((12 + 15 + 24 + 33) / 4.0, Figure(SummaryKind.Event, 0), 1e-12);
        Assert.Equal((11 + 14 + 23) / 3.0, Figure(SummaryKind.Event, -1), 1e-12);
        Assert.Equal((14 + 22) / 2.0, Figure(SummaryKind.Exit, 0), 1e-12);
        Assert.Equal((12 + 20) / 2.0, Figure(SummaryKind.Exit, -2), 1e-12);
        Assert.Equal((12 + 13 + 15 + 20 + 21 + 24 + 25 + 33 + 34 + 35) / 10.0, figures.Values[Aggregator.Att], 1e-12);
    }

    [Fact]
    public void Aggregating_by_units_counts_each_unit_once() =>
        Assert.Equal(((40 / 3.0) + 22.5 + 34) / 3, Aggregate(Aggregation.Units).Values[Aggregator.Att], 1e-12);

    private static Aggregator Aggregate(Aggregation aggregation)
    {
        Panel panel = Patterns
            .SelectMany((pattern, i) => pattern.Select((status, t) => status == '.' ? null : new Row(i, t, (10 * i) + t, status == '1')))
            .Where(row => row is not null).ToPanel();
        var imputed = new ImputedEffects(panel);
        return new Aggregator(imputed.Layout, imputed.Tabulate(panel.Content.Outcomes), focus: -1, aggregation, balancedThrough: null);
    }
}
