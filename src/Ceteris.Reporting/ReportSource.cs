using Ceteris.Messages;
using Ceteris.Panels;

namespace Ceteris.Reporting;

/// <summary>Where a result came from, which a report records so that it can be reproduced. What is not given is left out.</summary>
public sealed record ReportSource
{
    /// <summary>The command, or the code, that made the result.</summary>
    public string? Command { get; init; }

    /// <summary>The name of the input.</summary>
    public string? Input { get; init; }

    /// <summary>The SHA-256 hash of the input's bytes, in hexadecimal.</summary>
    public string? InputHash { get; init; }

    /// <summary>What became of each line of the input.</summary>
    internal LineAccount? Account { get; init; }

    /// <summary>The command that will analyse a planned experiment.</summary>
    internal string? NextCommand { get; init; }

    /// <summary>How the report writes options.</summary>
    internal Spelling Spelling { get; init; } = Spelling.CSharp;

    /// <summary>The same source, with the account of the table that a panel was read from.</summary>
    internal ReportSource Of(Panel? panel) => this with { Account = panel?.Content.Account ?? Account };
}
