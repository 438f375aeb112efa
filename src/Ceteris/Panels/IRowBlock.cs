namespace Ceteris.Panels;

/// <summary>Rows that a source holds at once, on lines that follow each other, and can give column by column.</summary>
internal interface IRowBlock
{
    /// <summary>It changes whenever the block holds other rows.</summary>
    long Version { get; }

    /// <summary>The source's current row.</summary>
    int Row { get; }

    /// <summary>For each row, what <see cref="RowSource.TryNumber"/> gives, or else a value that is not finite. It may be empty.</summary>
    ReadOnlySpan<double> Numbers(int column);

    /// <summary>For each row a number, counted from 0, that it shares only with rows of the same text. It may be empty.</summary>
    ReadOnlySpan<int> Codes(int column);

    /// <summary>Moves the source on by some rows of the block, and counts them as used.</summary>
    void Skip(int rows);
}
