using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Ceteris.DifferenceInDifferences;

/// <summary>The Wald test that the estimates before treatment are all zero, from their clustered covariance.</summary>
internal sealed class PreTest
{
    private const int MostRuns = 8, RowsAtOnce = 128, MostTerms = 2000;
    private const double Singular = 1e-10;

    /// <param name="run">The run.</param>
    /// <param name="estimates">The estimates to test.</param>
    /// <param name="createInfluence">Gives the influences of units on those.</param>
    /// <param name="freedom">The second degrees of freedom of an F test; without them, a chi-square test.</param>
    /// <param name="sources">The clusters of the units whose influences are given; by default the panel's.</param>
    public PreTest(InferenceRun run, double[] estimates, Func<Influence> createInfluence, double? freedom, Clustering? sources = null)
    {
        int size = estimates.Length;
        var covariance = new Cholesky();
        if (size is > 0 and <= MostTerms)
        {
            Accumulate(run, sources ?? run.Clusters, size, createInfluence, covariance.Matrix);
            Errors = [.. Enumerable.Range(0, size).Select(k => Math.Sqrt(covariance.Matrix[k, k]))];
        }

        if (size == 0 || size > MostTerms || size >= run.Clusters.Count || Wald(estimates, covariance) is not { } wald)
        {
            Notes = size == 0 ? [] :
            [
                Note.Info(
                    Codes.NoPreTest,
                    $"There is no joint test of the {Phrase.Count(size, "estimate")} before treatment: they are too many for the " +
                    $"treated and untreated {run.Clusters.Noun}s behind them."),
            ];
            return;
        }

        double p = freedom is { } df
            ? SpecialFunctions.BetaRegularized(df / 2, size / 2.0, df / (df + wald))
            : SpecialFunctions.GammaUpperRegularized(size / 2.0, wald / 2);
        Details.With(freedom is null ? ChiSquare : F, freedom is null ? wald : wald / size)
            .With(Terms, size).With(PlaceboPreTest.PValue, p);
        Notes = p > PlaceboPreTest.Significant ? [] : Verdict(run, estimates, wald, p);
    }

    private PreTest(Fields details, IEnumerable<Note> notes) => (Details, Notes) = (details, [.. notes]);

    public static Detail<double?> ChiSquare =>
        new("The Wald statistic of the estimates before treatment.", "preTestChiSquare") { Label = "Test before treatment, chi-square" };
    public static Detail<double?> F =>
        new("The Wald statistic of the estimates before treatment, over their number.", "preTestF") { Label = "Test before treatment, F" };
    public static Detail<int?> Terms =>
        new("The number of estimates before treatment that were tested.", "preTestTerms")
        { Label = "Test before treatment, estimates tested" };
    public static Detail<IReadOnlyList<IReadOnlyDictionary<string, object?>>> PreTests =>
        new("Each subgroup's name as subgroup, and its own test before treatment.");

    /// <summary>The standard errors of the estimates.</summary>
    public double[] Errors { get; } = [];

    public Fields Details { get; } = [];

    public IReadOnlyList<Note> Notes { get; }

    /// <summary>The Wald statistic of some estimates, from their covariance before it is factored; nothing if that is singular.</summary>
    public static double? Wald(double[] estimates, Cholesky covariance)
    {
        if (covariance.Factor(Singular) < estimates.Length)
        {
            return null;
        }

        double[] solved = [.. estimates];
        covariance.Solve(solved);
        return Math.Max(0, Kernels.Dot(solved, estimates));
    }

    /// <summary>No test, and the reason.</summary>
    public static PreTest Impossible(string reason) =>
        new([], [Note.Info(Codes.NoPreTest, $"There is no joint test of the estimates before treatment: {reason}.")]);

    /// <summary>The test that no subgroup differs before treatment, by Bonferroni's bound, with each subgroup's own in a list.</summary>
    public static PreTest? OfAny((string Subgroup, PreTest Test)[] tests)
    {
        double[] values = [.. tests.Select(own => PlaceboPreTest.PValue.In(own.Test.Details)).OfType<double>()];
        double? p = values.Length == 0 ? null : Math.Min(1, values.Length * values.Min());
        Fields details = new Fields().With(PlaceboPreTest.PValue, p).With(
            PreTests,
            tests.Select(own => new Fields().With(Detail.Subgroup, own.Subgroup).With(own.Test.Details).Freeze()).ToList().AsReadOnly());
        IEnumerable<Note> notes = SubgroupFindings.Named([.. tests.Select(own => (own.Subgroup, own.Test.Notes.AsEnumerable()))]);
        return tests.Length == 0
            ? null
            : new PreTest(details, notes.Where(note => note.Code != Codes.PreTrends || p <= PlaceboPreTest.Significant));
    }

