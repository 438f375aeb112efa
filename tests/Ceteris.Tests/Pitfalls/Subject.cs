using System.Security.Cryptography;
using System.Text;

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
        ["dose-response"] = "--dose dose",
        ["triple-differences"] = "--eligible eligible",
        ["multi-outcome-sc"] = "--other-outcomes x --demean",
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

    /// <summary>The options for a panel in which u24 is treated.</summary>
    public string[] Options => OptionsFor([.. Enumerable.Range(0, 25).Select(i => $"u{i}")]);

    /// <summary>The number of controls that are marked as exposed to spillovers, and so serve as no placebos.</summary>
    public int Exposed => Usual.NeighborUse == NeighborUse.Fit ? 1 : 0;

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
    public Outcome Infer(IEnumerable<Row> rows, params string[] options)
    {
        string WithTwins(string word, int place) => HasTwins && place > 0 && options[place - 1] == "--treated-units"
            ? string.Join(',', word.Split(',').SelectMany(unit => new[] { unit, Twin(unit) }))
            : word;
        string[] own = OptionsFor([.. rows.Where(row => !row.Unit.StartsWith("always", StringComparison.Ordinal)).OrderBy(row => row.I)
            .Select(row => row.Unit).Distinct()]);
        return Shell.Pipe(Table(rows), ["estimate", Name, "-", "--format", "json", .. own, .. options.Select(WithTwins)]);
    }

    /// <summary>
    /// The rows as a file, with the column that the method needs. Treated units get doses that all have the same effect. For triple
    /// differences, each unit gets an ineligible twin whose outcome never moves.
    /// </summary>
    public string Table(IEnumerable<Row> rows) =>
        Options.Contains("--dose") ? rows.ToCsv("dose", row => row.Treated ? 1 + (row.I * 7 % 11) : 0)
        : HasTwins ? rows.Concat(rows.Select(row => row with { I = -1, Unit = Twin(row.Unit), Outcome = 1 }))
            .ToCsv("eligible", row => row.I < 0 ? 0 : 1)
        : rows.ToCsv();

    private bool HasTwins => Options.Contains("--eligible");

    /// <summary>A file of neighbours, which stays beside the tests' binary under a name that its content decides.</summary>
    private static string MapOf(string[] units)
    {
        string chain = string.Concat(units[1..(units.Length / 3)].Zip(units[2..], (unit, next) => $"{unit},{next}\n"));
        byte[] table = Encoding.UTF8.GetBytes($"unit,neighbor\n{units[0]},{units[^1]}\n{chain}");
        string path = Path.Combine(AppContext.BaseDirectory, $"neighbors-{Convert.ToHexString(SHA256.HashData(table))[..16]}.csv");
        lock (Listed)
        {
            if (!File.Exists(path))
            {
                File.WriteAllBytes(path, table);
            }
        }

        return path;
    }

    /// <summary>For spillovers, the first unit is next to the last, which is treated. The others of the first third form a chain.</summary>
    private string[] OptionsFor(string[] units) =>
    [
        .. Name switch
        {
            "spatial-sdid" => ["--neighbors", MapOf(units)],
            "spillover-sc" => ["--exposed", units[0]],
            _ => Needs.GetValueOrDefault(Name)?.Split(' ') ?? [],
        },
        "--replications", "40",
    ];

    private static string Twin(string unit) => $"without-{unit}";
}
