using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Matching;

/// <summary>Least squares on the variables among some of the rows, factored once for all outcomes.</summary>
internal sealed class ArmRegression
{
    private readonly Features _all;
    private readonly GlmDesign _design;
    private readonly int[] _rows;
    private readonly double[] _weights;
    private readonly Cholesky _moments = new();

    /// <summary>A variable that these rows cannot identify gets the slope zero.</summary>
    public ArmRegression(Features all, int[] rows, double[]? weights = null)
    {
        (_all, _rows, _design) = (all, rows, all.Select(rows).ToDesign());
        _weights = weights ?? [.. rows.Select(_ => 1.0)];
        _design.Moments(_weights, _moments.Matrix);
        Rank = _moments.Factor();
    }

    public int Rank { get; }

    /// <summary>The names of the variables that have no slope.</summary>
    public IEnumerable<string> Dropped => _all.Names.Where((_, k) => _moments.IsDropped(k + 1));

    /// <summary>The regression within an arm, which must identify every slope so that it can predict for the other.</summary>
    public static ArmRegression Of(TwoArms arms, bool arm)
    {
        int[] rows = arms.Rows(arm);
        if (rows.Length <= arms.Features.Width)
        {
            throw new DesignException(
                Codes.TooFewUnits,
                $"A regression on {Phrase.Count(arms.Variables.Length, "variable")} needs at least {arms.Features.Width + 1} " +
                $"{TwoArms.Noun(arm)}s, but has {rows.Length}{arms.Where}. Adjust for fewer variables, or use residual-balancing.");
        }

        var regression = new ArmRegression(arms.Features, rows);
        if (regression.Rank < arms.Features.Width)
        {
            arms.Features.Select(rows).RequireIndependent(
                $"among the {TwoArms.Noun(arm)}s{arms.Where}, so they say nothing of {TwoArms.Noun(!arm)}s that differ in it",
                $"Leave those out with {Opt.Trim:0.01}. Or: {arms.WayOut}");
        }

        return regression;
    }

    /// <summary>The coefficients, given the outcomes of all rows.</summary>
    public double[] Coefficients(double[] outcomes)
    {
        double[] weighted = outcomes.At(_rows), coefficients = new double[_all.Width];
        System.Numerics.Tensors.TensorPrimitives.Multiply(weighted, _weights, weighted);
        _design.MultiplyTransposed(weighted, coefficients);
        _moments.Solve(coefficients);
        return coefficients;
    }

    public double[] Predict(double[] outcomes) => _all.Times(Coefficients(outcomes));

    /// <summary>The weights on its own rows by which an unweighted regression predicts at a point.</summary>
    public double[] ImpliedWeights(double[] point)
    {
        double[] solved = [.. point], weights = new double[_rows.Length];
        _moments.Solve(solved);
        _design.Multiply(solved, weights);
        return weights;
    }
}
