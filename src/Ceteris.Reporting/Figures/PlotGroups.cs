using Ceteris.Checks;

namespace Ceteris.Reporting.Figures;

/// <summary>The plots by topic. A figure listed here reaches both the report and --plots, for every result that can give it.</summary>
internal static class PlotGroups
{
    public static Plot[] Effects(Estimate estimate) => Present(
    [
        QuantileFigure.Of(estimate),
        DoseFigures.Effects(estimate),
        DoseFigures.Slopes(estimate),
        ExperimentFigures.Randomization(estimate),
        ExperimentFigures.ByPeriod(estimate),
        ExperimentFigures.ByUnit(estimate),
        PathFigures.Paths(estimate),
        EffectFigures.EventStudy(estimate),
        EffectFigures.Cohorts(estimate),
        EffectFigures.Subgroups(estimate),
        EffectFigures.RunningTotal(estimate),
        EffectFigures.CoolDown(estimate),
        SideEffectFigures.Spillovers(estimate),
        SideEffectFigures.SpilloverPaths(estimate),
        .. SideEffectFigures.OutcomePaths(estimate),
    ]);

    public static Plot[] Model(Estimate estimate) => Present(
        BalanceFigures.Overlap(estimate), BalanceFigures.Covariates(estimate), BalanceFigures.Lags(estimate),
        ControlFigure.Of(estimate), FactorFigures.Factors(estimate), FactorFigures.Loadings(estimate),
        FactorFigures.CrossValidation(estimate));

    /// <summary>All that depends on the method.</summary>
    public static Plot[] OfMethod(Estimate estimate) =>
    [
        .. Effects(estimate), .. SensitivityFigures.Of(estimate.Sensitivity), .. Model(estimate),
        .. estimate.Checks.SelectMany(check => CheckFigures.Of(estimate, check)),
    ];

    public static Plot[] Data(Panel panel) => Present(PanelFigures.Outcomes(panel), PanelFigures.Treatment(panel));

    public static Plot[] Methods(Comparison comparison) => Present(EffectFigures.Methods(comparison), PathFigures.ByMethod(comparison));

    private static Plot[] Present(params Plot?[] plots) => [.. plots.OfType<Plot>()];
}
