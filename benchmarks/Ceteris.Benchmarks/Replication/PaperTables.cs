using System.Text.Json.Nodes;
using Ceteris.FactorModels;
using Ceteris.IO.Writing;
using Ceteris.Inference;
using Ceteris.Results;
using Ceteris.Simulation;
using Ceteris.SyntheticControls;

namespace Ceteris.Benchmarks.Replication;

/// <summary>Tables 2 to 4 of Arkhangelsky et al. (2021), beside the authors' stored runs. All methods see the same panels.</summary>
internal sealed class PaperTables(string reference, SavedRuns runs)
{
    private const int StoredSimulations = 1000, CoverageSimulations = 400, TropSimulations = 400;

    private static readonly string[] Weighting = ["sdid", "sc", "did", "difp"], Intervals = ["bootstrap", "jackknife", "placebo"];

    private JsonArray Cases => field ??= JsonNode.Parse(File.ReadAllText(Path.Combine(reference, "reference", "study.json"))).AsArray();

    /// <summary>RMSE and bias times ten, as the paper prints them, with the stored figures in brackets.</summary>
    public ResultTable Accuracy() => new(
        ["Design", .. Weighting.Select(method => $"RMSE {method}"), .. Weighting.Select(method => $"Bias {method}")],
        PaperDesign.All.Select(object[] (design) =>
        [
            design.Id,
            .. Weighting.Select(method => Beside(Weighted(design, method)["rmse"], Stored(design, method)["rmse"], 10)),
            .. Weighting.Select(method => Beside(Weighted(design, method)["bias"], Stored(design, method)["bias"], 10)),
        ]));

    public ResultTable Coverage()
    {
        (string Kind, string Method)[] columns =
            [.. Intervals.SelectMany(kind => Weighting.Select(method => (kind, method))).Where(column => column != ("jackknife", "sc"))];
        return new ResultTable(
            ["Design", .. columns.Select(column => $"{column.Kind} {column.Method}")],
            PaperDesign.All.Where(design => design.HasCoverage).Select(object[] (design) =>
            [
                design.Id,
                .. columns.Select(column =>
                    Beside(Weighted(design, column.Method)["coverage"][column.Kind],
                        Stored(design, column.Method)["coverage"][column.Kind])),
            ]));
    }

    /// <summary>The gaps to the stored runs, in Monte Carlo errors of the difference between two independent runs.</summary>
    public ResultTable Agreement()
    {
        IEnumerable<(string Name, double Gap)> Gaps(string figure) =>
            from design in PaperDesign.All
            from method in Weighting
            let found = Weighted(design, method)
            where figure == "rmse" || found["coverage"][figure] is not null
            select ($"{design.Id}, {method}", figure == "rmse"
                ? RmseGap(found, Stored(design, method))
                : CoverageGap((double)found["coverage"][figure], (double)Stored(design, method)["coverage"][figure]));

        return new ResultTable(
            ["Figure", "Cells", "Largest gap", "Beyond three errors"],
            Intervals.Prepend("rmse").Select(figure => (figure, Gaps: Gaps(figure).ToArray())).Select(object[] (row) =>
            [
                row.figure, row.Gaps.Length, $"{row.Gaps.Max(cell => Math.Abs(cell.Gap)):F1}",
                string.Join("; ", row.Gaps.Where(cell => Math.Abs(cell.Gap) > 3).Select(cell => cell.Name).DefaultIfEmpty("none")),
            ]));
    }

