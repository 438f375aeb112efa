using System.Text.Json.Nodes;

namespace Ceteris.Tests.Pitfalls;

/// <summary>Periods that are not evenly spaced. The panels have no noise, so every figure is known exactly.</summary>
public class TimeTests
{
    private static readonly int[] Years = [2001, 2002, 2003, 2004, 2005, 2006, 2007, 2008, 2009, 2011, 2012, 2015];

    public static TheoryData<string> WithElapsedTime => Subject.With(Traits.ElapsedTime);

    [Theory]
    [InlineData("imputation", "--unit-trends")]
    [InlineData("gsc", "--trend", "1", "--factors", "0")]
    [InlineData("ife", "--trend", "2", "--factors", "0")]
    [InlineData("ife-regression", "--trend", "1", "--factors", "0")]
    public void Trends_run_in_the_periods_values(string name, params string[] options)
    {
        Func<int, string>[] spellings =
        [
            t => $"{Years[t]}", t => $"{new DateTime(2019, 6, 1).AddMonths(Years[t] - Years[0]):yyyy-MM-dd}",
        ];
        foreach (Func<int, string> spell in spellings)
        {
            IEnumerable<Row> rows = Rows.Make(6, Years.Length, [8, 9]).Select(row =>
                row with { Time = spell(row.T), Outcome = (row.I * (Years[row.T] - 2000)) + Math.Sin(row.T) + (row.Treated ? 2 : 0) });
            Near.Equal(2, rows.Estimate(name, ["--se", "none", .. options]).Att);
        }
    }

    [Theory]
    [MemberData(nameof(WithElapsedTime))]
    public void Elapsed_event_time_counts_years_and_changes_no_effect(string name)
    {
        var method = new Subject(name);
        Row[] rows = [.. Rows.Make(24, Years.Length, Rows.Repeat(8, 8)).Select(row => row with { Time = $"{Years[row.T]}" })];
        Outcome counted = method.Run(rows), elapsed = method.Run(rows, "--event-time", "elapsed");
        Assert.Contains("2009 is followed by 2011", counted.Messages);
        Assert.Contains("uneven-periods", counted.NoteCodes);
        Assert.Equal([0, 1, 2, 3], counted.Json["eventStudy"].Numbers("eventTime")[^4..]);
        Assert.Equal([0, 2, 3, 6], elapsed.Json["eventStudy"].Numbers("eventTime")[^4..]);
        Assert.Equal([0, 2, 3, 6], elapsed.Json["runningTotal"].Numbers("eventTime"));
        Near.Equal(counted.Json["eventStudy"].Numbers("estimate"), elapsed.Json["eventStudy"].Numbers("estimate"));
        Near.Equal(counted.Json["runningAverage"].Numbers("estimate"), elapsed.Json["runningAverage"].Numbers("estimate"));
    }

    [Theory]
    [InlineData("callaway-santanna")]
    [InlineData("imputation")]
    [InlineData("twfe")]
    [InlineData("gsc", "--factors", "0")]
    public void Elapsed_event_time_counts_from_a_start_in_a_year_that_is_absent(string name, params string[] options)
    {
        Outcome result = Growing(name, [2008, 2009, 2010, 2010, 2011], 0, ["--event-time", "elapsed", "--se", "placebo", .. options]);
        JsonNode[] after = [.. result.Json["eventStudy"].AsArray().Where(point => (int)point["eventTime"] >= 0)];
        Assert.Equal([0, 1, 2, 3, 4, 5, 6, 7], after.Select(point => (int)point["eventTime"]));
        Near.Equal([1, 2, 3, 4, 5, 6, 7, 8], after.Select(point => (double)point["estimate"]));
    }

