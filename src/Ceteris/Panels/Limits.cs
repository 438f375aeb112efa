using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The largest panel that is built. Each refusal comes before the memory is taken.</summary>
internal static class Limits
{
    public const int MostPeriods = 10_000, MostCovariates = 500;
    public const long MostCells = 100_000_000;

    /// <summary>Rows that are held, before the options narrow them.</summary>
    public const int MostRows = 200_000_000;

    /// <summary>Cells times numeric columns.</summary>
    public const long MostValues = 2_000_000_000;

    public static void CheckCells(int units, int periods, string atLeast = "")
    {
        if ((long)units * periods > MostCells)
        {
            throw new PanelDataException(
                Codes.TooManyCells,
                $"A panel may have {Phrase.Whole(MostCells)} cells, but this one has {atLeast}{Phrase.Count(units, "unit")} by " +
                $"{Phrase.Count(periods, "period")}. Check that {Opt.Unit} and {Opt.Time} name the right columns, or narrow it " +
                $"with {Opt.From} and {Opt.To}.");
        }
    }

    public static void CheckCovariates(int covariates, long cells)
    {
        if (covariates > MostCovariates || covariates * cells > MostValues)
        {
            throw new PanelDataException(
                Codes.TooManyCovariates,
                $"A panel may have {MostCovariates} covariates with {Phrase.Whole(MostValues)} values in all, but this one has " +
                $"{Phrase.Whole(covariates)}, counting one for each category of a text. Name fewer in {Opt.Covariates}.");
        }
    }
}
