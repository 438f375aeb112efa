namespace Ceteris.Tests.Pitfalls;

/// <summary>A listed method as the suite of pitfalls runs it.</summary>
internal sealed record Subject(string Name)
{
    /// <summary>The options without which a method cannot run on the suite's panels, or would be slow.</summary>
    private static readonly Dictionary<string, string> Needs = new()
    {
        ["rollout"] = "--carryover 1",
        ["dml"] = "--folds 2",
        ["grouped-fe"] = "--groups 2",
        ["synth"] = "--predictors outcome,x,z",
    };

    /// <summary>The methods whose data are no panel of treated units and controls, each with the tests that stand in.</summary>
    private static readonly Dictionary<string, string> OtherData = new()
    {
        ["distributional-sc"] = nameof(Quantiles.DistributionalTests),
        ["balancing-statistic"] = nameof(Matching.RegressionPitfallTests),
        ["proxy"] = nameof(Matching.RegressionPitfallTests),
        ["switchback"] = nameof(Experiments.LogPitfallTests),
        ["dynamic"] = nameof(Experiments.LogPitfallTests),
    };

    private static readonly Dictionary<string, Estimator> Listed = MethodCatalog.Methods
        .ToDictionary(method => method.Name, method => method.Estimator);

    public Estimator Usual => Listed[Name];

    public string[] Options => [.. Needs.GetValueOrDefault(Name)?.Split(' ') ?? [], "--replications", "40"];

    /// <summary>The methods that have all of these traits and pass the filter.</summary>
    public static TheoryData<string> With(Traits traits = Traits.None, Func<Estimator, bool> filter = null) =>
    [
        .. Listed.Values.Where(
            usual => !OtherData.ContainsKey(usual.Name) && usual.Traits.HasFlag(traits) && (filter?.Invoke(usual) ?? true))
            .Select(usual => usual.Name),
    ];

    public bool Has(Traits traits) => Usual.Traits.HasFlag(traits);

    /// <summary>A sound panel: staggered if the method allows, and else a block.</summary>
    public List<Row> Sample(int seed = 1) =>
        Rows.Make(24, periods: 12, Has(Traits.Staggered) ? Rows.Repeat(4, 8, 10) : Rows.Repeat(8, 8), seed);

    /// <summary>The point estimates.</summary>
    public Outcome Run(IEnumerable<Row> rows, params string[] options) => Infer(rows, ["--se", "none", .. options]);

    /// <summary>The estimates with the method's default inference, unless the options say otherwise.</summary>
    public Outcome Infer(IEnumerable<Row> rows, params string[] options) =>
        rows.Estimate(Name, [.. Options, .. options]);
}
