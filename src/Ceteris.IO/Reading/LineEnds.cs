namespace Ceteris.IO.Reading;

/// <summary>
/// A text in which each line ends in a line feed, since one stands in for any carriage return that has none after it. Sylvan.Data.Csv
/// 1.4.4 ends a row at either or at only one of the two, depending on its quotes and its place in the buffer.
/// </summary>
internal sealed class LineEnds(StreamReader text) : TextReader
{
    public override int Read(char[] buffer, int index, int count)
    {
        count = text.Read(buffer, index, count);
        Span<char> rest = buffer.AsSpan(index, count);
        while (rest.IndexOf('\r') is var at and >= 0)
        {
            int next = at + 1 < rest.Length ? rest[at + 1] : text.Peek();
            rest[at] = next == '\n' ? '\r' : '\n';
            rest = rest[(at + 1)..];
        }

        return count;
    }
}
