using System.Globalization;

namespace Ceteris.Panels;

/// <summary>A table read once from top to bottom. Every kind of input becomes a panel through this.</summary>
internal abstract class RowSource
{
    public abstract IReadOnlyList<string> Columns { get; }

    /// <summary>Where the current row stands, counted from 1.</summary>
    public abstract long Line { get; }

    /// <summary>What a message calls a <see cref="Line"/>.</summary>
    public virtual string LineNoun => "row";

    /// <summary>Moves to the next row, if there is one.</summary>
    public abstract bool Read();

    /// <summary>A field of the current row without outer spaces, valid until the next call.</summary>
    public abstract ReadOnlySpan<char> Text(int column);

    /// <summary>Reads a field as a finite number, or NaN if it is missing. Fails for anything else.</summary>
    public virtual bool TryNumber(int column, out double value)
    {
        ReadOnlySpan<char> text = Text(column);
        if (double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value))
        {
            return !double.IsInfinity(value);
        }

        value = double.NaN;
        return IsMissing(text);
    }

    /// <summary>Reads a field as on, off or missing. Fails for anything else.</summary>
    public bool TryStatus(int column, out Status status)
    {
        ReadOnlySpan<char> text = Text(column);
        status = text is "0" ? Status.Off : text is "1" ? Status.On
            : IsAny(text, "true", "yes") ? Status.On
            : IsAny(text, "false", "no") ? Status.Off
            : Status.Unknown;
        if (status != Status.Unknown)
        {
            return true;
        }

        bool numeric = TryNumber(column, out double value);
        status = value switch { 0 => Status.Off, 1 => Status.On, _ => Status.Unknown };
        return numeric && (status != Status.Unknown || double.IsNaN(value));
    }

    public static bool IsMissing(ReadOnlySpan<char> text) => text.IsEmpty || IsAny(text, "NA", "NaN", ".");

    public static bool IsAny(ReadOnlySpan<char> text, params ReadOnlySpan<string> words)
    {
        foreach (string word in words)
        {
            if (text.Equals(word, StringComparison.OrdinalIgnoreCase))
            {
                return true;
            }
        }

        return false;
    }
}