    [Theory]
    [InlineData("did")]
    [InlineData("sun-abraham")]
    [InlineData("wooldridge")]
    public void A_method_that_fits_cohorts_uses_their_common_start_or_says_that_they_have_none(string name)
    {
        string[] options = ["--event-time", "elapsed", "--se", "none"];
        JsonNode study = Growing(name, [2008, 2010, 2010], 0, options).Json["eventStudy"];
        Assert.Equal([0, 1, 2, 3, 4, 5, 7], study.Numbers("eventTime")[^7..]);
        Near.Equal([1, 2, 3, 4, 5, 6, 8], study.Numbers("estimate")[^7..]);
        Assert.Contains("starts-merged", Growing(name, [2010, 2011], 0, options).NoteCodes);
    }

    [Theory]
    [InlineData("callaway-santanna")]
    [InlineData("did")]
    public void Elapsed_anticipation_counts_years(string name)
    {
        // Three years before 2012 are the periods 2009 and 2011. The effects are 1 and 4.
        string[] options = ["--event-time", "elapsed", "--se", "none", "--anticipation"];
        Near.Equal(2.5, Growing(name, [2012, 2012], 3, [.. options, "3"]).Att);
        Assert.NotEqual(2.5, Growing(name, [2012, 2012], 3, [.. options, "2"]).Att, 0.1);
        Growing(name, [2012, 2012], 3, [.. options, "11"]).Refused(1, "--anticipation");
        Assert.Equal(0, Growing(name, [2012, 2012], 3, [.. options, "10"]).Code);
    }

    [Theory]
    [InlineData("callaway-santanna")]
    [InlineData("callaway-santanna", "--controls", "not-yet")]
    [InlineData("callaway-santanna", "--event-time", "elapsed")]
    [InlineData("did")]
    [InlineData("sdid")]
    public void A_unit_that_starts_after_the_panel_is_no_control_while_it_anticipates(string name, params string[] options) =>
        Near.Equal(2.5, Growing(name, [2012, 2012, 2016, 2016], 1, ["--anticipation", "1", "--se", "none", .. options]).Att);

    [Theory]
    [InlineData("did")]
    [InlineData("pooled-sc")]
    public void After_is_an_elapsed_event_time(string name) => Near.Equal(
        [1, 3, 4],
        Growing(name, [2009, 2009], 0, "--event-time", "elapsed", "--after", "4", "--se", "none").Json["byPeriod"].Numbers("estimate"));

    [Fact]
    public void Even_periods_get_no_note_and_fractions_cannot_be_counted()
    {
        List<Row> rows = Rows.Make(6, 14, [8]);
        Func<int, string>[] spellings =
        [
            t => $"{2000 + (5 * t)}", t => $"{new DateTime(2019, 6, 1).AddMonths(t):yyyy-MM-dd}", t => $"{2019 + (t / 4)}Q{(t % 4) + 1}",
            t => FormattableString.Invariant($"{t / 12.0:F3}"),
        ];
        Outcome Run(int spelling, params string[] options) =>
            rows.Select(row => row with { Time = spellings[spelling](row.T) }).Estimate("did", ["--se", "none", .. options]);
        Assert.All([0, 1, 2, 3], spelling => Assert.DoesNotContain("uneven-periods", Run(spelling).NoteCodes));
        Run(3, "--event-time", "elapsed").Refused(1, "0.083");
    }

    /// <summary>Eight controls, and units whose effect is one more than the years since their start, and 5 while they anticipate.</summary>
    private static Outcome Growing(string method, int[] starts, int anticipation, params string[] options)
    {
        int StartOf(int unit) => unit < 8 ? 0 : starts[unit - 8];
        double Effect(int since) => since >= 0 ? since + 1 : since >= -anticipation ? 5 : 0;
        IEnumerable<Row> rows = Rows.Make(8 + starts.Length, Years.Length, []).Select(row => row with
        {
            Time = $"{Years[row.T]}",
            Z = StartOf(row.I),
            Outcome = (row.I % 5) + Math.Sin(row.T) + (row.I < 8 ? 0 : Effect(Years[row.T] - StartOf(row.I))),
        });
        return rows.Estimate(method, ["--first-treated", "z", .. options]);
    }
}
