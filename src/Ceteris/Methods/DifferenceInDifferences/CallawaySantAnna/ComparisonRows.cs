using System.Runtime.CompilerServices;
using Ceteris.Messages;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>What a propensity score says of overlap.</summary>
/// <param name="Unmatched">The treated rows whose score is so high that hardly any control is like them.</param>
/// <param name="Trimmed">The controls whose score is so high that they get no weight.</param>
/// <param name="Separated">Whether the covariates rule some controls out altogether.</param>
internal readonly record struct Overlap(int Unmatched, int Trimmed, bool Separated);

/// <summary>The rows of one comparison, written out while its propensity score and its outcome models are fitted.</summary>
internal sealed class ComparisonRows
{
    /// <summary>A control whose score reaches this gets no weight, as in DRDID.</summary>
    public const double HighestScore = 0.995;

    private const double ScoreCap = 1 - 1e-6;

    private readonly ComparisonReader _reader;
    private readonly double[] _weights;
    private double[]? _scores;
    private (double Mass, double Outcome, double[] Regressors)[]? _totals;

    [MethodImpl(Kernels.Hot)]
    public ComparisonRows(ComparisonReader reader)
    {
        _reader = reader;
        int[][] cohorts =
        [
            .. reader.Sample.Members.Where((_, cohort) => cohort == reader.Comparison.Cohort || reader.Comparison.HasControl(cohort)),
        ];
        int most = cohorts.Sum(units => units.Length) * (ComparisonReader.After + 1 - reader.FirstSide), width = reader.Width, count = 0;
        var regressors = new double[most * width];
        (Outcomes, _weights, Kinds) = (new double[most], new double[most], new byte[most]);
        foreach (int[] units in cohorts)
        {
            foreach (int unit in units)
            {
                for (int side = reader.FirstSide; side <= ComparisonReader.After; side++)
                {
                    if (reader.Read(unit, side, regressors.AsSpan(count * width, width), out Outcomes[count]) is var kind and >= 0)
                    {
                        PlainMasses[kind] += _weights[count] = reader.WeightOf(unit, side);
                        Kinds[count++] = (byte)kind;
                    }
                }
            }
        }

        Design = new GlmDesign(regressors, count, width);
    }

    public GlmDesign Design { get; }

    public int Count => Design.Rows;

    public double[] Outcomes { get; }

    public byte[] Kinds { get; }

    /// <summary>The weight of each kind of row, without the odds.</summary>
    public double[] PlainMasses { get; } = new double[ComparisonReader.Kinds];

    public Overlap Overlap { get; private set; }

    private Panel Panel => _reader.Sample.Panel;

    private string Cohort => Panel.PeriodName(_reader.Sample.StartOf(_reader.Comparison));

    private string Place => $"cohort {Cohort} in {Panel.PeriodName(_reader.Comparison.Period)}";

    public static double TrimmedOdds(double score) => score < HighestScore ? score / (1 - score) : 0;

    /// <summary>A row's weight, for a control times its odds once the score is fitted.</summary>
    public double WeightOf(int row) => _weights[row] * (_scores is null || IsTreated(row) ? 1 : TrimmedOdds(_scores[row]));

    /// <summary>The totals of one kind of row, weighted by <see cref="WeightOf"/>.</summary>
    public (double Mass, double Outcome, double[] Regressors) Totals(int kind) => (_totals ??= Sum())[kind];

    /// <summary>
    /// Fits the propensity score by maximum likelihood or by tilting, and refuses one that leaves treated rows no controls.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    public Glm FitScore(bool tilting, CancellationToken cancellation)
    {
        double[] treated = [.. Kinds.Select(kind => kind >= ComparisonReader.Treated ? 1.0 : 0)];
        var score = new Glm(tilting ? GlmLoss.Tilting : GlmLoss.Logit, Design, treated, _weights, cancellation);
        (_scores, int unmatched, int trimmed, bool ruledOut, bool separated) = (new double[Count], 0, 0, false, false);
        for (int row = 0; row < Count; row++)
        {
            bool high = (_scores[row] = Glm.Mean(GlmLoss.Logit, score.Indices[row])) >= HighestScore;
            (unmatched, separated) = IsTreated(row)
                ? (unmatched + (high ? 1 : 0), separated || score.IsSeparated(row))
                : (unmatched, separated);
            (trimmed, ruledOut) = IsTreated(row) ? (trimmed, ruledOut) : (trimmed + (high ? 1 : 0), ruledOut || score.IsSeparated(row));
        }

        Overlap = new Overlap(unmatched, trimmed, ruledOut);
        if (separated || !score.Report.Converged || !(Totals(ComparisonReader.After).Mass > 0 && Totals(_reader.FirstSide).Mass > 0))
        {
            throw new DesignException(
                Codes.NoOverlap,
                $"The propensity score needs controls that are like the treated, but for {Place} the covariates separate treated " +
                $"units from the controls.\nUse fewer {Opt.Covariates}, {Opt.Exclude} those units, or extrapolate with " +
                $"{Opt.Adjustment:regression}.")
            { Period = Cohort };
        }

        return score;
    }

    /// <summary>Regresses the outcomes of one kind of row, and refuses a model that cannot predict for the treated.</summary>
    public LeastSquares FitOutcomes(int kind, bool byOdds)
    {
        double OddsOf(int row) => Math.Min(_scores![row], ScoreCap) / (1 - Math.Min(_scores[row], ScoreCap));
        LeastSquares model = Regress(row => Kinds[row] != kind ? 0 : byOdds && !IsTreated(row) ? OddsOf(row) : 1);
        int[] dropped = [.. Enumerable.Range(0, Design.Width).Where(model.IsDropped)];
        LeastSquares? wider = dropped.Length > 0 ? Regress(row => Kinds[row] == kind || IsTreated(row) ? 1 : 0) : null;
        foreach (int k in dropped.Where(k => k > 0 && !wider!.IsDropped(k)))
        {
            bool treated = kind >= ComparisonReader.Treated;
            string name = Panel.Content.Covariates[k - 1].Name;
            throw new DesignException(
                Codes.CovariateCollinear,
                $"For {Place}, covariate {Phrase.Quote(name)} is constant or repeats others among the " +
                $"{(treated ? "cohort's rows in one period" : "controls")}, so their outcomes cannot be modelled.\n" +
                $"Remove it from {Opt.Covariates}{(treated ? $", or use {Opt.OutcomeModels:controls}" : "")}.")
            { Column = name, Period = Cohort };
        }

        return model;
    }

    private bool IsTreated(int row) => Kinds[row] >= ComparisonReader.Treated;

    [MethodImpl(Kernels.Hot)]
    private LeastSquares Regress(Func<int, double> factorOf)
    {
        var model = new LeastSquares(Design.Width);
        for (int row = 0; row < Count; row++)
        {
            if (factorOf(row) is var factor and > 0)
            {
                model.Add(Design.Row(row), Outcomes[row], factor * _weights[row]);
            }
        }

        model.Solve();
        return model;
    }

    [MethodImpl(Kernels.Hot)]
    private (double Mass, double Outcome, double[] Regressors)[] Sum()
    {
        (double Mass, double Outcome, double[] Regressors)[] totals = [.. PlainMasses.Select(_ => (0.0, 0.0, new double[Design.Width]))];
        for (int row = 0; row < Count; row++)
        {
            double weight = WeightOf(row);
            totals[Kinds[row]].Mass += weight;
            totals[Kinds[row]].Outcome += weight * Outcomes[row];
            Kernels.AddScaled(totals[Kinds[row]].Regressors, weight, Design.Row(row));
        }

        return totals;
    }
}
