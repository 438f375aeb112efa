namespace Ceteris.Numerics;

/// <summary>Matrices that one fit after another takes in the same order. Large ones are dear to collect. It serves one thread.</summary>
internal sealed class MatrixStock
{
    private readonly List<RowMatrix> _matrices = [];
    private int _taken;

    /// <summary>A matrix with undefined contents.</summary>
    public RowMatrix Take(int rows, int columns)
    {
        if (_taken == _matrices.Count)
        {
            _matrices.Add(new RowMatrix());
        }

        _matrices[_taken].Reshape(rows, columns);
        return _matrices[_taken++];
    }

    /// <summary>Takes back all the matrices, which nothing may use any longer.</summary>
    public void Recall() => _taken = 0;
}
