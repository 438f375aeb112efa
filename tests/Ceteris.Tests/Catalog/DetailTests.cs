using System.Text.Json.Nodes;
using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.Tests.Pitfalls;

namespace Ceteris.Tests.Catalog;

public sealed class DetailTests
{
    /// <summary>The options that add details, with the methods that take them. Each starts with the name of its panel.</summary>
    private static readonly (string Methods, string Run)[] Extras =
    [
        ("sdid sc did difp sc-ridge difp-ridge", "block --subgroup group --subgroup-controls own --se none"),
        ("synth", "one --bias-correction --importance-rule validation --se none"),
        ("penalized-sc", "block --bias-correction --se none"),
        ("twfe", "staggered --decompose --covariates x --before 2 --after 1 --subgroup group"),
        ("twfe", "late --decompose"),
        ("dose-response", "block --knots 1 --degree 1 --se none"),
        ("did-m", "switching --placebos 1"),
        ("wooldridge", "staggered --controls never --se calibrated"),
        ("imputation ife mc trop grouped-fe", "switching --placebo-periods 1 --carryover-periods 1 --se jackknife"),
        ("gsc", "block --placebo-periods 1 --se none"),
        ("lagged-regression matching ipw blocking aipw dml residual-balancing", "apart --covariates x,z --trim 0.2 --se analytic"),
        ("sc", "one --se prediction"),
        ("dml", "block --splits 2 --se analytic"),
    ];

    /// <summary>What the methods that take no ordinary panel run on.</summary>
    private static readonly Dictionary<string, string> Others = new()
    {
        ["distributional-sc"] = "samples",
        ["balancing-statistic"] = "switching",
        ["proxy"] = "staggered --proxy z",
        ["switchback"] = "log --carryover 0 --other-carryover 1 --other-log",
        ["dynamic"] = "switching --lag 1 --probability 0.5",
    };

    public static TheoryData<string> Methods => [.. MethodCatalog.Methods.Select(method => method.Name)];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_method_declares_the_details_that_it_gives_and_no_others(string name)
    {
        using var folder = new TemporaryFolder();
        Outcome[] results = [.. Commands(name, folder).Select(command => Shell.Run([.. command, "--format", "json"]))];
        results = [.. results.Where(result => result.Code == 0)];
        Assert.All(results, result => Schemas.AssertValid("catalog", result.Output));

        Estimator method = new Subject(name).Usual;
        string[] declared =
            [.. method.Details.Select(detail => detail.Name), .. method.CohortDetails.Select(detail => $"cohorts.{detail.Name}")];
        Assert.Distinct(declared);
        string[] unused = [.. declared.Except(results.SelectMany(result => DeclaredDetails.Used(result.Json)))];
        Assert.True(unused.Length == 0, $"No run of {name} gave {string.Join(", ", unused)}.");
    }

    [Fact]
    public void Every_declared_detail_belongs_to_a_method()
    {
        string[] listed = [.. MethodCatalog.Methods.SelectMany(method => method.Estimator.Details.Concat(method.Estimator.CohortDetails))
            .Append(Detail.Subgroup).Select(detail => detail.Name + detail.Help)];
        Assert.All(
            typeof(DetailsOf).GetProperties().SelectMany(owner => (Detail[])owner.GetValue(null)),
            detail => Assert.Contains(detail.Name + detail.Help, listed));
    }

    [Fact]
    public void The_catalogue_lists_the_details_with_their_types()
    {
        JsonArray methods = Shell.Run("methods", "--format", "json").Json["methods"].AsArray();
        JsonNode Find(string method, string list, string name) =>
            methods.Single(one => (string)one["name"] == method)[list].AsArray().Single(one => (string)one["name"] == name);
        Assert.Equal("number", (string)Find("sdid", "cohortDetails", "noiseLevel")["type"]);
        Assert.Equal("effect", (string)Find("ife", "details", "placeboTest")["type"]);
        Assert.Equal(["lambda", "error"], Find("mc", "details", "crossValidation")["columns"].AsArray().Select(name => (string)name));
        Assert.True((bool)Find("switchback", "details", "points")["list"]);
        Assert.True((bool)Find("rollout", "details", "lag")["numbered"]);
    }

    /// <summary>The method under each kind of inference, with subgroups and with covariates. It may refuse some of these.</summary>
    internal static IEnumerable<string[]> Commands(string name, TemporaryFolder folder)
    {
        var subject = new Subject(name);
        string usual = Others.GetValueOrDefault(name) ?? (subject.Has(Traits.Staggered) ? "staggered" : "block");
        string[] runs =
        [
            .. from kind in subject.Usual.InferenceMethods
               let one = subject.Has(Traits.PlaceboRatios)
                   && kind is InferenceMethod.Permutation or InferenceMethod.Conformal or InferenceMethod.TTest
               select $"{(one ? "one" : usual)} --se {Phrase.Word(kind)}",
            .. subject.Has(Traits.Subgroups) ? [$"{usual} --subgroup group --se jackknife"] : Array.Empty<string>(),
            .. subject.Has(Traits.Covariates) ? [$"{usual} --covariates x,z --se none"] : Array.Empty<string>(),
            .. Extras.Where(extra => extra.Methods.Split(' ').Contains(name)).Select(extra => extra.Run),
        ];
        foreach (string[] words in runs.Select(run => run.Split(' ')))
        {
            string file = folder.Write($"{words[0]}.csv", subject.Table(Table(words[0])));
            IEnumerable<string> options =
                words.Skip(1).SelectMany(IEnumerable<string> (word) => word == "--other-log" ? [word, file] : [word]);
            yield return ["estimate", name, file, .. options, .. words[0] == "switching" && name == "grouped-fe" ? [] : subject.Options];
        }
    }

    private static IEnumerable<Row> Table(string name) => name switch
    {
        "one" => Rows.Make(20, 10, [8], loading: 3),
        "block" => Rows.Make(24, 12, Rows.Repeat(16, 8), loading: 3),
        "staggered" => Rows.Make(24, 10, Rows.Repeat(6, 4, 7), loading: 3),
        "switching" => Rows.Make(12, 12, Rows.Repeat(6, 4, 6, 9), loading: 3)
            .Select(row => row with { Treated = row.Treated && (row.I % 2 == 0 || row.T < 8 + (row.I % 3)) }),
        "late" => Rows.Make(2, 12, Rows.Repeat(6, 1, 6)),
        "apart" => Table("block").Select(row => row with { X = row.X + (row.I / 12.0) }),
        "samples" => Rows.Make(90, 5, Rows.Repeat(15, 3)).Select(row => row with { Unit = $"u{row.I / 15}" }),
        _ => Rows.Make(1, 40, []).Select(row => row with { Treated = row.T / 4 % 2 == 0 }),
    };
}
