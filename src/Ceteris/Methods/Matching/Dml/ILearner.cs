using System.Collections.Concurrent;
using Ceteris.Numerics;

namespace Ceteris.Matching;

/// <summary>A way to predict an outcome, or the chance of treatment, for <see cref="DoubleMachineLearning"/>.</summary>
public interface ILearner
{
    /// <summary>What the result records it as.</summary>
    string Name { get; }

    /// <summary>Learns from some units, and returns the prediction for any other. Several threads may call this at once.</summary>
    /// <param name="features">
    /// A row for each unit, which must not be changed: the lagged outcomes, the latest first, and then the covariates, all standardised.
    /// </param>
    /// <param name="targets">The units' outcomes, or 1 for treated and 0 for untreated.</param>
    /// <param name="cancellationToken">Stops the work.</param>
    Func<double[], double> Train(IReadOnlyList<double[]> features, IReadOnlyList<double> targets, CancellationToken cancellationToken);
}

/// <summary>The built-in learners, each a linear model for outcomes and a logit for treatment.</summary>
public enum Learner
{
    /// <summary>With a cross-validated lasso penalty.</summary>
    Lasso,

    /// <summary>With a cross-validated ridge penalty.</summary>
    Ridge,

    /// <summary>With no penalty.</summary>
    Linear,
}

/// <summary>One of the built-in learners.</summary>
internal sealed class GlmLearner(Learner kind, GlmLoss loss) : ILearner
{
    // The storage of trainings that have ended.
    private readonly ConcurrentStack<MatrixStock> _spare = new();

    public string Name => Messages.Phrase.Word(kind);

    public Func<double[], double> Train(
        IReadOnlyList<double[]> features, IReadOnlyList<double> targets, CancellationToken cancellationToken)
    {
        double[] coefficients = kind == Learner.Linear
            ? Unpenalized(features, targets, cancellationToken)
            : Penalized(features, targets, cancellationToken);
        return row => Glm.Mean(loss, coefficients[0] + Kernels.Dot(row, coefficients.AsSpan(1)));
    }

    private double[] Penalized(IReadOnlyList<double[]> features, IReadOnlyList<double> targets, CancellationToken cancellation)
    {
        MatrixStock stock = _spare.TryPop(out MatrixStock? used) ? used : new MatrixStock();
        var model = PenalizedGlm.Fit(loss, [.. features], [.. targets], kind == Learner.Lasso ? 1 : 0, null, cancellation, stock);
        stock.Recall();
        _spare.Push(stock);
        return model.Coefficients;
    }

    private double[] Unpenalized(IReadOnlyList<double[]> features, IReadOnlyList<double> targets, CancellationToken cancellation)
    {
        var design = new GlmDesign([.. features.SelectMany(row => row.Prepend(1))], features.Count, features[0].Length + 1);
        return new Glm(loss, design, [.. targets], [.. targets.Select(_ => 1.0)], cancellation).Coefficients;
    }
}
