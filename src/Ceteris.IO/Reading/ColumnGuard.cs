namespace Ceteris.IO.Reading;

/// <summary>
/// Stops a text at a line with too many fields before the parser meets it, since Sylvan.Data.Csv 1.4.4 takes time in the square of
/// their number.
/// </summary>
internal sealed class ColumnGuard(TextReader text, char delimiter) : TextReader
{
    private int _delimiters;
    private bool _quoted;

    public override int Read(char[] buffer, int index, int count)
    {
        count = text.Read(buffer, index, count);

        // A line that starts and ends within a block this short is within the limit, and need not be looked at.
        for (int start = 0; start < count; start += FileLimits.MostColumns)
        {
            ReadOnlySpan<char> block = buffer.AsSpan(index + start, Math.Min(FileLimits.MostColumns, count - start));
            if (block.IndexOf('\n') is var end and >= 0)
            {
                Count(block[..end]);
                (_delimiters, _quoted) = (0, false);
            }

            Count(block[(block.LastIndexOf('\n') + 1)..]);
        }

        return count;
    }

    private void Count(ReadOnlySpan<char> part)
    {
        foreach (char letter in part)
        {
            _quoted ^= letter == '"';
            _delimiters += letter == delimiter && !_quoted ? 1 : 0;
        }

        FileLimits.CheckColumns(_delimiters + 1);
    }
}
