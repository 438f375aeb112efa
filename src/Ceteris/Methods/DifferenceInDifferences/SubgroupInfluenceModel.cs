using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The fits of several subgroups, with their influences. A vector of influences holds those of each part in turn.</summary>
internal sealed class SubgroupInfluenceModel : InfluenceModel
{
    private readonly DidEstimator _estimator;
    private readonly SubgroupModel _fits;
    private readonly Influences[] _parts;
    private readonly int[] _offsets;

    public SubgroupInfluenceModel(DidEstimator estimator, SubgroupModel fits)
        : base(estimator, fits.Panel)
    {
        (_estimator, _fits, _parts) = (estimator, fits, [.. fits.Parts.Select(part => ((InfluenceModel)part.Model).Lend())]);
        (Layout, Effects) = (fits.Layout, fits.Effects);
        _offsets = [.. Enumerable.Range(0, _parts.Length + 1).Select(count => _parts.Take(count).Sum(part => part.Width))];
    }

    public override bool Converged => _fits.Converged;

    public override bool LeadsAreResiduals => _fits.LeadsAreResiduals;

    protected override int Width => _offsets[^1];

    protected override double? Freedom => _parts.Min(part => part.Freedom);

    protected override bool BootstrapsInfluences => _parts[0].AreBootstrapped;

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty) => _fits.Describe(aggregator, uncertainty);

    public override IRefitter CreateRefitter(FitContext context) => _fits.CreateRefitter(context);

    public override double ResponseOf(Summary statistic) =>
        _fits.Parts.Average(part => part.Model is TwoWayModel own ? own.ResponseOf(statistic) : 1);

    public override RegressionBlock[] Regressions() =>
    [
        .. _fits.Parts.SelectMany((part, p) => ((InfluenceModel)part.Model).Regressions()
            .Select(block => block with { Offset = _offsets[p] + block.Offset, Units = part.Units })),
    ];

    protected override Influence CreateInfluence()
    {
        Influence[] own = Array.ConvertAll(_parts, part => part.Create());
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            for (int p = 0; p < own.Length; p++)
            {
                if (_fits.Parts[p].Places[unit] is var place and >= 0)
                {
                    own[p](place, influence[_offsets[p].._offsets[p + 1]]);
                }
            }
        };
    }

    protected override MultiplierBootstrap.Expansion CreateExpansion()
    {
        (MultiplierBootstrap.Expansion[] own, EffectTable[] changes) =
            (Array.ConvertAll(_parts, part => part.CreateExpansion()), _fits.CreateTables());
        return (influence, change) =>
        {
            for (int p = 0; p < own.Length; p++)
            {
                own[p](influence[_offsets[p].._offsets[p + 1]], changes[p]);
            }

            _fits.Join(changes, change);
        };
    }

    protected override PreTest? TestPreTrends(InferenceRun run)
    {
        Estimator whole = _estimator with { BalancedThrough = null };
        PreTest? Test(SubgroupPart part, Influences own) =>
            own.Test(new InferenceRun(whole, part.Model, whole.Aggregate(part.Model), run.Context));
        (string Name, PreTest? Test)[] tests = [.. _fits.Parts.Zip(_parts, (part, own) => (part.Name, Test(part, own)))];
        return PreTest.OfAny([.. tests.Where(own => own.Test is not null).Select(own => (own.Name, own.Test!))]);
    }

    protected override FittedModel Refit(Panel drawn, FitContext context) => SubgroupSplit.SolveAgain(_estimator, drawn, context);
}
