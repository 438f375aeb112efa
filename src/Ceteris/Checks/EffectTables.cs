using Ceteris.Results;

namespace Ceteris.Checks;

/// <summary>Effects side by side.</summary>
internal static class EffectTables
{
    /// <summary>A row for each effect; <paramref name="noun"/> heads the labels.</summary>
    public static ResultTable Of(string noun, IEnumerable<(string Label, Effect Effect)> rows) => new(
        [noun, "estimate", "standardError", "lower", "upper", "pValue"],
        rows.Select(object?[] (row) =>
            [row.Label, row.Effect.Value, row.Effect.StandardError, row.Effect.Lower, row.Effect.Upper, row.Effect.PValue]));
}
