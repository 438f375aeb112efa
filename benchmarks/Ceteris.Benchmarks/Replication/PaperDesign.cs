using Ceteris.Simulation;

namespace Ceteris.Benchmarks.Replication;

/// <summary>A row of Tables 2 to 4 in Arkhangelsky et al. (2021), under the name that the authors' stored runs give it.</summary>
internal sealed record PaperDesign(string Id, PlaceboStudy Study, bool HasCoverage = true, string Outcome = "log_wage")
{
    public static PaperDesign[] All { get; } = Create();

    /// <summary>The coverage of SDID's jackknife in the printed Table 4, whose row for urate is not from the stored runs' design.</summary>
    public double? PrintedJackknife => Id switch
    {
        "hours" => 0.89,
        "T1.is.one" => 0.92,
        "baseline" or "abortion" or "random" => 0.93,
        "gun.law" or "penn.democracy" => 0.94,
        "resample.200" or "penn.education" => 0.95,
        "resample.400" or "penn.random" => 0.96,
        _ => null,
    };

    public bool IsPenn => Outcome == "log_gdp";

    public Panel Read(string folder) => PanelFile.Read(Path.Combine(folder, "data", IsPenn ? "penn.csv" : "cps.csv"), new PanelColumns
    {
        Unit = IsPenn ? "country" : "state",
        Time = "year",
        Outcome = Outcome,
        Treatment = Treatment.None,
        Extras = Study.Assignment.ColumnName is { } column ? [column] : [],
    });

    private static PaperDesign[] Create()
    {
        var baseline = new PlaceboStudy { Assignment = Assignment.Column("min_wage"), TreatedCount = 10, TreatedPeriods = 10 };
        PlaceboStudy By(string column) => baseline with { Assignment = Assignment.Column(column) };
        PlaceboStudy random = baseline with { Assignment = Assignment.Random };
        PaperDesign Without(string id, params OutcomePart[] parts) => new(id, baseline with { Without = parts }, HasCoverage: false);
        return
        [
            new("baseline", baseline),
            Without("no.corr", OutcomePart.Correlation),
            Without("no.M", OutcomePart.Interactive),
            Without("no.F", OutcomePart.Additive),
            Without("only.noise", OutcomePart.Additive, OutcomePart.Interactive),
            Without("no.noise", OutcomePart.Noise),
            new("gun.law", By("open_carry")),
            new("abortion", By("abort_ban")),
            new("random", random),
            new("hours", baseline, Outcome: "hours"),
            new("urate", baseline, Outcome: "urate"),
            new("T1.is.one", baseline with { TreatedPeriods = 1 }),
            new("N1.is.one", baseline with { TreatedCount = 1 }),
            new("blocksize.is.one", baseline with { TreatedCount = 1, TreatedPeriods = 1 }),
            new("penn.democracy", By("dem"), Outcome: "log_gdp"),
            new("penn.education", By("educ"), Outcome: "log_gdp"),
            new("penn.random", random, Outcome: "log_gdp"),

            // The authors redraw the units but not their propensities, which leaves the assignment unrelated to the outcomes.
            new("resample.200", random with { Units = 200, TreatedCount = 20 }),
            new("resample.400", random with { Units = 400, TreatedCount = 40 }),
        ];
    }
}
