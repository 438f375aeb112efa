using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.Panels;

/// <summary>
/// What a regression needs beyond a panel's cells: the rows within them, and each row's absorbed effects and second cluster. A row's
/// values are held as their distance from the cell's, so whatever hides a cell or adds to its outcome does the same to its rows.
/// </summary>
internal sealed record CellRows
{
    /// <summary>The name of the cells' weights where the rows have none.</summary>
    public const string Counts = "the number of rows";

    /// <summary>The first row of each cell, and then the number of rows.</summary>
    public required int[] Offsets { get; init; }

    /// <summary>The effects to absorb, by name.</summary>
    public (string Name, Factor Factor)[] Absorbed { get; init; } = [];

    public (string Name, Factor Factor)? SecondCluster { get; init; }

    /// <summary>Each row's share of its cell's weight; nothing where each cell is one row.</summary>
    public double[]? Shares { get; init; }

    /// <summary>How many rows of the table each stands for: see <see cref="RepeatedRows"/>.</summary>
    public double[]? Copies { get; init; }

    /// <summary>Each row's outcome less its cell's.</summary>
    public double[]? Outcomes { get; init; }

    /// <summary>The same for the covariates, by name.</summary>
    public IReadOnlyDictionary<string, double[]> Covariates { get; init; } = new Dictionary<string, double[]>();

    /// <summary>Whether a cell may hold more than one row.</summary>
    public bool AreSeveral => Shares is not null;

    /// <summary>One row for each cell.</summary>
    public static CellRows OnePerCell(int cells) => new() { Offsets = [.. Enumerable.Range(0, cells + 1)] };

    /// <summary>The rows of the given cells. A cell may be listed more than once.</summary>
    public CellRows Select(int[] cells)
    {
        (int[] offsets, int[] rows) = RowsOf(cells);
        double[]? Cut(double[]? values) => values is null ? null : Array.ConvertAll(rows, row => values[row]);
        return new CellRows
        {
            Offsets = offsets,
            Absorbed = Array.ConvertAll(Absorbed, effect => (effect.Name, effect.Factor.Of(rows))),
            SecondCluster = SecondCluster is var (name, factor) ? (name, factor.Of(rows)) : null,
            Shares = Cut(Shares),
            Copies = Cut(Copies),
            Outcomes = Cut(Outcomes),
            Covariates = Covariates.ToDictionary(column => column.Key, column => Cut(column.Value)!),
        };
    }

    [MethodImpl(Kernels.Hot)]
    private (int[] Offsets, int[] Rows) RowsOf(int[] cells)
    {
        var offsets = new int[cells.Length + 1];
        for (int k = 0; k < cells.Length; k++)
        {
            offsets[k + 1] = offsets[k] + Offsets[cells[k] + 1] - Offsets[cells[k]];
        }

        var rows = new int[offsets[^1]];
        for (int k = 0; k < cells.Length; k++)
        {
            for (int row = offsets[k]; row < offsets[k + 1]; row++)
            {
                rows[row] = Offsets[cells[k]] + row - offsets[k];
            }
        }

        return (offsets, rows);
    }
}
