using System.Globalization;
using Ceteris.Messages;

namespace Ceteris.Panels;

/// <summary>The spend on a campaign as it was given: one amount, an amount for each subgroup, or a column.</summary>
internal sealed record Spending
{
    public double? Amount { get; private init; }

    public IReadOnlyDictionary<string, double> OfSubgroups { get; private init; } = new Dictionary<string, double>();

    public string? Column { get; private init; }

    /// <param name="text">The option's value.</param>
    /// <param name="header">The table's columns.</param>
    public static Spending Parse(string text, IReadOnlyList<string> header)
    {
        if (Number(text) is { } amount)
        {
            InvalidOptionException.ThrowUnless(amount != 0, $"{Opt.Spend} cannot be 0. Give spend that was cut as a negative amount.");
            return new() { Amount = amount };
        }

        if (Names.Has(header, text) || (!text.Contains('=') && text.Any(char.IsLetter) && !char.IsDigit(text.TrimStart()[0])))
        {
            return new() { Column = text };
        }

        var amounts = new Dictionary<string, double>(StringComparer.OrdinalIgnoreCase);
        bool Add(string item) =>
            item.LastIndexOf('=') is var at and > 0 && Number(item[(at + 1)..]) is { } one && amounts.TryAdd(item[..at].Trim(), one);
        InvalidOptionException.ThrowUnless(
            Names.Split(text).All(Add) && amounts.Count > 0,
            $"{Opt.Spend} must be a plain number such as 50000, a column, or an amount for each cell such as video=3000,radio=2000, " +
            $"but is {Phrase.Quote(text)}.");
        return new() { OfSubgroups = amounts };
    }

    /// <summary>Refuses amounts that do not match the subgroups with treated units.</summary>
    public void Check(Panel panel)
    {
        InvalidOptionException.ThrowUnless(
            Amount is null || panel.Content.FocusSubgroup < 0,
            $"With {Opt.SubgroupUnits}, it is not clear whose {Opt.Spend} one amount is. Give a column, or selected=3000,others=2000.");
        if (OfSubgroups.Count == 0)
        {
            return;
        }

        InvalidOptionException.ThrowUnless(
            panel.Content.Subgroups is not null, $"{Opt.Spend} gives amounts by name, which needs {Opt.Cell} or {Opt.Subgroup}.");
        string[] names = [.. panel.TreatedSubgroups().Select(panel.SubgroupName)];
        InvalidOptionException.ThrowUnless(
            names.Length == OfSubgroups.Count && names.All(OfSubgroups.ContainsKey),
            $"{Opt.Spend} must give one amount for each of {Phrase.List(names)}, but names {Phrase.List(OfSubgroups.Keys)}.");
    }

    private static double? Number(string text) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value : null;
}
