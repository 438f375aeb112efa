using System.Globalization;
using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Reading.Excel;

/// <summary>Picks the sheet to read, from the top of each.</summary>
internal static class SheetChoice
{
    /// <summary>The sheet, and a note if others hold something too and none was named.</summary>
    public static (Sheet Sheet, Note? Note) Of(Workbook workbook, string? name, PanelColumns columns)
    {
        Sheet[] filled = [.. workbook.Sheets.Where(sheet => workbook.Rows(sheet).Any())];
        if (name is not null)
        {
            return (Named(filled, name), null);
        }

        Sheet sheet = filled is [var only] ? only : Likeliest(workbook, filled, columns);
        string message = $"Read the sheet {Phrase.Quote(sheet.Name)}. Name another with {Opt.Sheet}.";
        return (sheet, filled.Length == 1 ? null : Note.Info(Codes.SheetChosen, message));
    }

    /// <summary>Rows as fields of text, all as wide as the widest.</summary>
    public static string[][] Fields(IReadOnlyList<SheetRow> rows, Func<object, string> show)
    {
        int width = rows.SelectMany(row => row.Cells).Max(cell => (int?)cell.Column) + 1 ?? 0;
        return
        [
            .. rows.Select(row =>
            {
                string[] fields = [.. Enumerable.Repeat("", width)];
                row.Cells.ForEach(cell => fields[cell.Column] = show(cell.Value).Trim());
                return fields;
            }),
        ];
    }

    private static Sheet Named(Sheet[] sheets, string name) =>
        sheets.FirstOrDefault(sheet => Names.Match(sheet.Name, name))
        ?? sheets.FirstOrDefault(sheet => (sheet.Index + 1).ToString(CultureInfo.InvariantCulture) == name.Trim())
        ?? throw new PanelDataException(
            Codes.UnknownSheet,
            $"{Opt.Sheet} names {Phrase.Quote(name)}, but the sheets with data are: " +
            $"{Phrase.List(sheets.Select(sheet => sheet.Name), most: 30)}.");

    /// <summary>The one sheet that has the expected columns or, if none has any of them, the longest.</summary>
    private static Sheet Likeliest(Workbook workbook, Sheet[] sheets, PanelColumns columns)
    {
        IGrouping<int, Sheet> best = sheets
            .GroupBy(sheet => new TableHead(Fields([.. workbook.Rows(sheet).Take(TableHead.Depth)], ObjectRows.Show), columns).Matches)
            .MaxBy(group => group.Key) ?? throw FileRows.Empty();
        return best.Count() == 1 || best.Key == 0 ? best.MaxBy(sheet => sheet.Size)! : throw new PanelDataException(
            Codes.AmbiguousSheet,
            $"Several sheets have these columns: {Phrase.List(best.Select(sheet => sheet.Name))}. Name one with {Opt.Sheet}.");
    }
}