    /// <summary>The designs with many controls, in which the authors' early-stopped solver changes the figures.</summary>
    public ResultTable EarlyStopped()
    {
        Estimator[] Stopped(PlaceboStudy study, params string[] names) =>
        [
            .. study.Methods.OfType<WeightingEstimator>().Where(method => names.Contains(method.Name))
                .Select(method => method with { Solver = WeightSolver.FrankWolfe }),
        ];
        var rows = new List<object[]>();
        foreach (PaperDesign design in PaperDesign.All.Where(design => design.Study.Units is not null))
        {
            PlaceboStudy study =
                design.Study with { Methods = Stopped(design.Study, "sdid", "sc", "difp"), Intervals = [InferenceMethod.None] };
            foreach (JsonNode found in Measure(design, "frank-wolfe", study)["methods"].AsArray())
            {
                JsonNode stored = Stored(design, (string)found["method"]);
                rows.Add([design.Id, $"RMSE {found["method"]}", Beside(found["rmse"], stored["rmse"], 10), $"{RmseGap(found, stored):F1}"]);
            }
        }

        // Each refit takes thousands of steps, so only the one coverage that the exact solver misses is redone, with few draws.
        PaperDesign largest = PaperDesign.All.MaxBy(design => design.Study.Units ?? 0);
        JsonNode covered = Measure(largest, "frank-wolfe-coverage", largest.Study with
        {
            Methods = Stopped(largest.Study, "sc"),
            Simulations = CoverageSimulations,
            Intervals = [InferenceMethod.Bootstrap],
            Replications = 50,
        })["methods"][0]["coverage"]["bootstrap"];
        JsonNode published = Stored(largest, "sc")["coverage"]["bootstrap"];
        rows.Add([largest.Id, "bootstrap sc", Beside(covered, published), $"{CoverageGap((double)covered, (double)published):F1}"]);
        return new ResultTable(["Design", "Figure", "With frank-wolfe", "Gap"], rows);
    }

    /// <summary>SDID's jackknife, as Algorithm 3 has it, beside the printed Table 4.</summary>
    public ResultTable PrintedJackknife() => new(
        ["Design", "Coverage", "Gap"],
        PaperDesign.All.Where(design => design.PrintedJackknife is not null).Select(object[] (design) =>
        {
            (JsonNode found, double printed) = (Weighted(design, "sdid")["coverage"]["jackknife"], design.PrintedJackknife.Value);
            return [design.Id, Beside(found, printed), $"{CoverageGap((double)found, printed):F1}"];
        }));

    /// <summary>The coverage of a jackknife that fits the weights again, where Algorithm 3 holds them fixed.</summary>
    public ResultTable RefittedJackknife()
    {
        string[] methods = ["sdid", "sc", "difp"];
        var designs = PaperDesign.All.Where(design => design is { HasCoverage: true, Study: { TreatedCount: > 1, Units: null } });
        return new ResultTable(
            ["Design", .. methods.Select(method => $"Refitted {method}"), "Largest gap"],
            designs.Select(object[] (design) =>
            {
                JsonNode found = runs.Get($"jackknife-{design.Id}", () => RefitWithoutEach(design, methods));
                JsonNode Published(string method) => Stored(design, method)["coverage"]["jackknife"];
                return
                [
                    design.Id, .. methods.Select(method => Beside(found[method], Published(method))),
                    $"{methods.Max(method => Math.Abs(CoverageGap((double)found[method], (double)Published(method)))):F1}",
                ];
            }));
    }

    public ResultTable Completion() => new(
        ["Design", "RMSE mc", "Bias mc", "Gap in RMSE"],
        PaperDesign.All.Select(object[] (design) =>
        {
            (JsonNode found, JsonNode stored) = (Completed(design)["methods"][0], Stored(design, "mc"));
            string Cell(string figure) => Beside(found[figure], stored[figure], 10);
            return [design.Id, Cell("rmse"), Cell("bias"), $"{RmseGap(found, stored):F1}"];
        }));

    public ResultTable TriplyRobust() => new(
        ["Design", "RMSE trop", "RMSE sdid", "Change"], PaperDesign.All.Select(design => Against(design, TropErrors(design))));

    /// <summary>The best method, and the means of the best two and three, as changes from SDID's RMSE.</summary>
    public ResultTable AverageOfBest() => new(
        ["Design", "Best two", "One", "Two", "Three", "Two, without trop"],
        PaperDesign.All.Select(object[] (design) =>
        {
            Dictionary<string, double[]> others = Weighting.ToDictionary(method => method, method => Errors(WeightedRun(design), method));
            others["mc"] = Errors(Completed(design), "mc");
            var all = new Dictionary<string, double[]>(others) { ["trop"] = TropErrors(design) };
            object Change(Dictionary<string, double[]> errors, int count) => Against(design, new BestMethods(errors).Average(count))[^1];
            return [design.Id, new BestMethods(all).Names(2), Change(all, 1), Change(all, 2), Change(all, 3), Change(others, 2)];
        }));

    private static string Beside(JsonNode found, JsonNode stored, double scale = 1) => found is null
        ? ""
        : $"{scale * (double)found:0.00} ({scale * (double)stored:0.00})".Replace("-0.00", "0.00", StringComparison.Ordinal);

