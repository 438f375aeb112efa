namespace Ceteris.Results;

/// <summary>A test of untreated cells that a second fit does not see (Liu, Wang and Xu, 2024).</summary>
/// <param name="Gap">The detail that holds its mean gap.</param>
/// <param name="Hidden">The cells, by unit and period.</param>
internal sealed record HoldOut(Detail<Effect> Gap, bool[] Hidden)
{
    public static Detail<Effect> PlaceboTest =>
        new("The mean gap in the held-out periods before treatment, which should be zero.") { Label = "Placebo test before treatment" };
    public static Detail<Effect> CarryoverTest =>
        new("The mean gap in the held-out periods after treatment ends, which should be zero.") { Label = "Test of carry-over" };

    /// <summary>The tests of so many periods before each start and after each end of treatment, in a layout of imputed effects.</summary>
    public static IEnumerable<HoldOut> Around(Panel panel, EffectLayout layout, int? before, int? after)
    {
        if (before is not null)
        {
            yield return Hide(panel, layout, PlaceboTest, Opt.PlaceboPeriods, cell => cell.EventTime < 0 && cell.EventTime >= -before);
        }

        if (after is not null)
        {
            yield return Hide(panel, layout, CarryoverTest, Opt.CarryoverPeriods, cell => cell.ExitTime >= 0 && cell.ExitTime < after);
        }
    }

    /// <summary>The refusal of a test that leaves nothing to predict from.</summary>
    public static DesignException TooMuch() => new(
        Codes.TooMuchHeldOut,
        $"Without the periods that {Opt.PlaceboPeriods} or {Opt.CarryoverPeriods} hides, no treated unit can be predicted. Hide fewer.");

    private static HoldOut Hide(Panel panel, EffectLayout layout, Detail<Effect> gap, OptionName option, Func<EffectCell, bool> wanted)
    {
        var hidden = new bool[panel.UnitCount * panel.PeriodCount];
        foreach ((int index, EffectCell cell) in layout.Cells.Index().Where(entry => wanted(entry.Item)))
        {
            Array.ForEach(layout.Members[index], unit => hidden[(unit * panel.PeriodCount) + cell.Period] = true);
        }

        return hidden.Contains(true) ? new HoldOut(gap, hidden) : throw new DesignException(
            Codes.NothingToHoldOut,
            $"{option} hides untreated periods next to a switch of treatment, but no unit is seen in such a period" +
            $"{(panel.Design == PanelDesign.Switching ? "" : ", and treatment never switches off")}. Leave it out.");
    }
}
