using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.IO.Writing;

/// <summary>An estimate's checks, for JSON and as tables.</summary>
internal static class CheckDocument
{
    public static Fields Of(Check check) => new Fields
    {
        ["name"] = Phrase.Word(check.Kind),
        ["verdict"] = Phrase.Word(check.Verdict),
        ["summary"] = check.Text,
        ["details"] = check.Details,
    }.With("table", check.Table);

    /// <summary>The verdicts, and the table of each check that has one; nothing without checks.</summary>
    public static IEnumerable<KeyValuePair<string, ResultTable>> Tables(Estimate estimate) => estimate.Checks.Count == 0 ? [] :
    [
        new("checks", FieldTables.Of(estimate.Checks.Select(Of))),
        .. estimate.Checks.Where(check => check.Table is not null)
        .Select(check => KeyValuePair.Create($"check-{Phrase.Word(check.Kind)}", check.Table!)),
    ];
}
