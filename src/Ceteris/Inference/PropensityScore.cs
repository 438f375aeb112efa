using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.Inference;

/// <summary>The chance of treatment given some features, by a maximum-likelihood logit.</summary>
internal sealed class PropensityScore
{
    private readonly bool[] _treated;

    public PropensityScore(Features features, bool[] treated, CancellationToken cancellation)
    {
        (Features, _treated) = (features, treated);
        Logit = features.Fit(GlmLoss.Logit, [.. treated.Select(on => on ? 1.0 : 0)], cancellation: cancellation);
        Scores = [.. Logit.Indices.Select(index => Glm.Mean(GlmLoss.Logit, index))];
    }

    public Features Features { get; }

    public Glm Logit { get; }

    public double[] Scores { get; }

    public double Odds(int row) => Math.Exp(Logit.Indices[row]);

    /// <summary>The rows of one arm whose treatment the features predict perfectly.</summary>
    public int[] Separated(bool treated) =>
        [.. Enumerable.Range(0, _treated.Length).Where(row => _treated[row] == treated && Logit.IsSeparated(row))];

    /// <summary>Refuses rows of one arm that have no like in the other.</summary>
    /// <param name="treated">The arm.</param>
    /// <param name="nameOf">Gives the name of a row's unit.</param>
    /// <param name="wayOut">A sentence on what to do.</param>
    public void RequireOverlap(bool treated, Func<int, string> nameOf, string wayOut)
    {
        if (Separated(treated) is [_, ..] rows)
        {
            (string own, string other) = treated ? ("treated unit", "control") : ("control", "treated unit");
            throw new DesignException(
                Codes.Separation,
                $"Each {own} needs a {other} that is like it, but {Phrase.List(Features.Names.Select(name => Phrase.Quote(name)))} " +
                $"can tell {Phrase.Count(rows.Length, own)} from every {other} without fail: {Phrase.List(rows.Select(nameOf), most: 5)}." +
                $"\n{wayOut}")
            { Unit = nameOf(rows[0]) };
        }
    }
}
