using System.Runtime.CompilerServices;
using Ceteris.Numerics;
using Ceteris.Panels;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// Reads the rows of a comparison from the panel. Pooled, a unit has a row on each side on which it is seen; otherwise it has
/// one, with its change in outcome. A row's kind is its side, plus <see cref="Treated"/> if it is of the cohort.
/// </summary>
internal sealed class ComparisonReader
{
    public const int After = 1, Treated = 2, Kinds = 4;

    private readonly Variable[] _covariates;
    private readonly double _outcomeOrigin;

    // The covariates of one row are taken from those of all, so that a constant one is exactly zero.
    private readonly double[] _origin;

    public ComparisonReader(CohortSample sample, Comparison comparison, bool keepLevels)
    {
        (Sample, Comparison, _covariates) = (sample, comparison, sample.Panel.Content.Covariates);
        _outcomeOrigin = keepLevels ? 0 : sample.Origin;
        int unit = sample.Members[comparison.Cohort].First(member => sample.Panel.IsComplete(member, comparison.Base));
        int period = sample.IsPooled ? comparison.Base : comparison.Earlier;
        _origin = [.. _covariates.Select(covariate => covariate.Values[(unit * sample.Panel.PeriodCount) + period])];
    }

    public CohortSample Sample { get; }

    public Comparison Comparison { get; }

    /// <summary>The number of regressors: an intercept and the covariates.</summary>
    public int Width => _covariates.Length + 1;

    public int FirstSide => Sample.IsPooled ? 0 : After;

    public double WeightOf(int unit, int side) => Sample.WeightOf(unit, Comparison, side == After ? Comparison.Period : Comparison.Base);

    /// <summary>Writes a row's regressors and outcome, and returns its kind; -1 if the unit has none on that side.</summary>
    [MethodImpl(Kernels.Hot)]
    public int Read(int unit, int side, Span<double> regressors, out double outcome)
    {
        ReadOnlySpan<double> outcomes = Sample.Panel.Outcomes(unit);
        int period = !Sample.IsPooled ? Comparison.Earlier : side == After ? Comparison.Period : Comparison.Base;
        outcome = Sample.IsPooled ? outcomes[period] - _outcomeOrigin : outcomes[Comparison.Period] - outcomes[Comparison.Base];
        if (Sample.IsPooled && !Sample.Panel.IsComplete(unit, period))
        {
            return -1;
        }

        regressors[0] = 1;
        for (int k = 0; k < _covariates.Length; k++)
        {
            regressors[k + 1] = _covariates[k].Values[(unit * outcomes.Length) + period] - _origin[k];
        }

        return side + (Sample.CohortOfUnit[unit] == Comparison.Cohort ? Treated : 0);
    }
}
