using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// The generalized synthetic control with Xu's Algorithm 1 inside each fit. That algorithm picks the rank that suits the treated
/// units' past, so a test that held the rank would set a flattered past against other periods or units, and reject too often.
/// </summary>
/// <param name="ranks">The models of rank 0, 1, 2 and so on.</param>
internal sealed class RankChoosingImputer(InteractiveImputer[] ranks) : Imputer
{
    private readonly SolverReport?[] _reports = new SolverReport?[ranks.Length];
    private InteractiveImputer _chosen = ranks[0];

    public override double[] Coefficients => _chosen.Coefficients;

    public override SolverReport? Fit(Sample sample)
    {
        for (int rank = 0; rank < ranks.Length; rank++)
        {
            _reports[rank] = ranks[rank].Fit(sample);
        }

        return FitChangedTreated(sample);
    }

    /// <summary>The factors come from the controls alone, so only the choice is made again.</summary>
    public override SolverReport? FitChangedTreated(Sample sample)
    {
        int best = CrossValidation.Best(
            [.. ranks.Select((model, rank) => _reports[rank] is null ? double.NaN : model.LeaveOneOutError(sample))]);
        _chosen = ranks[best];
        _chosen.Survey(sample);
        return _reports[best];
    }

    public override void Gaps(Sample sample, int row, Span<double> gaps) => _chosen.Gaps(sample, row, gaps);

    public override Imputer Fork() => new RankChoosingImputer([.. ranks.Select(model => model.Fork())]);

    public override Findings Describe(Sample whole) => _chosen.Describe(whole);

    public override DesignException WhyUnidentified(Sample whole) => _chosen.WhyUnidentified(whole);
}
