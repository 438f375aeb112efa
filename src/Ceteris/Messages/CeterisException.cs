using Ceteris.Messages;

namespace Ceteris;

/// <summary>A request that cannot be met. The message gives the rule, the place and the way out.</summary>
public abstract class CeterisException : Exception
{
    private protected CeterisException(string code, string text, Exception? cause = null)
        : base(Spelling.CSharp.Of(text), cause) => (Code, Text) = (code, text);

    /// <summary>A name for the kind of problem, such as <c>duplicate-cell</c>. Unlike the message, it never changes.</summary>
    public string Code { get; }

    /// <summary>The column at fault, if there is one.</summary>
    public string? Column { get; internal init; }

    /// <summary>The unit at fault, or the first of several.</summary>
    public string? Unit { get; internal init; }

    /// <summary>The period at fault, or the first of several.</summary>
    public string? Period { get; internal init; }

    /// <summary>The line of the file, or the row of the source, at fault. The first is 1.</summary>
    public long? Line { get; internal init; }

    /// <summary>
    /// The option at fault or else the first that the message offers as a way out, by its name in JSON, such as <c>unitPenalty</c>.
    /// </summary>
    public string? Option => Spelling.FirstOption(Text);

    /// <summary>The message, for a front end to spell.</summary>
    internal string Text { get; }

    /// <summary>The message of any exception, for a front end to spell.</summary>
    internal static string TextOf(Exception error) => (error as CeterisException)?.Text ?? error.Message;
}

/// <summary>The rows cannot be read as a panel.</summary>
public sealed class PanelDataException : CeterisException
{
    internal PanelDataException(string code, string message, Exception? cause = null)
        : base(code, message, cause)
    {
    }
}

/// <summary>The panel is sound, but its design cannot support the method or the inference asked for.</summary>
public sealed class DesignException : CeterisException
{
    internal DesignException(string code, string message)
        : base(code, message)
    {
    }
}

/// <summary>An option is out of range, contradicts another, or means nothing to the method.</summary>
public sealed class InvalidOptionException : CeterisException
{
    internal InvalidOptionException(string message)
        : base(Codes.InvalidOption, message)
    {
    }

    internal static void ThrowUnless([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool valid, string message)
    {
        if (!valid)
        {
            throw new InvalidOptionException(message);
        }
    }
}
