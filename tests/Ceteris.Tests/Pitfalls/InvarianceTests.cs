namespace Ceteris.Tests.Pitfalls;

/// <summary>What must not change the answer, for every listed method.</summary>
public class InvarianceTests
{
    // Reordered sums differ by rounding, which an iterative fit carries up to its own tolerance.
    private const double Rounding = 1e-6;

    public static TheoryData<string> All => Subject.With();

    public static TheoryData<string> WithCovariates => Subject.With(Traits.Covariates);

    [Theory]
    [MemberData(nameof(All))]
    public void Row_order_and_threads_change_no_byte(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        Outcome plain = method.Infer(rows, "--threads", "1");
        Assert.True(double.IsFinite(plain.Att));
        Assert.Equal(plain.Output, method.Infer(rows.OrderByDescending(row => row.T).ThenBy(row => row.Outcome), "--threads", "2").Output);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Renaming_units_changes_no_figure(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        AssertSame(method.Infer(rows), method.Infer(rows.Select(row => row with { Unit = $"{row.I * 37 % 101:000}" })));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Periods_count_by_their_order_however_they_are_spelled(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        Func<int, string>[] spellings =
        [
            t => $"{t + 1}", t => $"2026{t + 1:00}01", t => $"{2010 + (t / 4)}{(t % 4) + 1:00}", t => $"{t * t}",
            t => $"2026-{t + 1:00}-01",
        ];
        double plain = method.Run(rows).Att;
        Assert.All(spellings, spell => Near.Equal(plain, method.Run(rows.Select(row => row with { Time = spell(row.T) })).Att, Rounding));
    }

    [Theory]
    [MemberData(nameof(WithCovariates))]
    public void A_covariates_scale_does_not_matter(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        Near.Equal(
            method.Run(rows, "--covariates", "x,z").Att,
            method.Run(rows.Select(row => row with { X = 1e4 * row.X }), "--covariates", "x,z").Att, Rounding);
    }

    [Theory]
    [InlineData("sdid")]
    [InlineData("twfe")]
    [InlineData("sun-abraham")]
    [InlineData("imputation")]
    [InlineData("did-m")]
    [InlineData("gsc")]
    [InlineData("ife")]
    [InlineData("ife-regression")]
    [InlineData("mc")]
    [InlineData("trop")]
    [InlineData("grouped-fe")]
    [InlineData("ife", "--effects", "unit")]
    [InlineData("ife", "--effects", "time")]
    public void Levels_of_a_covariate_that_the_fixed_effects_take_do_not_matter(string name, params string[] options)
    {
        var method = new Subject(name);
        Row[] rows = [.. method.Sample().Where(row => !method.Has(Traits.Gaps) || (row.I, row.T) != (3, 2))];
        double Level(Row row) => (options is [_, "time"] ? 0 : 3e6 * Math.Sin(row.I)) + (options is [_, "unit"] ? 0 : 1e6 * row.T);
        Near.Equal(
            method.Run(rows, ["--covariates", "x", .. options]).Att,
            method.Run(rows.Select(row => row with { X = row.X + Level(row) }), ["--covariates", "x", .. options]).Att, Rounding);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void The_estimate_follows_the_outcomes_level_and_scale(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        double plain = method.Run(rows).Att;

        // Adding 1e9 itself rounds each outcome to about 1e-7.
        Near.Equal(plain, method.Run(rows.Select(row => row with { Outcome = row.Outcome + 1e9 })).Att, 1e-5);
        Near.Equal(plain * 1e-9, method.Run(rows.Select(row => row with { Outcome = row.Outcome * 1e-9 })).Att, Rounding);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Unit_weights_and_unit_clusters_change_nothing_or_are_refused(string name)
    {
        var method = new Subject(name);
        Row[] rows = [.. method.Sample().Select(row => row with { Weight = 1 })];
        Outcome plain = method.Infer(rows);
        foreach ((Traits trait, string option,
            string column) in new[] { (Traits.Weights, "--weights", "weight"), (Traits.Clusters, "--cluster", "unit") })
        {
            Outcome outcome = method.Infer(rows, option, column);
            if (method.Has(trait))
            {
                AssertSame(plain, outcome);
            }
            else
            {
                outcome.Refused(2, option);
            }
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void Units_treated_from_the_start_are_used_or_dropped_with_a_note(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        Outcome added = method.Run(
            rows.Concat(rows.Where(row => row.I < 2).Select(row => row with { Unit = $"always{row.I}", Treated = true })));
        if (added.NoteCodes.Contains("always-treated-dropped"))
        {
            Near.Equal(method.Run(rows).Att, added.Att, Rounding);
        }
        else
        {
            Assert.Equal(34, (int)added.Json["panel"]["units"]);
        }
    }

    [Theory]
    [MemberData(nameof(All))]
    public void The_seed_moves_a_point_estimate_only_where_the_result_says_so(string name)
    {
        var method = new Subject(name);
        Outcome first = method.Run(method.Sample()), second = method.Run(method.Sample(), "--seed", "99");
        Assert.True(first.Att == second.Att || first.NoteCodes.Contains("seeded-tuning"));
    }

    private static void AssertSame(Outcome expected, Outcome actual)
    {
        Near.Equal(expected.Att, actual.Att, Rounding);

        // The permutation test has no standard error.
        foreach (string figure in (string)expected.Json["inference"]["method"] == "permutation"
            ? ["pValue"]
            : new[] { "standardError", "pValue" })
        {
            Assert.Equal((double)expected.Json["att"][figure], (double)actual.Json["att"][figure], 10 * Rounding);
        }
    }
}
