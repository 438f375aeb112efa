using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.Quantiles;

/// <summary>
/// Changes-in-changes (Athey and Imbens, 2006): a treated unit would have moved as the controls with the same outcome did, rank
/// for rank. It does not depend on the outcome's scale, and works on repeated cross-sections.
/// </summary>
public sealed record ChangesInChanges : QuantileDidEstimator
{
    internal static readonly Work Paper = new(
        "Athey and Imbens, 2006",
        "Athey, S. and Imbens, G. W. (2006). Identification and inference in nonlinear difference-in-differences models. Econometrica, " +
        "74(2), 431–497.");

    // Two samples of one distribution seldom have the same extremes, so a small share outside is no cause for alarm.
    private const double FewOutside = 0.02;

    /// <inheritdoc/>
    public override string Name => "cic";

    internal override Description Description => new(
        "Changes-in-changes",
        "Changes-in-changes: the treated move as controls of the same rank do.",
        "moves each treated outcome as the controls' outcome of the same rank moved",
        Paper);

    internal override Contrast Compare(TwoGroups groups, CancellationToken cancellation)
    {
        EmpiricalDistribution before = new(groups.Controls.Before), after = new(groups.Controls.After);
        double[] counterfactual = [.. groups.Treated.Before.Select(outcome => after.Quantile(before.Rank(outcome)))];
        return new Contrast(
            (groups.Treated with { Before = counterfactual }).MeanChange,
            new EmpiricalDistribution(groups.Treated.After).Quantile,
            new EmpiricalDistribution(counterfactual).Quantile);
    }

    /// <summary>The support condition: a treated outcome beyond the controls' has no rank among them.</summary>
    internal override IEnumerable<Note> Check(TwoGroups groups)
    {
        var controls = new EmpiricalDistribution(groups.Controls.Before);
        int outside = groups.Treated.Before.Count(outcome => outcome < controls.Least || outcome > controls.Greatest);
        string period = groups.Panel.PeriodName(groups.Baseline);
        string range = $"the controls' range in period {period} ({Phrase.Rough(controls.Least)} to {Phrase.Rough(controls.Greatest)})";
        if (outside == groups.Treated.Before.Length)
        {
            throw new DesignException(
                Codes.NoOverlap,
                $"cic ranks the treated among the controls before treatment, but every treated outcome lies outside {range}.\n" +
                "Use qdid or copula, which need no common range.")
            { Period = period };
        }

        string message =
            $"{Phrase.Whole(outside)} of {Phrase.Count(groups.Treated.Before.Length, "treated outcome")} {(outside == 1 ? "is" : "are")} " +
            $"outside {range}. Such an outcome is taken to move as the most extreme control does, which biases the mean effect and " +
            "the quantiles at that end.";
        return outside == 0 ? []
            : outside > FewOutside * groups.Treated.Before.Length ? [Note.Warning(Codes.OutsideSupport, message)]
            : [Note.Info(Codes.OutsideSupport, message)];
    }
}
