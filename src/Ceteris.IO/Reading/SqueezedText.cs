namespace Ceteris.IO.Reading;

/// <summary>A text whose columns are aligned with spaces, with one space between its fields and none at the ends of a line.</summary>
internal sealed class SqueezedText(TextReader text) : TextReader
{
    private readonly char[] _block = new char[1 << 14];
    private int _at, _end;
    private bool _quoted, _spaceIsDue, _lineHasBegun;

    public override int Read(char[] buffer, int index, int count)
    {
        int written = 0;
        while (written < count && HasMore())
        {
            char letter = _block[_at];
            bool endsLine = !_quoted && letter is '\r' or '\n';
            if (!_quoted && letter == ' ')
            {
                (_spaceIsDue, _at) = (_lineHasBegun, _at + 1);
            }
            else if (_spaceIsDue && !endsLine)
            {
                (buffer[index + written++], _spaceIsDue) = (' ', false);
            }
            else
            {
                buffer[index + written++] = _block[_at++];
                (_quoted, _spaceIsDue, _lineHasBegun) = (_quoted != (letter == '"'), false, !endsLine);
            }
        }

        return written;
    }

    private bool HasMore()
    {
        (_at, _end) = _at < _end ? (_at, _end) : (0, text.Read(_block, 0, _block.Length));
        return _end > 0;
    }
}
