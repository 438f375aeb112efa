using System.Globalization;

namespace Ceteris.Tests.Peers;

/// <summary>A row that the simulator wrote, with the further columns that the peers were given.</summary>
internal sealed record PeerRow(int Unit, int Time, double Outcome, bool Treated)
{
    /// <summary>The simulator's own x1, in the design that has one.</summary>
    public double X1 { get; init; } = Math.Sin(Unit * Time);

    /// <summary>The simulator's own x2, in the design that has one.</summary>
    public double X2 { get; init; } = Math.Cos(Unit);

    /// <summary>The unit's first treated period as simulated, or 0. It holds even where a gap hides that period's row.</summary>
    public int First { get; init; }

    /// <summary>A column that one test needs, by a rule that it states.</summary>
    public double Extra { get; init; }

    public int Weight => 1 + (Unit % 4);

    public int Cluster => Unit % 20;
}

/// <summary>
/// The panels on which other packages were run, as <c>ceteris simulate</c> writes them. In the calls that the tests quote, columns
/// have the names that <see cref="ToPanel"/> gives them.
/// </summary>
internal static class PeerPanels
{
    public static PeerRow[] Block => Simulate("block --units 24 --periods 16 --treated-count 4 --start 13 --seed 11", 4.113128044);

    public static PeerRow[] OneTreated =>
        Simulate("block --units 13 --periods 26 --treated-count 1 --start 21 --seed 12", 2.910053679);

    public static PeerRow[] Staggered =>
        Simulate("staggered --units 60 --periods 8 --treated-count 30 --starts 4,6,7 --seed 13", 108.7669777);

    public static PeerRow[] LongStaggered =>
        Simulate("staggered --units 18 --periods 26 --treated-count 6 --starts 19,21,23 --factors 2 --seed 14", 51.89559446);

    public static PeerRow[] Xu => Simulate("xu --units 30 --periods 20 --treated-count 5 --start 16 --seed 15", 12.576434);

    public static PeerRow[] ManyUnits => Simulate("xu --units 200 --periods 5 --treated-count 61 --start 4 --seed 16", -127.4171421);

    public static PeerRow[] Untreated => Simulate("xu --units 80 --periods 12 --treated-count 0 --start 12 --seed 17", 210.2319572);

    /// <summary>Leaves out one row in 17, among the treated and the untreated alike.</summary>
    public static IEnumerable<PeerRow> WithGaps(this IEnumerable<PeerRow> rows) => rows.Where(row => (row.Unit + (3 * row.Time)) % 17 != 0);

    /// <summary>Treats the chosen rows of an untreated panel, with an effect of 2.</summary>
    public static IEnumerable<PeerRow> Treat(this IEnumerable<PeerRow> rows, Func<PeerRow, bool> chosen) =>
        rows.Select(row => chosen(row) ? row with { Treated = true, Outcome = row.Outcome + 2 } : row);

    public static Panel ToPanel(this IEnumerable<PeerRow> rows, PanelColumns columns = null) => Panel.FromRecords(
        rows,
        new Dictionary<string, Func<PeerRow, object>>
        {
            ["unit"] = row => row.Unit,
            ["time"] = row => row.Time,
            ["outcome"] = row => row.Outcome,
            ["treated"] = row => row.Treated,
            ["first"] = row => row.First,
            ["x1"] = row => row.X1,
            ["x2"] = row => row.X2,
            ["extra"] = row => row.Extra,
            ["weight"] = row => row.Weight,
            ["cluster"] = row => row.Cluster,
        },
        columns);

    private static PeerRow[] Simulate(string arguments, double checksum)
    {
        Outcome written = Shell.Run(["simulate", .. arguments.Split(' ')]);
        Assert.True(written.Code == 0, written.Messages);
        PeerRow[] rows = [.. written.Output.Split('\n', StringSplitOptions.RemoveEmptyEntries).Skip(1).Select(Parse)];

        // A sum, unlike a hash, survives the last bit of a logarithm on another platform. The sines make it depend on the order.
        double found = rows.Select((row, k) => Math.Sin(k + 1) * (row.Outcome + (row.Treated ? 1 : 0) + row.X1 + (2 * row.X2))).Sum();
        Assert.True(
            Math.Abs(found - checksum) < 1e-6,
            $"'ceteris simulate {arguments}' no longer writes the panel on which the peers were run: its checksum is {found:R}, " +
            $"not {checksum:R}. Restore the simulator's draws, or run the calls that these tests quote on the new panel.");

        ILookup<int, int> treatedPeriods = rows.Where(row => row.Treated).ToLookup(row => row.Unit, row => row.Time);
        return [.. rows.Select(row => row with { First = treatedPeriods[row.Unit].FirstOrDefault() })];
    }

    private static PeerRow Parse(string line)
    {
        double[] cells = [.. line.Split(',').Select(cell => double.Parse(cell, CultureInfo.InvariantCulture))];
        var row = new PeerRow((int)cells[0], (int)cells[1], cells[2], cells[3] == 1);
        return cells.Length > 4 ? row with { X1 = cells[4], X2 = cells[5] } : row;
    }
}