    private static double RmseGap(JsonNode found, JsonNode stored) => ((double)found["rmse"] - (double)stored["rmse"])
        / ((double)found["monteCarloError"]["rmse"] * Math.Sqrt(1 + ((double)found["simulations"] / StoredSimulations)));

    private static double CoverageGap(double found, double stored) => found == stored
        ? 0
        : (found - stored) / Math.Sqrt((found + stored) * (1 - ((found + stored) / 2)) / CoverageSimulations);

    private static double[] Errors(JsonNode run, string method) => [.. run["errors"][method].AsArray().Select(error => (double)error)];

    /// <summary>The RMSE of some errors, that of SDID on the same panels, and the change with its Monte Carlo error.</summary>
    private object[] Against(PaperDesign design, double[] errors)
    {
        double[] sdid = Errors(WeightedRun(design), "sdid")[..errors.Length];
        (double own, double other) = (SimulatedFigure.RootMeanSquare(errors).Value, SimulatedFigure.RootMeanSquare(sdid).Value);
        double error = own / other / 2 * SimulatedFigure.Mean(
            [.. errors.Zip(sdid, (a, b) => Math.Pow(a / own, 2) - Math.Pow(b / other, 2))]).MonteCarloError;
        return [design.Id, $"{10 * own:F2}", $"{10 * other:F2}", $"{100 * ((own / other) - 1):+0;-0;0}% ± {100 * error:F0}"];
    }

    private JsonNode Stored(PaperDesign design, string method) =>
        Cases.Single(entry => (string)entry["id"] == design.Id)["expected"][method];

    private JsonNode Weighted(PaperDesign design, string method) =>
        WeightedRun(design)["methods"].AsArray().Single(entry => (string)entry["method"] == method);

    private JsonNode WeightedRun(PaperDesign design) =>
        Measure(design, "weighting", design.Study with
        {
            Intervals = design.HasCoverage
                ? [InferenceMethod.Bootstrap, InferenceMethod.Jackknife, InferenceMethod.Placebo]
                : [InferenceMethod.None],
        });

    private JsonNode Completed(PaperDesign design) => Points(design, "mc", new MatrixCompletion(), StoredSimulations);

    private double[] TropErrors(PaperDesign design) =>
        Errors(Points(design, "trop", new TriplyRobustPanel { TreatedCells = TreatedCells.Fit }, TropSimulations), "trop");

    private JsonNode Points(PaperDesign design, string part, Estimator method, int simulations) =>
        Measure(design, part, design.Study with { Methods = [method], Simulations = simulations, Intervals = [InferenceMethod.None] });

    private JsonNode Measure(PaperDesign design, string part, PlaceboStudy study) => runs.Get($"{part}-{design.Id}", () =>
    {
        StudyResult result = study.Run(design.Read(reference));
        return StudyDocument.Of(result)
            .With("errors", new Fields().With(result.Methods.Select(method => KeyValuePair.Create(method.Method, (object)method.Errors))));
    });

    private Fields RefitWithoutEach(PaperDesign design, string[] methods)
    {
        var panels = new CalibratedPanels(design.Study, design.Read(reference), CancellationToken.None);
        var context = new FitContext(new InferenceOptions());
        var found = new Fields();
        foreach (Estimator method in design.Study.Methods.Where(method => methods.Contains(method.Name)))
        {
            var covered = new bool?[CoverageSimulations];
            context.ForEach("jackknife", covered.Length, () => k => covered[k] = Covers(method, panels.Draw(k), context.Nested));
            found[method.Name] = SimulatedFigure.Share([.. covered.OfType<bool>()]).Value;
        }

        return found;
    }

    private static bool? Covers(Estimator method, Panel panel, FitContext context)
    {
        FittedModel model = method.Model(panel, context);
        Aggregator headline = method.Aggregate(model, headlineOnly: true);
        ClusterTable leaveOut = Draw.LeaveOneOut(panel, model.CreateRefitter(context));
        var table = new EffectTable(model.Layout);
        var values = new double[headline.Count];
        double Without(int unit)
        {
            leaveOut(unit, table);
            headline.Aggregate(table, values);
            return values[Aggregator.Att];
        }

        double[] estimates = [.. Enumerable.Range(0, panel.UnitCount).Select(Without)];
        double error = (panel.UnitCount - 1) * SimulatedFigure.Mean(estimates).MonteCarloError;
        return double.IsNaN(error) ? null : Math.Abs(headline.Values[Aggregator.Att]) <= Inference.Intervals.CriticalValue(0.95) * error;
    }
}
