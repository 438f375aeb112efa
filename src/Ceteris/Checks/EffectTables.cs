using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Effects side by side.</summary>
internal static class EffectTables
{
    private static readonly string[] PercentColumns = ["percent", "percentLower", "percentUpper"];

    /// <summary>A row for each effect; <paramref name="noun"/> heads the labels.</summary>
    public static ResultTable Of(string noun, IEnumerable<(string Label, Effect Effect)> rows)
    {
        (string Label, Effect Effect)[] all = [.. rows];
        var table = new ResultTable(
            [noun, "estimate", "standardError", "lower", "upper", "pValue"],
            all.Select(object?[] (row) =>
                [row.Label, row.Effect.Value, row.Effect.StandardError, row.Effect.Lower, row.Effect.Upper, row.Effect.PValue]));
        return table.WithPercentages([.. all.Select(row => row.Effect)]);
    }

    /// <summary>Adds the percentages of each row's effect, if any has them.</summary>
    public static ResultTable WithPercentages(this ResultTable table, Effect[] effects) => effects.All(effect => effect.Percent is null)
        ? table
        : new ResultTable(
            [.. table.Columns, .. PercentColumns],
            table.Rows.Zip(effects, object?[] (row, effect) => [.. row, effect.Percent, effect.PercentLower, effect.PercentUpper]));
}
