namespace Ceteris.IO.Reading.Stata;

/// <summary>How a variable is stored.</summary>
internal enum StataType
{
    Text,

    /// <summary>A reference to a long string, a strL, which is kept after the data.</summary>
    LongText,
    Byte,
    Int,
    Long,
    Float,
    Double,
}

/// <summary>A column of a .dta file.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Type">How it is stored.</param>
/// <param name="Bytes">Where it lies in a row.</param>
/// <param name="Format">Its display format, which is all that marks a date.</param>
/// <param name="LabelSet">The name of its value labels, or empty.</param>
internal sealed record StataVariable(string Name, StataType Type, Range Bytes, string Format, string LabelSet)
{
    public bool IsText => Type is StataType.Text or StataType.LongText;

    /// <summary>The letter after %t in the format of a date: c, C, d, w, m, q or h.</summary>
    public char? DateKind { get; } = Format.Replace("-", "", StringComparison.Ordinal) switch
    {
        ['%', 't', 'c' or 'C' or 'd' or 'w' or 'm' or 'q' or 'h', ..] date => date[2],
        ['%', 'd', ..] => 'd',
        _ => null,
    };

    /// <summary>The number in a field's bits. The top of each type's range is the missing codes, from . to .z.</summary>
    public double Number(long bits)
    {
        (double value, double firstMissing) = Type switch
        {
            StataType.Byte => ((sbyte)bits, 101),
            StataType.Int => ((short)bits, 32_741),
            StataType.Long => ((int)bits, 2_147_483_621),
            StataType.Float => (BitConverter.Int32BitsToSingle((int)bits), Math.ScaleB(1.0, 127)),
            _ => (BitConverter.Int64BitsToDouble(bits), Math.ScaleB(1.0, 1023)),
        };
        return value < firstMissing && double.IsFinite(value) ? value : double.NaN;
    }
}
