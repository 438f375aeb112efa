namespace Ceteris.Panels;

/// <summary>What a panel says of a campaign beside its outcomes: what it cost, and what followed its end.</summary>
/// <param name="Spend">The spend, if it was given.</param>
/// <param name="Whole">The panel with the periods after the end, if there are any. The treated units stay treated in them.</param>
internal sealed record Campaign(Spending? Spend, Panel? Whole)
{
    /// <summary>The panel of some content. It stops at the campaign's <paramref name="end"/>, and keeps the later periods aside.</summary>
    public static Panel PanelOf(PanelContent content, string? end, Spending? spend)
    {
        var all = new Panel(content);
        if (end is null && spend is null)
        {
            return all;
        }

        // Subgroups of a campaign that hold no controls are its cells.
        if (content is { Subgroups: { } groups, FocusSubgroup: < 0 } && all.TreatedSubgroups() is var treated
            && !groups.OfUnit.Where((_, unit) => all.FirstTreated[unit] == Panel.Never).Any(treated.Contains))
        {
            content = content with { Subgroups = groups with { AreCells = true } };
        }

        return end is null ? new Panel(content) { Campaign = new(spend, null) } : Ended(new Panel(content), end, spend);
    }

    /// <summary>Refuses a panel of a campaign where only history is wanted.</summary>
    public static void RequireNone(Panel panel, string command) => InvalidOptionException.ThrowUnless(
        panel.Campaign is null, $"{command} reads untreated periods alone, so it cannot use {Opt.Spend} or {Opt.End}. Leave them out.");

    /// <summary>The periods before the campaign and those after its end, as if the one followed the other.</summary>
    public Panel CoolDown(Panel during) =>
        new(Whole!.Where(period: t => t < during.Starts[0] || t >= during.PeriodCount).Content with { StartTimes = null });

    private static Panel Ended(Panel all, string end, Spending? spend)
    {
        PanelContent content = all.Content;
        InvalidOptionException.ThrowUnless(content.Doses is null, $"{Opt.End} needs a treatment that is on or off, and not {Opt.Dose}.");
        PeriodPlace place = content.Scale!.Locate(end, Opt.End);
        int last = place.To < 0 ? -1 : Array.FindLastIndex(content.Periods, period => period.Time <= content.Scale.Periods[place.To].Time);
        if (all.Treated.Where(unit => all.FirstTreated[unit] > last).ToArray() is [var late, ..])
        {
            throw new PanelDataException(
                Codes.EndBeforeStart,
                $"{Opt.End} is {end}, but {all.UnitName(late)} is first treated in {all.PeriodName(all.FirstTreated[late])}. " +
                "Give the campaign's last period.")
            { Unit = all.UnitName(late), Period = end };
        }

        if (last == all.PeriodCount - 1 || last < 0)
        {
            Note[] early = place.Time <= content.Periods[^1].Time ? [] : [Note.Warning(
                Codes.CampaignNotOver,
                $"{Opt.End} is {end}, but the data stop in {content.Periods[^1]}. The results cover the campaign so far, so an amount of " +
                "spend should do the same. A test that is read before its planned end finds false effects more often.")];
            return new Panel(content with { Notes = [.. content.Notes, .. early] }) { Campaign = new(spend, null) };
        }

        return new Panel(all.Where(period: t => t <= last).Content) { Campaign = new(spend, HeldOn(all, last)) };
    }

    private static Panel HeldOn(Panel all, int last)
    {
        Status[] statuses = [.. all.Content.Statuses];
        foreach (int unit in all.Treated)
        {
            statuses.AsSpan((unit * all.PeriodCount) + last + 1, all.PeriodCount - last - 1).Fill(Status.On);
        }

        return new Panel(all.Content with { Statuses = statuses });
    }
}
