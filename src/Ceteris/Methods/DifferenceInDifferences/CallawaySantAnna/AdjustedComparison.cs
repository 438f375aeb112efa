using System.Runtime.CompilerServices;
using Ceteris.Numerics;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A comparison of two periods that allows for covariates: the estimators of Sant'Anna and Zhao (2020) and Abadie (2005). Each
/// is a signed sum of weighted means of outcomes and of their linear predictions, so one influence function serves them all.
/// It keeps only coefficients, and works a row's influence out from the row.
/// </summary>
internal sealed class AdjustedComparison
{
    private readonly CallawaySantAnna _options;
    private readonly ComparisonReader _reader;
    private readonly Part[] _parts;

    // The propensity score's coefficients, and the response of the estimate to a row's score in that logit.
    private readonly double[] _score = [], _scoreResponse;

    // What every row adds to the influence, whatever its weight.
    private double _perRow;

    public AdjustedComparison(CallawaySantAnna options, CohortSample sample, Comparison comparison, CancellationToken cancellation)
    {
        (_options, _reader) =
            (options, new ComparisonReader(sample, comparison, keepLevels: options.Adjustment == Adjustment.IpwUnnormalized));
        var rows = new ComparisonRows(_reader);
        _parts = [.. Enumerable.Range(0, ComparisonReader.Kinds).Select(_ => new Part(_reader.Width))];
        _scoreResponse = new double[_reader.Width];
        Glm? score = options.Adjustment == Adjustment.Regression
            ? null
            : rows.FitScore(options.Adjustment == Adjustment.DrImproved, cancellation);
        if (score is not null)
        {
            (_score, Report, Overlap) = (score.Coefficients, score.Report, rows.Overlap);
        }

        LeastSquares?[] models = [.. Enumerable.Range(0, _parts.Length).Select(kind => FitOutcomes(rows, kind))];
        if (options.Adjustment == Adjustment.IpwUnnormalized)
        {
            AddUnnormalized(rows);
        }
        else
        {
            AddMeans(rows);
        }

        // The improved estimator's first steps are chosen so that estimating them has no first-order effect.
        foreach ((int kind, Part part) in _parts.Index())
        {
            models[kind]?.ApplyInverse(part.ModelResponse);
            part.HasModelEffect = models[kind] is not null && options.Adjustment != Adjustment.DrImproved;
        }

        if (score is not null && options.Adjustment != Adjustment.DrImproved)
        {
            RespondToScore(rows, score);
        }
    }

    public double Estimate { get; private set; }

    public SolverReport Report { get; } = SolverReport.ClosedForm;

    public Overlap Overlap { get; }

    /// <summary>The influence of a unit of the cohort or of its controls, using a scratch value for each regressor.</summary>
    [MethodImpl(Kernels.Hot)]
    public double InfluenceOf(int unit, Span<double> x)
    {
        double total = 0;
        for (int side = _reader.FirstSide; side <= ComparisonReader.After; side++)
        {
            if (_reader.Read(unit, side, x, out double y) is var kind and >= 0)
            {
                Part part = _parts[kind];
                double direct = (part.OnOutcome * y) + Kernels.Dot(x, part.OnRegressors), steps = part.OnWeight;
                if (_score.Length > 0)
                {
                    bool treated = kind >= ComparisonReader.Treated;
                    double propensity = Glm.Mean(GlmLoss.Logit, Kernels.Dot(x, _score));
                    direct *= treated ? 1 : ComparisonRows.TrimmedOdds(propensity);
                    steps += ((treated ? 1 : 0) - propensity) * Kernels.Dot(x, _scoreResponse);
                }

                steps += part.HasModelEffect ? (y - Kernels.Dot(x, part.Model)) * Kernels.Dot(x, part.ModelResponse) : 0;
                total += (_reader.WeightOf(unit, side) * (direct + steps)) + _perRow;
            }
        }

        return total;
    }

    private static double SignOf(int side) => side == ComparisonReader.After ? 1 : -1;

    private LeastSquares? FitOutcomes(ComparisonRows rows, int kind)
    {
        bool wanted = kind < ComparisonReader.Treated ? _options.IsDoublyRobust
            || _options.Adjustment == Adjustment.Regression : IsEfficient;
        if (!wanted || kind % 2 < _reader.FirstSide)
        {
            return null;
        }

        LeastSquares model = rows.FitOutcomes(kind, byOdds: _options.Adjustment == Adjustment.DrImproved);
        model.Coefficients.CopyTo(_parts[kind].Model, 0);
        return model;
    }

    private bool IsEfficient => _options.IsDoublyRobust && _reader.Sample.IsPooled && _options.OutcomeModels == OutcomeModels.All;

