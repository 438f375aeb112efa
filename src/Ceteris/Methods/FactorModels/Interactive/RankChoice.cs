using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>Settles the number of factors: checks the one given, or cross-validates.</summary>
internal sealed class RankChoice
{
    private const int MostTried = 5;

    private readonly InteractiveEstimator _estimator;
    private readonly Sample _whole;
    private readonly FitContext _context;
    private readonly KnownTerms _known;
    private readonly (int Unit, int Periods) _shortest;
    private readonly (int Period, int Units) _thinnest;
    private readonly int _units, _periods;

    public RankChoice(InteractiveEstimator estimator, Sample whole, FitContext context)
    {
        (_estimator, _whole, _context) = (estimator, whole, context);
        _known = new KnownTerms(Panel, estimator.Effects, estimator.Trend, estimator.UnitCovariates);
        _known.RequireIndependent(whole, estimator.UnitCovariates);
        _shortest = FactorDesign.ShortestTreated(whole);
        (int Period, int Units)[] seen = [.. whole.UnitsIn.ToArray().Index().Where(entry => entry.Item > 0)];
        (_thinnest, _periods) = (seen.MinBy(entry => entry.Units), seen.Length);
        _units = Enumerable.Range(0, Panel.UnitCount).Count(whole.IsFitted);
    }

    private Panel Panel => _whole.Data.Panel;

    private int Trends => _known.Trends.Rows;

    private int Features => _known.Features.Length;

    private string FittedNoun => _estimator.Scope == FitScope.All ? "unit" : "control";

    public static TableDetail Errors => Detail.CrossValidation with
    {
        Columns = ["factors", "error"],
        Help = "The error on held-out outcomes for each number of factors. gsc adds residualVariance and informationCriterion.",
    };

    public Tuning Choose()
    {
        if (_estimator.Factors is not { } asked)
        {
            return CrossValidate();
        }

        int rank = Math.Clamp(Math.Min(_units - Features, _periods - Trends), 0, asked);
        RequireCellsFor(rank);
        Note capped = Note.Warning(
            Codes.RankCapped,
            $"{Phrase.Count(_units, "fitted unit")} and {Phrase.Count(_periods, "period")} carry at most " +
            $"{Phrase.Count(rank, "factor")}, so {Opt.Factors.Is(asked)} was lowered to that.");
        return new Tuning(Model(rank, Precision.Full), new Fields().With(Detail.Factors, rank), rank < asked ? [capped] : []);
    }

    private InteractiveImputer Model(int rank, Precision precision) =>
        new(_whole.Data, _known, rank, _context.Cancellation) { Precision = precision };

    private Tuning CrossValidate()
    {
        RequireCellsFor(rank: 0);
        int byPeriods = _shortest.Periods - Trends - 1, byUnits = _thinnest.Units - Features - 1;
        int most = Math.Clamp(Math.Min(byPeriods, byUnits), 0, MostTried);
        List<Note> notes = [];
        if (most < MostTried)
        {
            string limit = byPeriods <= byUnits
                ? $"unit {Panel.UnitName(_shortest.Unit)} has only {Phrase.Count(_shortest.Periods, "period")} to fit"
                : $"period {Panel.PeriodName(_thinnest.Period)} has only {Phrase.Count(_thinnest.Units, FittedNoun)}";
            notes.Add(Note.Info(Codes.RankCapped, $"Cross-validation tried at most {Phrase.Count(most, "factor")}, because {limit}."));
        }

        bool byPeriod = _estimator.Scope == FitScope.Controls;
        InteractiveImputer[] ranks = byPeriod ? [.. Enumerable.Range(0, most + 1).Select(rank => Model(rank, Precision.Full))] : [];
        double[][] scores = byPeriod ? LeavePeriodsOut(ranks) : HoldCellsOut(most);
        int rank = CrossValidation.Best([.. scores.Select(row => row[0])]);
        if (!byPeriod && most > 0)
        {
            notes.Add(Tuning.Seeded("the number of factors", $"{Opt.Factors}"));
        }

        TableDetail errors = byPeriod ? Errors with { Columns = [.. Errors.Columns, "residualVariance", "informationCriterion"] } : Errors;
        ResultTable table =
            errors.Of(scores.Index().Where(row => row.Item.All(double.IsFinite)).Select(object?[] (row) => [row.Index, .. row.Item]));
        var tuning = new Tuning(Model(rank, Precision.Full), new Fields().With(Detail.Factors, rank).With(Errors, table), notes);
        return byPeriod ? tuning with { ForTests = new RankChoosingImputer(ranks) } : tuning;
    }

    /// <summary>Xu's Algorithm 1, with Bai and Ng's (2002) criterion beside each error.</summary>
    private double[][] LeavePeriodsOut(InteractiveImputer[] ranks)
    {
        double cells = _whole.UnitsIn.ToArray().Sum(units => (double)units);
        var scores = new double[ranks.Length][];
        foreach ((int rank, InteractiveImputer model) in ranks.Index())
        {
            _context.Cancellation.ThrowIfCancellationRequested();
            bool fitted = model.Fit(_whole) is not null;
            double parameters = ((rank + Trends) * (double)_units) + ((rank + Features) * _periods) - ((rank + Trends) * (rank + Features))
                + _whole.Data.Regressors + (_known.HasUnitEffects || _known.HasPeriodEffects ? 0 : 1);
            double variance = model.Part.SumOfSquares / Math.Max(1, cells - parameters);
            double criterion = Math.Log(Math.Max(variance, double.Epsilon)) + (parameters * Math.Log(cells) / cells);
            scores[rank] = [fitted ? model.LeaveOneOutError(_whole) : double.NaN, variance, criterion];
        }

        return scores;
    }

    private double[][] HoldCellsOut(int most)
    {
        double[] errors = new CrossValidation(_whole, _context, CrossValidation.SerialRun)
            .Errors(most + 1, rank => Model(rank, Precision.Tuning));
        return [.. errors.Select(double[] (error) => [error])];
    }

    private void RequireCellsFor(int rank)
    {
        string fewer = rank > 0 ? "Fit fewer factors" : "Fit a smaller model";
        if (_shortest.Periods < rank + Trends && _estimator.Scope != FitScope.All)
        {
            string unit = Panel.UnitName(_shortest.Unit);
            throw new DesignException(
                Codes.TooFewUntreatedPeriods,
                $"With {Phrase.Count(rank, "factor")}, {_estimator.Name} needs {Phrase.Count(rank + Trends, "untreated period")} " +
                $"for each treated unit, but unit {unit} has {_shortest.Periods}.\n{fewer}, " +
                $"or drop such units with {Opt.MinUntreated.Is(rank + Trends)}.")
            { Unit = unit };
        }

        if (_thinnest.Units < rank + Features)
        {
            string period = Panel.PeriodName(_thinnest.Period);
            throw new DesignException(
                Codes.TooFewControls,
                $"With {Phrase.Count(rank, "factor")}, {_estimator.Name} needs {Phrase.Count(rank + Features, FittedNoun)} in each " +
                $"period, but period {period} has {_thinnest.Units}.\n{fewer}, or narrow the periods with {Opt.From} and {Opt.To}.")
            { Period = period };
        }
    }
}
