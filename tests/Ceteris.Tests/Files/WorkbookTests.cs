using static Ceteris.Tests.Files.Tables;

namespace Ceteris.Tests.Files;

/// <summary>Errors, formulas, merged cells and stray formats in a sheet.</summary>
public class WorkbookTests
{
    private static readonly object[] Names = ["unit", "time", "outcome", "start"];
    private static readonly PanelColumns Columns = new() { Treatment = Treatment.FirstTreated("start") };

    [Theory]
    [InlineData(0, "#REF!")]
    [InlineData(1, "#VALUE!")]
    [InlineData(2, "#DIV/0!")]
    [InlineData(3, "#REF!")]
    [InlineData(3, "#SPILL!")]
    public void An_error_is_refused_in_a_column_that_is_used_and_only_there(int column, string error)
    {
        object[] row = ["a", 1.0, 5.0, 0.0];
        Assert.Equal([5], Read(Xlsx(("Data", [[.. Names, "other"], [.. row, error]])), Columns).Content.Outcomes);
        row[column] = error;
        Refused("error-cell", () => Read(Xlsx(("Data", [Names, row])), Columns), error, $"'{Names[column]}'", "row 2");
    }

    /// <summary>The record of the Boolean in D3 becomes that of an error, whose code 0x17 MS-XLS gives to #REF!.</summary>
    [Fact]
    public void An_error_in_an_old_workbook_is_refused()
    {
        byte[] file = File.ReadAllBytes(Path.Combine(Reference.RepositoryRoot, "tests/Ceteris.Tests/Files/shops.xls"));
        int at = file.AsSpan().IndexOf((byte[])[0x05, 0x02, 8, 0, 2, 0, 3, 0]);
        (file[at + 10], file[at + 11]) = (0x17, 1);
        Refused("error-cell", () => Read(file), "#REF!", "row 3");
    }

    [Fact]
    public void A_start_that_is_not_available_is_never_with_a_warning()
    {
        Panel panel = Read(Xlsx(("Data", [Names, ["a", 1.0, 5.0, "#N/A"]])), Columns);
        Assert.Equal(("0", "error-cells"), (panel.Pattern(), panel.Notes.Single().Code));
    }

    [Fact]
    public void A_formula_gives_its_saved_result_and_is_refused_without_one()
    {
        static Panel With(string cell) => Read(Xlsx(("Data", [Names, ["a", 1.0, new CellXml(cell), 0.0], ["a", 2.0, 1.0, 0.0]])), Columns);
        Assert.Equal([5, 1], With("<c><f>2+3</f><v>5</v></c>").Content.Outcomes);
        Assert.Equal([double.NaN, 1], With("<c t='str'><f>\"\"</f><v></v></c>").Content.Outcomes);
        Refused("formula-not-calculated", () => With("<c><f>2+3</f></c>"), "'outcome'", "row 2");
        Refused("formula-not-calculated", () => With("<c><f>2+3</f><v/></c>"), "'outcome'", "row 2");
    }

    [Fact]
    public void A_merged_cell_counts_for_each_of_its_rows_and_for_no_other()
    {
        object[][] rows = [Names, ["a", 1.0, 1.0, 2.0], [null, 2.0, 2.0], ["b", 1.0, 3.0], [null, 2.0, 4.0]];
        Panel panel = Read(Xlsx(["A2:A3", "A4:A5", "D2:D3"], ("Data", rows)), Columns);
        Assert.Equal([1, 2, 3, 4], panel.Content.Outcomes);
        Assert.Equal("01 00", panel.Pattern());
        Assert.Throws<PanelDataException>(() => Read(Xlsx(["A2:A3", "D2:D3"], ("Data", rows)), Columns));
    }

    [Fact]
    public void A_header_of_two_rows_gives_the_periods_and_the_lines_add_up()
    {
        Panel panel = Read(
            Xlsx(["A1:A2", "B1:C1"], ("Data",
                [["unit", "Sales"], [null, 2019.0, 2020.0], ["a", 1.0, 2.0], ["b", 3.0, 4.0], [], ["Source: the tills"]])),
            new() { Wide = WideLayout.Periods, Treatment = Treatment.Units(["b"], "2020") });
        Assert.Equal(["2019", "2020"], panel.Labels());
        Assert.Equal([1, 2, 3, 4], panel.Content.Outcomes);
        Assert.Equal("6 rows: 2 used, 2 of column names, 1 below the table (row 6), 1 empty (row 5)", panel.Account());
    }

    [Fact]
    public void Empty_cells_with_a_format_at_the_far_corners_take_no_room()
    {
        var corners = new CellXml("<c r='XFD1' s='1'/></row><row r='1048576'><c r='A1048576' s='1'/>");
        byte[] file = Xlsx(("Colours", [["Key", corners]]), ("Data", [Names, ["a", 1.0, 5.0, 0.0]]));
        long before = GC.GetAllocatedBytesForCurrentThread();
        Assert.Equal([5], Read(file, Columns).Content.Outcomes);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 4 << 20);
    }
}
