using System.Globalization;
using System.Text;
using Ceteris.Messages;

namespace Ceteris.IO.Reading;

/// <summary>
/// Chooses an encoding: the one named, the one that the first bytes show, or else UTF-8. Bytes that are not UTF-8 may first appear
/// deep in a stream, so they are read as Windows-1252 where they stand, with a warning.
/// </summary>
internal sealed class TextDecoding
{
    private const int Utf16 = 1200, Utf16BigEndian = 1201, Utf32 = 12000, Utf32BigEndian = 12001, Utf8 = 65001;

    private bool _metWestern;

    static TextDecoding() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public TextDecoding(string? name, ReadOnlySpan<byte> head)
    {
        int? shown = head switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Utf32,
            [0, 0, 0xFE, 0xFF, ..] => Utf32BigEndian,
            [0xFF, 0xFE, ..] or [> 0, 0, > 0, 0, ..] => Utf16,
            [0xFE, 0xFF, ..] or [0, > 0, 0, > 0, ..] => Utf16BigEndian,
            _ => null,
        };
        int? named = name is null ? null : CodePage(name);

        // The name utf-16 leaves the order of the bytes to the file.
        int? page = named is null or Utf16 ? shown ?? named : named;
        Encoding = Encoding.GetEncoding(page ?? Utf8, EncoderFallback.ExceptionFallback, new Fallback(page is null ? AsWestern : Refuse));
    }

    /// <summary>Windows-1252.</summary>
    public static Encoding Western => Encoding.GetEncoding(1252);

    /// <summary>It refuses invalid bytes itself, with a <see cref="PanelDataException"/>.</summary>
    public Encoding Encoding { get; }

    public string Name => _metWestern ? Western.WebName : Encoding.WebName;

    public IEnumerable<Note> Notes => !_metWestern ? [] :
    [
        Note.Warning(
            Codes.EncodingGuessed, $"The text is not UTF-8, and was read as Windows-1252. If names look wrong, give {Opt.Encoding}."),
    ];

    /// <summary>Reads a stream and leaves it open, so the reader has nothing to dispose.</summary>
    public TextReader Reader(Stream stream) => new LineEnds(new StreamReader(stream, Encoding, false, 1 << 16, leaveOpen: true));

    /// <summary>The first bytes as text, with no complaint about a letter that they cut in two.</summary>
    public string Glimpse(ReadOnlySpan<byte> head) =>
        Encoding.GetEncoding(Encoding.CodePage, EncoderFallback.ReplacementFallback, DecoderFallback.ReplacementFallback).GetString(head);

    private static int CodePage(string name)
    {
        // Python and R have names of their own for the usual encodings.
        string usual = name.Trim().ToLowerInvariant().Replace('_', '-') switch
        {
            "utf8" or "utf-8-sig" or "utf-8-bom" => "utf-8",
            "utf16" => "utf-16",
            "utf-16-le" => "utf-16le",
            "utf-16-be" => "utf-16be",
            "latin-1" => "latin1",
            "mac-roman" or "macroman" => "macintosh",
            var other => other,
        };
        try
        {
            int page = usual is ['c', 'p', >= '1' and <= '9', ..] && int.TryParse(usual[2..], CultureInfo.InvariantCulture, out int code)
                ? code
                : CodePagesEncodingProvider.Instance.GetEncoding(name.Trim())?.CodePage ?? Encoding.GetEncoding(usual).CodePage;
            return Encoding.GetEncoding(page).CodePage;
        }
        catch (Exception error) when (error is ArgumentException or NotSupportedException)
        {
            throw new InvalidOptionException(
                $"{Opt.Encoding} must be a name such as utf-8, windows-1250 or shift_jis, but is {Phrase.Quote(name)}.");
        }
    }

    private string AsWestern(byte[] bytes)
    {
        _metWestern = true;
        return Western.GetString(bytes);
    }

    private string Refuse(byte[] bytes) => throw new PanelDataException(
        Codes.WrongEncoding,
        $"The text is not valid {Encoding.WebName}. Name its encoding with {Opt.Encoding}, such as windows-1252.",
        new DecoderFallbackException($"The bytes {Convert.ToHexString(bytes)} are no letter."));

    private sealed class Fallback(Func<byte[], string> decode) : DecoderFallback
    {
        public override int MaxCharCount => 4;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Letters(decode);

        private sealed class Letters(Func<byte[], string> decode) : DecoderFallbackBuffer
        {
            private string _letters = "";
            private int _at;

            public override int Remaining => _letters.Length - _at;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                (_letters, _at) = (decode(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => Remaining > 0 ? _letters[_at++] : '\0';

            public override bool MovePrevious() => _at > 0 && --_at >= 0;
        }
    }
}
