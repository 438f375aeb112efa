using System.Numerics.Tensors;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Fixed effects and a low-rank part under a nuclear-norm penalty: what <c>mc</c> and <c>trop</c> share.</summary>
internal abstract class PenalizedImputer(CancellationToken cancellation) : Imputer
{
    // The tables report the leading components; a small penalty keeps dozens of faint ones.
    private const int MostReported = 5;

    private SizedStorage<NuclearNormSolver>? _solvers;
    private NuclearNormSolver? _solver;
    private int _absorbed = -1;

    public static Detail<int?> Rank => new("The rank of the fitted matrix.");
    public static Detail<double?> NuclearNorm => new("The sum of the fitted matrix's singular values.");

    public Precision Precision { get; init; } = Precision.Full;

    public override double[] Coefficients => Solver.Coefficients;

    public NuclearNormSolver Solver => _solver ?? throw new InvalidOperationException("No sample has been loaded.");

    /// <summary>A fit to the whole panel, from which each fit starts; without one, each starts from the last.</summary>
    protected NuclearNormSolver? Start { get; init; }

    protected CancellationToken Cancellation => cancellation;

    /// <summary>The penalty θ of <see cref="NuclearNormSolver"/>, for the sample last loaded.</summary>
    protected abstract double Threshold { get; }

    /// <summary>Takes in a sample and fits its additive part alone. False if the sample cannot identify that.</summary>
    public bool Load(Sample sample)
    {
        if (!sample.Survey(needed: 1))
        {
            return false;
        }

        _solvers ??= NuclearNormSolver.Storage(sample.Data.Regressors, cancellation);
        _solver = _solvers.For(DenseCells.LinesFor(sample), sample.Periods);
        _solver.Cells.Load(sample);
        Reweigh(sample, _solver.Cells);
        return (_absorbed = _solver.Prepare()) < 0;
    }

    public override SolverReport? Fit(Sample sample)
    {
        if (!Load(sample))
        {
            return null;
        }

        if (Start is not null)
        {
            CopyRows(sample, Start.LowRank, Solver.LowRank);
            CopyRows(sample, Start.Subgradient, Solver.Subgradient);
        }

        SolverReport report = Solver.Solve(Threshold, Precision);
        return Precision == Precision.Full && report.Iterations > 0 ? report with { Gap = Solver.DualityGap(Threshold) } : report;
    }

    public override void Gaps(Sample sample, int row, Span<double> gaps) => Solver.Cells.CopyGaps(Solver.Residuals, sample, row, gaps);

    public override DesignException WhyUnidentified(Sample whole) => FactorDesign.Absorbed(whole.Data, _absorbed);

    public override Findings Describe(Sample whole)
    {
        DenseCells cells = Solver.Cells;
        var components = new PrincipalComponents();
        components.Decompose(Solver.LowRank, Math.Min(Solver.Rank, MostReported));
        RowMatrix factors = components.Vectors, loadings = new(cells.Lines, factors.Rows);
        for (int line = 0; line < cells.Lines; line++)
        {
            Kernels.DotRows(factors, Solver.LowRank.Row(line), loadings.Row(line));
        }

        TensorPrimitives.Multiply(factors.Data, Math.Sqrt(cells.Periods), factors.Data);
        TensorPrimitives.Divide(loadings.Data, Math.Sqrt(cells.Periods), loadings.Data);
        Fields details = new Fields().With(Rank, Solver.Rank).With(NuclearNorm, Solver.NuclearNorm);
        return new Findings { Details = details.With(FactorTables.Of(whole, factors, loadings)) };
    }

    /// <summary>Multiplies the cells' weights by the model's own.</summary>
    protected virtual void Reweigh(Sample sample, DenseCells cells)
    {
    }

    private static void CopyRows(Sample sample, RowMatrix byUnit, RowMatrix byLine)
    {
        byLine.Clear();
        for (int row = 0; row < sample.Rows.Count; row++)
        {
            byUnit.Row(sample.Rows[row].Unit).CopyTo(byLine.Row(row));
        }
    }
}
