using System.Text.Json.Nodes;

namespace Ceteris.Tests.Pitfalls;

/// <summary>A weight counts for a control as it does for a treated unit, in every method that takes weights.</summary>
public class WeightTests
{
    private static readonly List<Row> Sample = Rows.Make(24, 12, Rows.Repeat(4, 8, 10));

    private static readonly Row[] Copies =
        [.. Sample.SelectMany(row => Enumerable.Range(0, (int)row.Weight).Select(k => row with { Unit = $"{row.Unit}-{k}" }))];

    // grouped-fe would put the heavy controls in a group of their own, which their copies' past gives no reason to join.
    public static TheoryData<string> Weighted => Subject.With(Traits.Weights, usual => usual.Name != "grouped-fe");

    [Theory]
    [MemberData(nameof(Weighted))]
    public void Treated_units_that_are_copies_of_the_controls_have_no_effect(string name)
    {
        // The heavy units fall by 10 when treatment starts, and nothing before shows it. Unweighted controls would give -5.8.
        Row[] controls =
        [
            .. Rows.Make(24, 12, [], loading: 0).Select(row =>
                row with { Outcome = row.Outcome - (row.I < 6 && row.T >= 8 ? 10 : 0), Weight = row.I < 6 ? 15 : 1 }),
        ];
        IEnumerable<Row> copies = controls.Select(row => row with { Unit = $"copy{row.I}", Treated = row.T >= 8 });

        // A model that is fitted to the copies' past too takes up some of their noise.
        Assert.Equal(0, new Subject(name).Run(controls.Concat(copies), "--weights", "weight").Att, 0.5);
    }

    [Theory]
    [InlineData("twfe")]
    [InlineData("callaway-santanna")]
    [InlineData("sun-abraham")]
    [InlineData("imputation")]
    [InlineData("did-m")]
    [InlineData("wooldridge")]
    [InlineData("proxy", "--proxy", "z")]
    [InlineData("gsc", "--factors", "1")]
    [InlineData("ife", "--factors", "1")]
    [InlineData("ife-regression", "--factors", "1")]
    [InlineData("grouped-fe", "--groups", "2")]
    [InlineData("trop", "--lambda", "1000", "--unit-decay", "0", "--time-decay", "0.1")]
    public void A_weight_of_three_is_three_copies_of_the_unit(string name, params string[] options)
    {
        string[] shared = ["--covariates", "x", "--se", "none", .. options];
        Near.Equal(Copies.Estimate(name, shared).Att, Sample.Estimate(name, [.. shared, "--weights", "weight"]).Att);
    }

    [Fact]
    public void In_matrix_completion_too_once_the_penalty_allows_for_the_number_of_rows()
    {
        // The nuclear norm grows with the root of the number of rows, and the mean squared residual does not.
        double lambda = 0.002 * Math.Sqrt(Sample.Where(row => !row.Treated).Average(row => row.Weight));
        Outcome copied = Copies.Estimate("mc", "--lambda", "0.002", "--se", "none");
        Assert.True((int)copied.Json["details"]["rank"] > 0);
        Near.Equal(copied.Att,
            Sample.Estimate("mc", "--lambda", FormattableString.Invariant($"{lambda:R}"), "--weights", "weight", "--se", "none").Att);
    }

    [Theory]
    [MemberData(nameof(Weighted))]
    public void With_every_other_option_their_scale_units_without_any_and_the_order_and_names_of_units_change_nothing(string name)
    {
        var method = new Subject(name);
        string[] options =
        [
            .. "--weights weight --cluster z --log".Split(' '),
            .. method.Has(Traits.Covariates) ? ["--covariates", "x"] : Array.Empty<string>(),
            .. method.Has(Traits.Subgroups) ? ["--subgroup", "group"] : Array.Empty<string>(),
            .. method.Has(Traits.Cohorts) ? ["--aggregate", "units"] : Array.Empty<string>(),
            .. name is "mc" or "trop" ? ["--lambda", "0.01"] : Array.Empty<string>(),
        ];
        Row[] rows = [.. Sample.Select(row => row with { Z = row.I / 2 })];
        IEnumerable<Row> changed = rows.Concat(rows.Where(row => row.I is 0 or 31).Select(row => row with { I = row.I + 40, Weight = 0 }))
            .Select(row => row with { Unit = $"{row.I * 37 % 101}", Z = row.Z * 7 % 19, Weight = 1e7 * row.Weight }).OrderBy(row => row.X);
        static double[] Figures(JsonNode result) =>
        [
            (double)result["att"]["estimate"], (double)result["att"]["standardError"], (double)result["att"]["percentLower"] / 100,
            .. result["eventStudy"].Numbers("estimate"),
        ];
        Near.Equal(Figures(method.Infer(rows, options).Json), Figures(method.Infer(changed, options).Json));
    }

    [Fact]
    public void Sdid_says_what_to_do_about_weights_that_vary_or_leave_a_gap()
    {
        Row[] growing = [.. Sample.Select(row => row with { Weight = row.Weight + row.T })];
        growing.Estimate("sdid", "--weights", "weight").Refused(1, "one weight for each unit", "--weights-at 2007");
        Assert.Equal(0, growing.Estimate("sdid", "--weights", "weight", "--weights-at", "2007", "--se", "none").Code);
        Sample.Select(row => (row.I, row.T) == (3, 2) ? row with { Weight = 0 } : row).Estimate("sdid", "--weights", "weight")
            .Refused(1, "u3 (2002)", "whose weight in 'weight' is 0");
    }
}
