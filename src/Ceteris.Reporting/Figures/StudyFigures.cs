using Ceteris.Messages;
using Ceteris.Reporting.Drawing;
using Ceteris.Results;
using Ceteris.Simulation;
using MathNet.Numerics.Statistics;

namespace Ceteris.Reporting.Figures;

/// <summary>The pictures of a placebo study.</summary>
internal static class StudyFigures
{
    private const int GridPoints = 121;
    private const double Whisker = 2;

    public static IEnumerable<Plot> Of(StudyResult result) => new[] { Errors(result), Accuracy(result), Coverage(result) }.OfType<Plot>();

    /// <summary>Figure 2 of Arkhangelsky et al. (2021), by a Gaussian kernel with Silverman's bandwidth.</summary>
    private static Plot Errors(StudyResult result)
    {
        MethodPerformance[] methods = [.. StudyText.Ranked(result)];
        double[][] errors = [.. methods.Select(
            method => method.Errors.Where(double.IsFinite).Select(error => error * result.Calibration.OutcomeSd).ToArray())];
        double reach = 1.15 * errors.Max(own => own.Select(Math.Abs).Quantile(0.995));
        double step = 2 * (reach > 0 ? reach : 1) / (GridPoints - 1);
        double[] grid = [.. Enumerable.Range(-GridPoints / 2, GridPoints).Select(k => k * step)];
        double[] Density(double[] own)
        {
            // A kernel narrower than the grid could fall between its points.
            double width = Math.Max(step, 1.06 * own.StandardDeviation() * Math.Pow(own.Length, -0.2));
            return [.. grid.Select(x => own.Average(error => KernelDensity.GaussianKernel((x - error) / width)) / width)];
        }

        double[][] densities = [.. errors.Select(Density)];
        return new Plot(
            "errors",
            "The errors of each method",
            $"The density of each method's estimates over {Phrase.Count(result.Study.Simulations, "simulation")} in which the true " +
            "effect is zero. " +
            $"A good method has a narrow peak at zero, and a biased one is off centre. {methods[0].Method} has the least RMSE.",
            new ResultTable(
                ["error", .. methods.Select(method => method.Method)],
                grid.Select(object?[] (x, k) => [x, .. densities.Select(object (density) => density[k])])),
            chart =>
            {
                chart.Y.IsGrounded = true;
                chart.Y.Cover(0);
                chart.Titles($"Error in the effect on {result.Calibration.Outcome}", "Density").Upright(0, Pen.Guide);
                foreach ((int k, MethodPerformance method) in methods.Index())
                {
                    chart.Line(grid.Zip(densities[k]), Pen.Series(k), method.Method);
                }
            });
    }

    private static Plot Accuracy(StudyResult result)
    {
        (string, SimulatedFigure)[] rows =
            [.. StudyText.Ranked(result).Select(method => (method.Method, method.Rmse.Times(result.Calibration.OutcomeSd)))];
        return new Plot(
            "rmse",
            "The root mean squared error of each method",
            "Lower is better. The methods share their panels, so differences between them are often surer than the lines suggest.",
            StudyText.Accuracy(result),
            chart => WithErrors(chart, rows, "RMSE", double.MaxValue).Titles($"RMSE of the effect on {result.Calibration.Outcome}")
                .Upright(0, Pen.Guide));
    }

    private static Plot? Coverage(StudyResult result)
    {
        (string, SimulatedFigure)[] rows =
        [
            .. StudyText.Ranked(result).SelectMany(method =>
                method.Intervals.Select(interval => ($"{method.Method}, {Phrase.Word(interval.Method)}", interval.Coverage.Times(100)))),
        ];
        string level = Phrase.Percent(result.Study.Level);
        return rows.Length == 0 ? null : new Plot(
            "coverage",
            "How often each interval covers",
            $"The share of {level} intervals that held the true effect. One well to the left of the line claims more than it knows.",
            StudyText.Coverage(result),
            chart => WithErrors(chart, rows, "Coverage", 100).Titles("Coverage, %")
                .Upright(100 * result.Study.Level, Pen.Treated, $"Nominal {level}"));
    }

    private static Chart WithErrors(Chart chart, (string Label, SimulatedFigure Figure)[] rows, string name, double most)
    {
        chart.Rows([.. rows.Select(row => row.Label)])
            .Dots(rows.Select((row, k) => (row.Figure.Value, (double)-k, 4.0)), Pen.Estimate, name);
        foreach ((int k, (_, SimulatedFigure figure)) in rows.Index())
        {
            double End(int side) => Math.Clamp(figure.Value + (side * Whisker * figure.MonteCarloError), 0, most);
            chart.Line([(End(-1), -k), (End(1), -k)], Pen.Estimate, "Two Monte Carlo errors");
        }

        return chart;
    }
}
