using System.Globalization;
using System.IO.Hashing;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text.Unicode;
using Apache.Arrow;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.IO.Reading.Columnar;

/// <summary>
/// Reads the commonest kinds of column without an object or a string for each value, which would take most of the time. What it
/// does not answer goes the general way.
/// </summary>
internal sealed class ArrowColumn
{
    private const int MostRemembered = 1 << 20, MostSmall = 4096;

    // From here on a double is spelled with an exponent.
    private const double LargestPlain = 1e15;

    private static readonly string?[] Small = new string?[MostSmall];

    private readonly Dictionary<long, string> _spellings = [];
    private char[] _letters = new char[64];
    private long[] _wholes = [];
    private double[] _reals = [];
    private RowCoder? _coder;
    private IArrowArray? _array;
    private ArrayData? _dictionary;
    private Storage _storage;
    private bool _hasNulls, _hasNumbers, _hasCodes;
    private long _spelled;
    private int _rows, _length;

    private enum Storage
    {
        Other,
        Whole,
        Real,

        /// <summary>A count that stands for a label: a date, a moment, a flag or a category.</summary>
        Code,
        Text,
    }

    /// <summary>Whether it holds the current batch.</summary>
    public bool IsLoaded { get; set; }

    /// <summary>Takes a batch's array, or none for a column that must go the general way.</summary>
    public ArrowColumn Load(IArrowArray? array, Field field)
    {
        (_array, _hasNulls, IsLoaded, _hasNumbers, _hasCodes) = (array, array?.NullCount != 0, true, false, false);
        if (array is DictionaryArray coded && coded.Dictionary.Data != _dictionary)
        {
            _dictionary = coded.Dictionary.Data;
            _spellings.Clear();
        }

        _storage = array switch
        {
            Int64Array counts when FrameTypes.Periods(field) is not null => Widen(counts, ref _wholes, Storage.Code),
            DoubleArray numbers => Widen(numbers, ref _reals, Storage.Real),
            Date32Array days => Widen(days, ref _wholes, Storage.Code),
            TimestampArray moments => Widen(moments, ref _wholes, Storage.Code),
            DictionaryArray categories => Integers(categories.Indices, Storage.Code),
            BooleanArray flags => Flags(flags),
            StringArray or LargeStringArray or StringViewArray => Storage.Text,
            _ => Integers(array, Storage.Whole),
        };
        _rows = _storage == Storage.Other ? 0 : array!.Length;
        return this;
    }

    public bool TryNumber(int row, out double value)
    {
        value = _storage switch { Storage.Real => _reals[row], Storage.Whole => _wholes[row], _ => 0 };
        value = _hasNulls && _storage != Storage.Other && _array!.IsNull(row) ? double.NaN : value;
        return _storage is Storage.Real or Storage.Whole;
    }

    /// <summary>See <see cref="IRowBlock.Numbers"/>.</summary>
    [MethodImpl(Kernels.Hot)]
    public ReadOnlySpan<double> Numbers()
    {
        if (_storage is not (Storage.Real or Storage.Whole))
        {
            return [];
        }

        if (!_hasNumbers && (_hasNulls || _storage == Storage.Whole))
        {
            _reals = _reals.Length < _rows ? new double[_rows] : _reals;
            for (int row = 0; row < _rows; row++)
            {
                TryNumber(row, out _reals[row]);
            }
        }

        _hasNumbers = true;
        return _reals.AsSpan(0, _rows);
    }

    /// <summary>See <see cref="IRowBlock.Codes"/>.</summary>
    public ReadOnlySpan<int> Codes() => _storage == Storage.Other ? [] : (_hasCodes ? _coder! : Code()).Codes;

    public bool TryText(int row, out ReadOnlySpan<char> text)
    {
        text = default;
        if (_storage == Storage.Other || (_hasNulls && _array!.IsNull(row)))
        {
            return false;
        }

        switch (_storage)
        {
            case Storage.Whole:
                text = Digits(_wholes[row]);
                return true;
            case Storage.Real when double.IsInteger(_reals[row]) && Math.Abs(_reals[row]) < LargestPlain:
                text = Digits((long)_reals[row]);
                return true;
            case Storage.Code when _spellings.TryGetValue(_wholes[row], out string? known):
                text = known;
                return true;
            default:
                return _storage == Storage.Text && TryDecode(row, out text);
        }
    }

