namespace Ceteris.Tests.Panels;

public class DoseTests
{
    private static readonly PanelColumns Dosed = new() { Dose = "dose" };

    [Fact]
    public void A_unit_is_treated_where_its_dose_differs_from_its_first()
    {
        Panel panel = Read(Dosed, ("a", 1, 7.5), ("a", 2, 7.5), ("b", 1, 7.5), ("b", 2, 6), ("c", 1, 0), ("c", 2, 2));
        Assert.Equal(["b", "c"], panel.TreatedUnits);
        Assert.Equal([7.5, 7.5, 7.5, 6, 0, 2], Doses(panel));
    }

    [Fact]
    public void With_a_start_the_dose_counts_from_then_on()
    {
        PanelColumns timed = Dosed with { Treatment = Treatment.Units(["b"], "2") };
        Assert.Equal([0, 0, 0, 3], Doses(Read(timed, ("a", 1, double.NaN), ("a", 2, 5), ("b", 1, 3), ("b", 2, 3))));
    }

    [Fact]
    public void An_empty_dose_is_a_gap_with_a_warning()
    {
        Panel panel = Read(Dosed, ("a", 1, 0), ("a", 2, double.NaN), ("b", 1, 0), ("b", 2, 3));
        Assert.Equal(double.NaN, panel.Outcome(0, 1));
        Assert.Contains(panel.Notes, note => note.Code == Codes.TreatmentMissing);
    }

    [Fact]
    public void Folding_equal_doses_makes_no_change_of_them()
    {
        Panel panel = Read(Dosed with { Collapse = Collapse.Sum }, ("a", 1, 0.1), ("a", 2, 0.1), ("a", 2, 0.1), ("a", 2, 0.1));
        Assert.Equal([0.1, 0.1], Doses(panel));
    }

    [Fact]
    public void A_filled_cell_takes_the_dose_on_both_sides_of_it_or_is_refused()
    {
        PanelColumns filled = Dosed with { Fill = Fill.Zero };
        (string, int, double)[] whole = [("a", 1, 0), ("a", 2, 0), ("a", 3, 1)];
        Assert.Equal([0, 0, 1, 2, 2, 2], Doses(Read(filled, [.. whole, ("b", 1, 2), ("b", 3, 2)])));
        PanelDataException refusal = Assert.Throws<PanelDataException>(() => Read(filled, [.. whole, ("b", 1, 2), ("b", 3, 4)]));
        Assert.Equal(Codes.TreatmentUnknown, refusal.Code);
    }

    [Fact]
    public void A_method_that_cannot_use_a_dose_names_those_of_the_catalogue_that_can()
    {
        Panel panel = Read(Dosed, ("a", 1, 0), ("a", 2, 0), ("b", 1, 0), ("b", 2, 3));
        ILookup<bool, Estimator> methods = MethodCatalog.Methods.Select(method => method.Estimator).ToLookup(one => one.Takes(Opt.Dose));
        string able = string.Join(", ", methods[true].Select(method => method.Name).Order());
        Assert.All(
            methods[false].Where(method => method.ExtraColumns.Count == 0 && IsReady(method)),
            method => Assert.EndsWith($"can: {able}.", Assert.Throws<InvalidOptionException>(() => method.Fit(panel)).Message));
    }

    private static bool IsReady(Estimator method) => Record.Exception(() => method.Validate(new InferenceOptions())) is null;

    private static double[] Doses(Panel panel) =>
        [.. panel.Units.SelectMany((_, unit) => panel.Periods.Select((_, period) => panel.Dose(unit, period)))];

    private static Panel Read(PanelColumns columns, params (string Unit, int Time, double Dose)[] rows) => Panel.FromRecords(
        rows,
        new Dictionary<string, Func<(string Unit, int Time, double Dose), object>>
        {
            ["unit"] = row => row.Unit,
            ["time"] = row => row.Time,
            ["outcome"] = row => Math.Sin(row.Time * row.Unit[0]),
            ["dose"] = row => row.Dose,
        },
        columns);
}
