using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.SyntheticControls;

namespace Ceteris.Tests.Pitfalls;

/// <summary>What gets a refusal that names the cause and the way out, for every listed method that it applies to.</summary>
public class RefusalTests
{
    public static TheoryData<string> All => Subject.With();

    public static TheoryData<string> Weighting => Subject.With(filter: usual => usual is WeightingEstimator);

    public static TheoryData<string> WithCovariates => Subject.With(Traits.Covariates);

    public static TheoryData<string> WithPlacebo => Subject.With(filter: usual => usual.InferenceMethods.Contains(InferenceMethod.Placebo));

    [Theory]
    [MemberData(nameof(All))]
    public void A_repeated_cell_beside_an_absent_one(string name)
    {
        List<Row> rows = new Subject(name).Sample();
        rows[14] = rows[13];
        new Subject(name).Run(rows).Refused(1, "u1 in 2001", "lines 15 and 16", "u1 in 2002");
    }

    [Theory]
    [MemberData(nameof(All))]
    public void A_treatment_that_is_not_on_or_off(string name) =>
        new Subject(name).Run(new Subject(name).Sample(), "--treatment", "weight").Refused(1, "'weight'", "'2'", "line 14");

    [Theory]
    [MemberData(nameof(All))]
    public void Treatment_that_switches_off_unless_the_method_allows_it(string name)
    {
        var method = new Subject(name);
        Outcome outcome = method.Run(method.Sample().Select(row => row with { Treated = row.Treated && (row.I, row.T) != (24, 11) }));
        if (method.Has(Traits.Switching))
        {
            Assert.Equal("switching", (string)outcome.Json["panel"]["design"]);
        }
        else
        {
            outcome.Refused(1, "u24 (2011)", "ife");
        }
    }

    [Fact]
    public void Treatment_that_ends_gets_only_advice_that_leaves_a_study()
    {
        static Outcome Ending(int[] starts, Func<Row, bool> off) =>
            Rows.Make(8, 12, starts).Select(row => row with { Treated = row.Treated && !off(row) }).Estimate("sdid");
        Outcome campaign = Ending([6, 6], row => row.T >= 9), one = Ending([4, 8], row => row is { I: 8, T: >= 6 });
        campaign.Refused(1, "--to 2008");
        Assert.DoesNotContain("--exclude", campaign.Messages);
        one.Refused(1, "--exclude");
        Assert.DoesNotContain("--to", one.Messages);
    }

    [Fact]
    public void A_flag_that_is_on_only_at_adoption_points_to_first_treated()
    {
        Row[] rows = [.. Rows.Make(8, 12, [4, 4, 7]).Select(row => row with { Treated = row.Treated && row.T == (row.I < 10 ? 4 : 7) })];
        rows.Estimate("sdid").Refused(1, "--first-treated");
        Assert.All(
            ["twfe", "imputation", "ife"], name => Assert.Contains("treatment-pulse", rows.Estimate(name, "--se", "none").NoteCodes));
    }

    [Theory]
    [MemberData(nameof(All))]
    public void No_treated_unit_no_control_or_no_period_before(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        method.Run(rows.Select(row => row with { Treated = false })).Refused(1, "No unit is treated");
        Outcome together = method.Run(rows.Select(row => row with { Treated = row.T >= 8 }));
        Outcome always = method.Run(rows.Select(row => row with { Treated = row.I >= 24 }));
        string word = name switch { "panel-match" => "match", "dose-response" => "dose", _ => name };
        Assert.All([together, always], outcome => outcome.Refused(1, word));

        // A method that takes switches or random dates needs something to vary, and says that in both cases.
        const string NothingVaries = "some units switch|treatment changes while|adopt at different";
        Assert.Matches($"never treated|untreated unit|{NothingVaries}", together.Messages);
        Assert.Matches($"periods before treatment|untreated period|seen untreated|{NothingVaries}", always.Messages);
    }

    [Fact]
    public void Sdid_with_one_period_before_points_to_did()
    {
        List<Row> rows = Rows.Make(10, 4, [1]);
        rows.Estimate("sdid").Refused(1, "single period", "did");
        Assert.Equal(0, rows.Estimate("did").Code);
    }

    [Theory]
    [MemberData(nameof(All))]
    public void The_bootstrap_and_the_jackknife_with_one_treated_unit(string name) => Assert.All(
        [InferenceMethod.Bootstrap, InferenceMethod.Jackknife],
        se => new Subject(name).Infer(Rows.Make(24, 12, [8]), "--se", Phrase.Word(se))
            .Refused(1, new Subject(name).Usual.InferenceMethods.Contains(se) ? "at least two treated units" : "is not valid"));

    [Theory]
    [MemberData(nameof(WithPlacebo))]
    public void Placebos_are_offered_for_one_treated_unit_and_need_more_controls_than_treated(string name)
    {
        var method = new Subject(name);
        method.Infer(Rows.Make(24, 12, [8]), "--se", "bootstrap").Refused(1, "placebo");
        method.Infer(Rows.Make(9, 12, Rows.Repeat(10, 8)), "--se", "placebo")
            .Refused(1, $"{9 - method.Exposed} never-treated", "10 treated");
    }

    [Theory]
    [MemberData(nameof(Weighting))]
    public void Dropping_incomplete_units_removes_every_control(string name) => new Subject(name)
        .Run(new Subject(name).Sample().Where(row => row.I >= 24 || row.T != 3), "--missing", "drop-units")
        .Refused(1, "never treated", "Dropped 24 units");

    [Theory]
    [MemberData(nameof(WithCovariates))]
    public void A_covariate_that_is_constant_or_repeats_another(string name)
    {
        var method = new Subject(name);
        method.Run(method.Sample().Select(row => row with { Z = 3 }), "--covariates", "x,z").Refused(1, "'z'");
        method.Run(method.Sample().Select(row => row with { Z = 2 * row.X }), "--covariates", "x,z").Refused(1, "'z'");
    }

    [Theory]
    [MemberData(nameof(Weighting))]
    public void A_covariate_that_the_fixed_effects_absorb(string name) =>
        new Subject(name).Run(new Subject(name).Sample().Select(row => row with { Z = row.I + (0.1 * row.T) }), "--covariates", "x,z")
            .Refused(1, "'z'", "absorb");

    [Theory]
    [MemberData(nameof(All))]
    public void Covariates_weights_and_subgroups_are_used_or_refused(string name)
    {
        var method = new Subject(name);
        List<Row> rows = method.Sample();
        double plain = method.Run(rows).Att;
        (Traits, string, string)[] extras =
        [
            (Traits.Covariates, "--covariates", "x"), (Traits.Weights, "--weights", "weight"), (Traits.Subgroups, "--subgroup", "group"),
        ];
        foreach ((Traits trait, string option, string column) in extras)
        {
            Outcome outcome = method.Run(rows, option, column);
            Assert.True(outcome.Code == (method.Has(trait) ? 0 : 2), outcome.Messages);
            if (method.Has(trait))
            {
                // An echo of the option in the output would not show that it was used.
                Assert.True(trait == Traits.Subgroups ? outcome.Json["subgroups"].AsArray().Count == 2 : outcome.Att != plain, option);
            }
        }
    }
}