    /// <summary>Takes the text that the general way gave for a row, for the next row with the same code.</summary>
    public ReadOnlySpan<char> Remember(int row, ReadOnlySpan<char> text)
    {
        if (_storage == Storage.Code && _spellings.Count < MostRemembered && !_array!.IsNull(row))
        {
            _spellings[_wholes[row]] = text.ToString();
        }

        return text;
    }

    private static Storage Widen<T, TWide>(PrimitiveArray<T> array, ref TWide[] wide, Storage storage)
        where T : struct, INumberBase<T>
        where TWide : INumberBase<TWide>
    {
        ReadOnlySpan<T> values = array.Values;
        wide = wide.Length < values.Length ? new TWide[values.Length] : wide;
        for (int row = 0; row < values.Length; row++)
        {
            wide[row] = TWide.CreateTruncating(values[row]);
        }

        return storage;
    }

    [MethodImpl(Kernels.Hot)]
    private RowCoder Code()
    {
        RowCoder coder = _coder ??= new RowCoder();
        Span<int> codes = coder.Start(_rows);
        ReadOnlySpan<long> keys = _storage == Storage.Real ? MemoryMarshal.Cast<double, long>(_reals) : _wholes;
        (bool hasNulls, bool isText) = (_hasNulls, _storage == Storage.Text);
        for (int row = 0, code = 0; row < codes.Length; row++)
        {
            codes[row] = code = hasNulls && _array!.IsNull(row) ? 0
                : isText ? CodeOfText(coder, row)
                : code > 0 && keys[row] == keys[row - 1] ? code
                : coder.CodeOf((ulong)keys[row], row).Code;
        }

        _hasCodes = true;
        return coder;
    }

    private int CodeOfText(RowCoder coder, int row)
    {
        ReadOnlySpan<byte> text = BytesOf(row);
        (int code, int first) = coder.CodeOf(XxHash3.HashToUInt64(text), row);
        return text.SequenceEqual(BytesOf(first)) ? code : coder.NewCode();
    }

    private ReadOnlySpan<byte> BytesOf(int row) => _array switch
    {
        StringArray texts => texts.GetBytes(row),
        LargeStringArray texts => texts.GetBytes(row),
        _ => ((StringViewArray)_array!).GetBytes(row),
    };

    private Storage Flags(BooleanArray flags)
    {
        _wholes = _wholes.Length < flags.Length ? new long[flags.Length] : _wholes;
        for (int row = 0; row < flags.Length; row++)
        {
            _wholes[row] = flags.GetValue(row) is true ? 1 : 0;
        }

        return Storage.Code;
    }

    private Storage Integers(IArrowArray? array, Storage storage) => array switch
    {
        Int8Array numbers => Widen(numbers, ref _wholes, storage),
        UInt8Array numbers => Widen(numbers, ref _wholes, storage),
        Int16Array numbers => Widen(numbers, ref _wholes, storage),
        Int32Array numbers => Widen(numbers, ref _wholes, storage),
        UInt32Array numbers => Widen(numbers, ref _wholes, storage),
        Int64Array numbers => Widen(numbers, ref _wholes, storage),
        _ => Storage.Other,
    };

    private ReadOnlySpan<char> Digits(long whole)
    {
        // Periods and treatments are small, and a unit mostly repeats the row before.
        if (whole is >= 0 and < MostSmall)
        {
            return Small[whole] ??= whole.ToString(CultureInfo.InvariantCulture);
        }

        if (whole != _spelled)
        {
            (_spelled = whole).TryFormat(_letters, out _length, default, CultureInfo.InvariantCulture);
        }

        return _letters.AsSpan(0, _length);
    }

    private bool TryDecode(int row, out ReadOnlySpan<char> text)
    {
        ReadOnlySpan<byte> bytes = BytesOf(row);
        _letters = _letters.Length < bytes.Length ? new char[bytes.Length] : _letters;
        Utf8.ToUtf16(bytes, _letters, out int read, out int written, replaceInvalidSequences: false);
        text = _letters.AsSpan(0, written).Trim();
        return read == bytes.Length;
    }
}
