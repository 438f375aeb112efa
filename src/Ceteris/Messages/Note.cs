using Ceteris.Messages;

namespace Ceteris;

/// <summary>How much a <see cref="Note"/> matters.</summary>
public enum NoteSeverity
{
    /// <summary>It says what was done.</summary>
    Info,

    /// <summary>It could change what a reader concludes.</summary>
    Warning,
}

/// <summary>Something that the reader of a result should know.</summary>
public sealed record Note
{
    private Note(string code, string text, NoteSeverity severity) => (Code, Text, Severity) = (code, text, severity);

    /// <summary>A name for the kind of note, such as <c>few-pre-periods</c>. Unlike the message, it never changes.</summary>
    public string Code { get; }

    /// <summary>The note in words.</summary>
    public string Message => Spelling.CSharp.Of(Text);

    /// <summary>How much it matters.</summary>
    public NoteSeverity Severity { get; }

    /// <summary>The message, for a front end to spell.</summary>
    internal string Text { get; }

    /// <summary>The severity and the message.</summary>
    public override string ToString() => $"{(Severity == NoteSeverity.Warning ? "warning" : "note")}: {Message}";

    /// <summary>The same note, after the words that say what it is about.</summary>
    internal Note About(string subject) => new(Code, $"{subject}: {Text}", Severity);

    internal static Note Info(string code, string message) => new(code, message, NoteSeverity.Info);

    internal static Note Warning(string code, string message) => new(code, message, NoteSeverity.Warning);
}
