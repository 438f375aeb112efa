namespace Ceteris.Panels;

/// <summary>What decides whether a method fits a table, before any fit is tried.</summary>
/// <param name="Panel">The panel, in which repeated cells were let through.</param>
/// <param name="HasGaps">Whether a unit lacks a period.</param>
/// <param name="IsCrossSections">Whether each row is a unit, in several periods.</param>
/// <param name="HasDuplicates">Whether a cell has several rows.</param>
/// <param name="HasFinerRows">Whether cells have them as a rule, and not by a slip.</param>
internal sealed record DesignFacts(Panel Panel, bool HasGaps, bool IsCrossSections, bool HasDuplicates, bool HasFinerRows);
