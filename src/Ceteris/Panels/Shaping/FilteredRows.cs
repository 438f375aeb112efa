using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The rows that meet every condition of --where. Nothing else in the other rows is looked at.</summary>
internal sealed class FilteredRows(RowSource rows, Condition[] conditions) : ForwardedRows(rows)
{
    private long _read, _kept;

    public override IEnumerable<Note> Notes
    {
        get
        {
            string missing = string.Concat(conditions.Where(condition => condition.Missing > 0).Select(condition =>
                $" Column {Phrase.Quote(condition.Column)} has no value to compare in {Phrase.Count(condition.Missing, "row")}."));
            return
            [
                .. base.Notes,
                Note.Info(Codes.RowsFiltered, $"{Typed} kept {Phrase.Whole(_kept)} of {Phrase.Count(_read, "row")}.{missing}"),
                .. Unmatched().Select(text => Note.Warning(Codes.ValueNotFound, text)),
                .. conditions.Where(condition => condition.Conflated.Length > 0).Select(condition => Note.Warning(
                    Codes.CodesConflated,
                    $"{Opt.Where.Is(Phrase.Quote(condition.Text))} took {string.Join(" and ", condition.Conflated)} for one number. " +
                    "If they are different codes, pick the rows by another column.")),
                .. conditions.Where(condition => condition.MayBeDayOff).Select(condition => Note.Warning(
                    Codes.FilterByUtc,
                    $"{Opt.Where.Is(Phrase.Quote(condition.Text))} went by the dates that the timestamps show, though they look like " +
                    $"midnights of the days after. Spell the value as the column does, or use {Opt.From} and {Opt.To} for periods.")),
            ];
        }
    }

    private string Typed => string.Join(' ', conditions.Select(condition => $"{Opt.Where.Is(Phrase.Quote(condition.Text))}"));

    public override bool Read()
    {
        while (base.Read())
        {
            _read++;
            if (Passes())
            {
                _kept++;
                return true;
            }

            SetAside(LineUse.Filtered);
        }

        return _kept > 0 || _read == 0 ? false : throw new PanelDataException(
            Codes.EmptyPanel,
            string.Join(' ', Unmatched().DefaultIfEmpty("A row must meet every condition; for either of two values write 'COLUMN=A,B'.")
                .Prepend($"No row meets {Typed}.")))
        { Column = conditions[0].Column };
    }

    private bool Passes()
    {
        (bool passes, Condition? stuck) = (true, null);
        foreach (Condition condition in conditions)
        {
            bool? verdict = condition.Test();
            (passes, stuck) = (passes && verdict != false, verdict is null ? stuck ?? condition : stuck);
        }

        return passes && stuck is not null ? throw stuck.Incomparable() : passes;
    }

    private IEnumerable<string> Unmatched() => conditions.Where(condition => condition.Unmatched.Length > 0).Select(condition =>
        $"No row has {string.Join(" or ", condition.Unmatched.Select(value => Phrase.Quote(value)))} in column " +
        $"{Phrase.Quote(condition.Column)}, which has values such as " +
        $"{Phrase.List(condition.Examples.Select(value => Phrase.Quote(value)))}.");
}
