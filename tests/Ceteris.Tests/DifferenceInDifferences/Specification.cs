namespace Ceteris.Tests.DifferenceInDifferences;

/// <summary>
/// Options of a regression, named by words, as flags and as dummies. The panel has gaps and four groups, which cut across its two
/// cohorts, and z is a label that varies from row to row.
/// </summary>
internal sealed class Specification
{
    private const int Controls = 8, Periods = 6;
    private static readonly int[] Starts = Rows.Repeat(4, 3, 4);

    private readonly string[] _words;

    public Specification(string words)
    {
        _words = words.Split(' ');
        var random = new Random(5);
        IEnumerable<Row> People(Row row) => Enumerable.Range(0, !Has("rows") ? 1 : (row.I + row.T) % 13 == 0 ? 11 : 1 + (row.T % 2))
            .Select(_ => row with
            {
                Outcome = row.Outcome + random.NextDouble(),
                X = random.NextDouble(),
                Z = random.Next(2) + (row.I % 2 * (row.T % 2)),
                Weight = Has("weights") ? 0.5 + (2 * random.NextDouble()) : 1,
                Group = $"g{row.I % 4}",
            });
        Table = [.. Rows.Make(Controls, Periods, Starts).Where(row => row.I >= 4 || row.T != row.I + 1).SelectMany(People)];
    }

    public List<Row> Table { get; }

    public string[] Flags =>
    [
        .. If("weights", "--weights", "weight"), .. If("x", "--covariates", "x"), .. If("rows", "--keep-rows"),
        .. If("trends", "--unit-trends"), .. If("clusters", "--cluster", "group"), .. If("group^time", "--absorb", "group^time"),
        .. If("z", "--absorb", "z"), .. If("both", "--absorb", "group^time,z"),
    ];

    public static int? EventTime(Row row) => row.I < Controls ? null : row.T - Starts[row.I - Controls];

    public string ClusterOf(Row row) => Has("clusters") ? row.Group : row.Unit;

    public bool Has(string word) => _words.Contains(word);

    public DummyFit Pooled(IEnumerable<Row> rows = null) => Fit(rows ?? Table, row => row.Treated ? 1 : 0);

    /// <summary>The event study with its ends pooled at -2 and 1, whose first coefficient is that of event time 0.</summary>
    public DummyFit Events() =>
        Fit(Table, row => EventTime(row) == 0 ? 1 : 0, row => EventTime(row) > 0 ? 1 : 0, row => EventTime(row) < -1 ? 1 : 0);

    /// <summary>The regression of Sun and Abraham, and the combination of its coefficients that is the average effect.</summary>
    public (DummyFit Fit, double[] Average) Interactions()
    {
        IGrouping<(int?, int), Row>[] cells =
        [
            .. Table.Where(row => EventTime(row) is not (null or -1) && !(Has("trends") && row.T == 0))
                .GroupBy(row => (EventTime(row), row.T)),
        ];
        double total = Table.Sum(row => row.Treated ? row.Weight : 0);
        return (
            Fit(Table, [.. cells.Select(Func<Row, double> (cell) => row => (EventTime(row), row.T) == cell.Key ? 1 : 0)]),
            [.. cells.Select(cell => cell.Sum(row => row.Treated ? row.Weight : 0) / total)]);
    }

    public DummyFit Fit(IEnumerable<Row> rows, params Func<Row, double>[] first)
    {
        Func<Row, double>[] units = [.. SlowRegression.Dummies(Table, row => row.I)];
        return new DummyFit(rows,
        [
            .. first, .. If<Func<Row, double>>("x", row => row.X), .. units, .. SlowRegression.Dummies(Table, row => row.T),
            .. Has("trends") ? units.Select(Func<Row, double> (unit) => row => unit(row) * row.T) : [],
            .. Has("group^time") || Has("both") ? SlowRegression.Dummies(Table, row => (row.Group, row.T)) : [],
            .. Has("z") || Has("both") ? SlowRegression.Dummies(Table, row => row.Z) : [],
        ]);
    }

    private T[] If<T>(string word, params T[] items) => Has(word) ? items : [];
}