    /// <summary>Equations 3.1, 3.3 and 3.4 of Sant'Anna and Zhao, and their special cases. A model that was not fitted is zero.</summary>
    private void AddMeans(ComparisonRows rows)
    {
        int[] allTreated = [ComparisonReader.Treated, ComparisonReader.Treated + 1];
        for (int side = _reader.FirstSide; side <= ComparisonReader.After; side++)
        {
            (int control, int treated, double sign) = (side, ComparisonReader.Treated + side, SignOf(side));
            AddOutcomes(rows, treated, sign);
            if (_options.Adjustment == Adjustment.Regression)
            {
                AddPredictions(rows, allTreated, control, -sign);
                continue;
            }

            AddOutcomes(rows, control, -sign);
            AddPredictions(rows, [control], control, sign);
            AddPredictions(rows, IsEfficient ? allTreated : [treated], control, -sign);
            if (IsEfficient)
            {
                AddPredictions(rows, allTreated, treated, sign);
                AddPredictions(rows, [treated], treated, -sign);
            }
        }
    }

    /// <summary>Adds the mean outcome of one kind of row.</summary>
    private void AddOutcomes(ComparisonRows rows, int kind, double sign)
    {
        (double mass, double total, _) = rows.Totals(kind);
        Estimate += sign * total / mass;
        _parts[kind].OnOutcome += sign / mass;
        _parts[kind].OnRegressors[0] -= sign * total / mass / mass;
    }

    /// <summary>Adds the mean, over some kinds of row, of what the model of one kind predicts.</summary>
    private void AddPredictions(ComparisonRows rows, int[] kinds, int model, double sign)
    {
        double[] coefficients = _parts[model].Model;
        double mass = kinds.Sum(kind => rows.Totals(kind).Mass);
        double mean = kinds.Sum(kind => Kernels.Dot(rows.Totals(kind).Regressors, coefficients)) / mass;
        Estimate += sign * mean;
        foreach (int kind in kinds)
        {
            Kernels.AddScaled(_parts[kind].OnRegressors, sign / mass, coefficients);
            _parts[kind].OnRegressors[0] -= sign * mean / mass;
            Kernels.AddScaled(_parts[model].ModelResponse, sign / mass, rows.Totals(kind).Regressors);
        }
    }

    /// <summary>Abadie's estimator divides by the treated weight, and in cross-sections by each period's share of all weight.</summary>
    private void AddUnnormalized(ComparisonRows rows)
    {
        double[] masses = rows.PlainMasses;
        double treated = masses[ComparisonReader.Treated] + masses[ComparisonReader.Treated + 1];
        for (int side = _reader.FirstSide; side <= ComparisonReader.After; side++)
        {
            (Part control, Part cohort) = (_parts[side], _parts[ComparisonReader.Treated + side]);
            double period = masses[side] + masses[ComparisonReader.Treated + side], factor = SignOf(side) * masses.Sum() / period / treated;
            double term = factor * (rows.Totals(ComparisonReader.Treated + side).Outcome - rows.Totals(side).Outcome);
            Estimate += term;
            (cohort.OnOutcome, control.OnOutcome) = (factor, -factor);
            cohort.OnWeight = control.OnWeight = _reader.Sample.IsPooled ? -term / period : 0;
        }

        _parts[ComparisonReader.Treated].OnWeight -= Estimate / treated;
        _parts[ComparisonReader.Treated + 1].OnWeight -= Estimate / treated;

        // As in DRDID, the weights' mean is taken as known.
        _perRow = _reader.Sample.IsPooled ? Estimate / rows.Count : 0;
    }

    /// <summary>A control's odds change by themselves times its regressors, and its direct influence with them.</summary>
    [MethodImpl(Kernels.Hot)]
    private void RespondToScore(ComparisonRows rows, Glm score)
    {
        for (int row = 0; row < rows.Count; row++)
        {
            if (rows.Kinds[row] < ComparisonReader.Treated)
            {
                Part part = _parts[rows.Kinds[row]];
                double direct = (part.OnOutcome * rows.Outcomes[row]) + Kernels.Dot(rows.Design.Row(row), part.OnRegressors);
                Kernels.AddScaled(_scoreResponse, rows.WeightOf(row) * direct, rows.Design.Row(row));
            }
        }

        score.ApplyInverse(_scoreResponse);
    }

    /// <summary>The outcome model of one kind of row, and the coefficients of such a row's influence.</summary>
    private sealed class Part(int width)
    {
        public double[] Model { get; } = new double[width];

        public double[] ModelResponse { get; } = new double[width];

        public bool HasModelEffect { get; set; }

        public double OnOutcome { get; set; }

        public double[] OnRegressors { get; } = new double[width];

        public double OnWeight { get; set; }
    }
}
