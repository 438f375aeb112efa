using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.IO.Writing;

/// <summary>Writes a simulated panel, whose names need no quoting, with a row for each unit and period.</summary>
internal static class PanelCsv
{
    public static void Write(Panel panel, Stream stream, CancellationToken cancellation)
    {
        Variable[] more = [.. panel.Content.Covariates, .. panel.Content.Extras];
        using var writer = new StreamWriter(stream, bufferSize: 1 << 16, leaveOpen: true) { NewLine = "\n" };
        writer.WriteLine(string.Join(',', ["unit", "time", "outcome", "treated", .. more.Select(column => column.Name)]));
        for (int unit = 0, cell = 0; unit < panel.UnitCount; unit++)
        {
            cancellation.ThrowIfCancellationRequested();
            for (int t = 0; t < panel.PeriodCount; t++, cell++)
            {
                writer.Write($"{panel.UnitName(unit)},{panel.PeriodName(t)},{Phrase.Exact(panel.Content.Outcomes[cell])}");
                writer.Write(panel.Content.Statuses[cell] == Status.On ? ",1" : ",0");
                foreach (Variable column in more)
                {
                    writer.Write($",{Phrase.Exact(column.Values[cell])}");
                }

                writer.WriteLine();
            }
        }
    }
}
