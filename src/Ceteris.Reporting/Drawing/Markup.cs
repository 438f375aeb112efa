using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using Ceteris.Messages;

namespace Ceteris.Reporting.Drawing;

/// <summary>HTML or SVG under construction. The literal parts of what is added are markup, and every text put in is escaped.</summary>
internal sealed class Markup
{
    private readonly StringBuilder _text = new();

    /// <summary>Appends an interpolated string, which its handler has written by the time of the call.</summary>
    public Markup Add([InterpolatedStringHandlerArgument("")] Handler _) => this;

    public override string ToString() => _text.ToString();

    /// <summary>Writes the parts of an interpolated string.</summary>
    [InterpolatedStringHandler]
    public readonly ref struct Handler
    {
        public Handler(int literalLength, int formattedCount, Markup target)
        {
            Target = target;
            target._text.EnsureCapacity(target._text.Length + literalLength + formattedCount);
        }

        private Markup Target { get; }

        public void AppendLiteral(string markup) => Target._text.Append(markup);

        public void AppendFormatted(Markup markup) => Target._text.Append(markup._text);

        /// <summary>A coordinate, to a tenth of a pixel.</summary>
        public void AppendFormatted(double value) => Target._text.Append(CultureInfo.InvariantCulture, $"{value:0.#}");

        public void AppendFormatted(string? text)
        {
            foreach (char letter in Phrase.Printable(text ?? "", keepLineBreaks: true))
            {
                _ = letter switch
                {
                    '<' => Target._text.Append("&lt;"),
                    '>' => Target._text.Append("&gt;"),
                    '&' => Target._text.Append("&amp;"),
                    '"' => Target._text.Append("&quot;"),
                    '\uFFFE' or '\uFFFF' => Target._text.Append('\uFFFD'),
                    _ => Target._text.Append(letter),
                };
            }
        }
    }
}
