using Ceteris.Messages;
using Ceteris.Results;
using Ceteris.Simulation;

namespace Ceteris.IO.Writing;

/// <summary>A <see cref="StudyResult"/> under the names that its JSON has. docs/study.schema.json describes them.</summary>
internal static class StudyDocument
{
    public static Fields Of(StudyResult result) => new()
    {
        ["schemaVersion"] = EstimateDocument.SchemaVersion,
        ["options"] = new Fields { [Opt.Without.Name] = Array.Empty<string>() }.With(result.Source.Content.Shaping)
            .With(result.Study.Record()),
        ["panel"] = EstimateDocument.Span(result.Source),
        ["design"] = Design(result.Calibration),
        ["calibration"] = Calibration(result),
        ["methods"] = result.Methods.Select(method =>
            Of(method, result.Calibration.OutcomeSd)
                .With("options", result.Study.Methods.First(given => given.Name == method.Method).Record())),
        ["recommendation"] = new Fields { ["method"] = result.Recommendation.Method, ["tiedWith"] = result.Recommendation.TiedWith }
            .With("interval", result.Recommendation.Interval is { } interval ? Phrase.Word(interval) : null)
            .With("summary", result.Recommendation.Text),
        ["notes"] = result.Notes.Select(EstimateDocument.Of),
    };

    /// <summary>A row for each method and interval, on the standardised scale.</summary>
    public static ResultTable Main(StudyResult result) => FieldTables.Of(result.Methods.SelectMany(method =>
        method.Intervals.DefaultIfEmpty().Select(interval => new Fields { ["method"] = method.Method }
            .WithStatistic("bias", method.Bias).WithStatistic("rmse", method.Rmse)
            .With("interval", interval is null ? null : Phrase.Word(interval.Method))
            .WithStatistic("coverage", interval?.Coverage).WithStatistic("width", interval?.Width))));

    public static IEnumerable<KeyValuePair<string, ResultTable>> Tables(StudyResult result) =>
    [
        new("methods", Main(result)),
        new("calibration", FieldTables.Of([Design(result.Calibration).With(Calibration(result))
            .With(result.Calibration.Autoregression.Select((value, lag) => KeyValuePair.Create($"ar{lag + 1}", (object?)value)))])),
        new("errors", new ResultTable(
            ["simulation", .. result.Methods.Select(method => method.Method)],
            Enumerable.Range(0, result.Study.Simulations).Select(object?[] (k) =>
                [k + 1, .. result.Methods.Select(object? (method) => double.IsNaN(method.Errors[k]) ? null : method.Errors[k])]))),
    ];

    public static string Caption(StudyResult result) =>
        $"{StudyText.Title(result)}. Bias, RMSE and width are in standard deviations of the outcome, each " +
        $"{Phrase.Rough(result.Calibration.OutcomeSd)} of its own units; errors are Monte Carlo errors. {result.Recommendation.Text}";

    /// <summary>Adds a statistic under its name, and its Monte Carlo error under that name with Error.</summary>
    public static Fields WithStatistic(this Fields fields, string name, SimulatedFigure? statistic) =>
        fields.With(name, statistic?.Value).With(name + "Error", statistic?.MonteCarloError);

    private static Fields Design(StudyCalibration fit) => new Fields
    {
        ["outcome"] = fit.Outcome,
        ["units"] = fit.Units,
        ["periods"] = fit.Periods,
        ["design"] = Phrase.Word(fit.Design),
        ["treatedUnits"] = fit.TreatedUnits,
        ["treatedUnitsVary"] = fit.TreatedUnitsVary,
        ["treatedPeriods"] = fit.TreatedPeriods,
        ["assignment"] = fit.Assignment.Kind,
    }.With("assignmentColumn", fit.Assignment.ColumnName);

    private static Fields Calibration(StudyResult result) => result.Study.Panels == StudyPanels.Real
        ? new() { ["outcomeSd"] = result.Calibration.OutcomeSd, ["windowEnds"] = result.Calibration.WindowEnds }
        : Model(result.Calibration);

    private static Fields Model(StudyCalibration fit) => new()
    {
        ["rank"] = fit.Rank,
        ["outcomeSd"] = fit.OutcomeSd,
        ["additiveRms"] = fit.AdditiveRms,
        ["interactiveRms"] = fit.InteractiveRms,
        ["noiseSd"] = fit.NoiseSd,
        ["ar"] = fit.Autoregression,
        ["largestPropensity"] = fit.LargestPropensity,
    };

    private static Fields Of(MethodPerformance method, double scale)
    {
        Fields ByInterval(Func<IntervalPerformance, object> read) =>
            new Fields()
                .With(method.Intervals.Select(interval => KeyValuePair.Create(Phrase.Word(interval.Method), (object?)read(interval))));
        Fields Statistics(Func<SimulatedFigure, double> read, bool withCoverage) =>
            new Fields { ["bias"] = read(method.Bias), ["rmse"] = read(method.Rmse) }
            .With("coverage", withCoverage ? ByInterval(interval => read(interval.Coverage)) : null)
            .With("width", ByInterval(interval => read(interval.Width)));

        return new Fields { ["method"] = method.Method }.With(Statistics(statistic => statistic.Value, withCoverage: true))
            .With("monteCarloError", Statistics(statistic => statistic.MonteCarloError, withCoverage: true))
            .With("outcomeScale", Statistics(statistic => scale * statistic.Value, withCoverage: false)
                .With("monteCarloError", Statistics(statistic => scale * statistic.MonteCarloError, withCoverage: false)))
            .With("simulations", method.Errors.Count(double.IsFinite))
            .With("coverageSimulations", ByInterval(interval => interval.Simulations));
    }
}