    /// <summary>
    /// The published test takes its covariance as known, and so rejects too often unless the clusters far outnumber the estimates.
    /// The warning rests on Hotelling's law, with the degrees of freedom that the clusters are worth. Where that does not bear the
    /// published p-value out, only a user who named a procedure is shown it.
    /// </summary>
    private Note[] Verdict(InferenceRun run, double[] estimates, double wald, double published)
    {
        (double inflation, double freedom) = run.Sample.SmallSampleCorrection(run.Sample.Treated.Effective);
        double size = estimates.Length, left = freedom - size + 1;
        double? hotelling = left >= 1 && !run.HasSmallCohort
            ? SpecialFunctions.BetaRegularized(left / 2, size / 2, freedom / (freedom + (wald / inflation)))
            : null;
        if (hotelling <= PlaceboPreTest.Significant)
        {
            return PlaceboPreTest.Verdict(Math.Max(hotelling.Value, published));
        }

        string few = run.HasSmallCohort
            ? $"a cohort of {SampleNotes.SmallestCohort(run)}"
            : $"{SampleNotes.Treated(run)} and {SampleNotes.Controls(run)}";
        string fault = $"with {few}, the Wald test of {Phrase.Count(estimates.Length, "estimate")} rejects far too often";
        if (run.Asked is not (InferenceMethod.Auto or InferenceMethod.Calibrated))
        {
            return
            [
                Note.Info(
                    Codes.NoPreTest,
                    $"The p-value of the test before treatment is small, but that is no evidence against parallel trends: {fault}."),
            ];
        }

        double p = hotelling ?? Bonferroni(run, estimates);
        Details.With(PlaceboPreTest.PValue, p).With(PlaceboPreTest.Method, hotelling is null ? "bonferroni" : "hotelling");
        return p <= PlaceboPreTest.Significant ? PlaceboPreTest.Verdict(p)
            : [Note.Info(Codes.NoPreTest, $"The p-value of the test before treatment is a cautious one, because {fault}.")];
    }

    /// <summary>The bound from the largest t-statistic, as if the fewest clusters stood behind it.</summary>
    private double Bonferroni(InferenceRun run, double[] estimates)
    {
        double fewest = run.Sample.Cohorts.Select(cohort => cohort.Effective).Append(run.Sample.Fewer).Min();
        double largest = estimates.Zip(Errors, (estimate, error) => Math.Abs(estimate) / error).Max() * Math.Sqrt((fewest - 1) / fewest);
        return fewest > 1 ? Math.Min(1, estimates.Length * 2 * StudentT.CDF(0, 1, Math.Max(1, fewest - 1), -largest)) : 1;
    }

    private static void Accumulate(InferenceRun run, Clustering sources, int size, Func<Influence> createInfluence, RowMatrix total)
    {
        int clusters = sources.Count;
        var runs = new RowMatrix[MostRuns];
        run.Context.ForEach("pre-test", MostRuns, () =>
        {
            Influence influence = createInfluence().ByCluster(sources);
            var rows = new RowMatrix();
            return [MethodImpl(Kernels.Hot)] (k) =>
            {
                runs[k] = new RowMatrix(size, size);
                for (int first = k * RowsAtOnce; first < clusters; first += MostRuns * RowsAtOnce)
                {
                    run.Context.Cancellation.ThrowIfCancellationRequested();
                    rows.Reshape(Math.Min(RowsAtOnce, clusters - first), size);
                    rows.Clear();
                    for (int row = 0; row < rows.Rows; row++)
                    {
                        influence(first + row, rows.Row(row));
                    }

                    Gram.AddUpper(rows, runs[k]);
                }
            };
        });

        total.Reshape(size, size);
        foreach (RowMatrix part in runs)
        {
            Kernels.AddScaled(total.Data, 1, part.Data);
        }
    }
}
