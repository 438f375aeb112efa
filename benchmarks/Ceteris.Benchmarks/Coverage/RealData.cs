namespace Ceteris.Benchmarks.Coverage;

/// <summary>The public panels in which treatments are made up. None of them has a treated unit.</summary>
internal sealed class RealData(string folder)
{
    public static string Folder { get; } =
        Path.Combine(Environment.GetEnvironmentVariable("CETERIS_REFERENCE_DIR") ?? Path.Combine("..", "shared"), "data");

    /// <summary>The panels on which the constants of the calibrated interval were chosen.</summary>
    public (string Name, Panel Panel)[] Grid() =>
    [
        ("wage", Read("cps.csv", "state", "year", "log_wage")),
        ("hours", Read("cps.csv", "state", "year", "hours")),
        ("unemployment", Read("cps.csv", "state", "year", "urate")),
        ("penn", Read("penn.csv", "country", "year", "log_gdp")),
        ("smoking", Read("prop99.csv", "State", "Year", "PacksPerCapita", "treated")),
        ("geo", Read("geolift_pretest.csv", "location", "date", "Y")),
        ("gdp", Read("kansas.csv", "state", "year_qtr", "lngdpcapita", "treated")),
        ("turnout", Read("turnout.csv", "abb", "year", "turnout", "policy_edr")),
        ("parliament", Read("quota.csv", "country", "year", "womparl", "quota")),
        ("germany", Read("germany.csv", "country", "year", "gdp", "treated", log: true)),
        ("suicide", Read("divorce.csv", "st", "year", "suiciderate_jag")),
        ("school", Read("bargaining.csv", "State", "year", "lnppexpend")),
    ];

    /// <summary>Panels that had no part in that choice.</summary>
    public (string Name, Panel Panel)[] HeldOut() =>
    [
        ("basque", Read("basque.csv", "regionname", "year", "gdpcap", "treated")),
        ("carbon", Read("carbontax.csv", "country", "year", "CO2_transport_capita", "treated")),
        ("prisoners", Read("texas.csv", "state", "year", "bmprison")),
        ("income", Read("texas.csv", "state", "year", "income")),
        ("robbery", Read("castle.csv", "state", "year", "l_robbery", "post")),
        ("earnings", Read("kansas.csv", "state", "year_qtr", "avgwklywagecapita", "treated")),
        ("mortality", Read("quota.csv", "country", "year", "lnmmrt", "quota")),
        ("uninsured", Read("uninsured.csv", "st", "year", "unins")),
    ];

    /// <summary>The last eight periods of the grid's panels, which leave three to five before a treatment.</summary>
    public (string Name, Panel Panel)[] Short() =>
        [.. Grid().Select(entry => (entry.Name, entry.Panel.Where(period: t => t >= entry.Panel.PeriodCount - 8)))];

    /// <summary>Counts, of which the largest units have the most noise.</summary>
    public Panel[] Counts() =>
    [
        Read("castle.csv", "state", "year", "homicide_c"),
        Read("texas.csv", "state", "year", "bmprison"),
        Read("texas.csv", "state", "year", "wmprison"),
        Read("geolift_pretest.csv", "location", "date", "Y"),
    ];

    /// <summary>Long panels of positive outcomes, on which experiments are planned, each with a length for them.</summary>
    public (string Name, Panel Panel, int Length)[] Markets() =>
    [
        ("Daily sales in 40 cities", Read("geolift_pretest.csv", "location", "date", "Y"), 10),
        ("Cigarette sales in 38 states", Read("prop99.csv", "State", "Year", "PacksPerCapita", "treated"), 3),
        ("Unemployment in 50 states", Read("cps.csv", "state", "year", "urate"), 3),
        ("Quarterly wages in 49 states", Read("kansas.csv", "state", "year_qtr", "avgwklywagecapita", "treated"), 8),
        ("Suicides in 51 states", Read("divorce.csv", "st", "year", "suicide"), 3),
    ];

    /// <summary>The counties that did not expand Medicaid, weighted by their populations.</summary>
    public Panel Medicaid(string cluster = null) => Untreated(PanelFile.Read(Path.Combine(folder, "jel_medicaid.csv"), new PanelColumns
    {
        Unit = "county_code",
        Time = "year",
        Outcome = "rate",
        Treatment = Treatment.FirstTreated("yaca"),
        Weights = "w2013",
        Cluster = cluster,
    }));

    private static Panel Untreated(Panel panel) => panel.Where(
        unit: unit => panel.FirstTreated[unit] == Panel.Never && !panel.Outcomes(unit).Contains(double.NaN));

    private Panel Read(string file, string unit, string time, string outcome, string treatment = null, bool log = false) =>
        Untreated(PanelFile.Read(Path.Combine(folder, file), new PanelColumns
        {
            Unit = unit,
            Time = time,
            Outcome = outcome,
            Treatment = treatment is null ? Treatment.None : Treatment.Column(treatment),
            Log = log,
        }));
}
