using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Panels;
using Ceteris.Results;

namespace Ceteris.DifferenceInDifferences;

/// <summary>
/// A fit of <see cref="Wooldridge"/>. Its cells are those with terms of their own and then any baselines; its terms are their
/// coefficients. Standard errors come by the delta method, with the covariates held fixed.
/// </summary>
internal sealed class PooledModel : InfluenceModel
{
    private const int Shared = -1, Skipped = -2;

    private readonly Wooldridge _options;
    private readonly PooledRows _rows;
    private readonly Glm _shared;
    private readonly PooledCell[] _cells, _skipped;
    private readonly CohortPeriod[] _separated;
    private readonly int[,] _cellOf;
    private readonly int _observations, _parameters;

    public PooledModel(Wooldridge options, PooledRows rows, CancellationToken cancellation)
        : base(options, rows.Panel)
    {
        (_options, _rows, _cellOf) = (options, rows, new int[Panel.Starts.Length + 1, Panel.PeriodCount]);
        CohortPeriod[] untreated = [.. rows.Groups.Where(group => !HasTerms(group))];
        _shared = untreated.Length > 0
            ? rows.Fit(options.Loss, untreated, shared: true, cancellation)
            : throw Samples.NothingToCompare(options.Name);
        _separated = [.. SeparatedAmong(untreated)];
        Dictionary<int, double[]> centres = rows.Groups.GroupBy(group => group.Cohort).ToDictionary(cohort => cohort.Key, rows.MeanOf);
        PooledCell[] all =
        [
            .. rows.Groups.Where(HasTerms).Select(
                group => new PooledCell(rows, group, centres[group.Cohort], options.Loss, _shared, cancellation)),
        ];
        (_cells, _skipped) = ([.. all.Where(cell => cell.IsIdentified)], [.. all.Where(cell => !cell.IsIdentified)]);
        (_observations, _parameters) = (rows.Groups.Sum(group => group.Units.Length), _shared.Rank + all.Sum(cell => cell.Rank));

        CohortPeriod[] groups =
        [
            .. _cells.Select(cell => cell.Group),
            .. untreated.Where(group => options.Controls == ControlGroup.Never && group.Cohort < Panel.Starts.Length),
        ];
        Layout = new EffectLayout
        {
            Cells = [.. groups.Select(group => EffectCell.Of(Panel.Starts[group.Cohort], group.Period))],
            Members = [.. groups.Select(group => group.Units)],
            Terms =
            [
                .. _cells.Select(cell => new Term($"{Panel.Starts[cell.Group.Cohort]} {cell.Group.Period}", IsCoefficient: false)
                {
                    IsUnitless = _options.Family != OutcomeFamily.Linear,
                }),
            ],
        };
        Effects = Layout.Cells.Any(cell => cell.Treated) ? new EffectTable(Layout) : throw Samples.NothingToCompare(options.Name);
        Array.Fill(Effects.Weights, 1);
        foreach (CohortPeriod group in rows.Groups)
        {
            _cellOf[group.Cohort, group.Period] = HasTerms(group) ? Skipped : Shared;
        }

        foreach ((int c, PooledCell cell) in _cells.Index())
        {
            _cellOf[cell.Group.Cohort, cell.Group.Period] = c;
            (Effects.Effects[c], Effects.Weights[c], Effects.Terms[c]) =
                (cell.Effect, cell.Weight, _separated.Length > 0 ? double.NaN : cell.Coefficient);
        }
    }

    public override bool Converged => Report.Converged;

    protected override double? Freedom => Panel.Clusters.Count - 1;

    private SolverReport Report => _cells.Aggregate(_shared.Report, (all, cell) => all.And(cell.Report));

    /// <summary>The response of each cell and term to the score of each shared coefficient: one row a coefficient.</summary>
    private RowMatrix Responses => field ??= Respond();

    public override Findings Describe(Aggregator aggregator, Uncertainty uncertainty)
    {
        object?[] Row(PooledCell cell, int term)
        {
            Effect? found = double.IsFinite(Effects.Terms[term]) ? TermOf(term, aggregator, uncertainty) : null;
            return
            [
                Panel.PeriodName(Panel.Starts[cell.Group.Cohort]), Panel.PeriodName(cell.Group.Period), found?.Value, found?.StandardError,
            ];
        }

        return new Findings
        {
            Convergence = Report,
            Baseline = _options.Controls == ControlGroup.Never ? "the period before treatment" : "all periods before treatment",
            Details = new Fields().With(IndicatorFit.ObservationCount, _observations)
                .With(IndicatorFit.ClusterCount, Panel.Clusters.Count).With(IndicatorFit.ParameterCount, _parameters)
                .With(Wooldridge.CellCoefficients, _cells.Select(Row)),
            Notes =
            [
                .. Notes(), .. Panel.SkippedCells(_skipped.Select(cell => (Panel.Starts[cell.Group.Cohort], cell.Group.Period))),
                .. Panel.UncertainStarts(), .. Panel.PoolingNotes("imputation"),
            ],
        };
    }

    protected override Influence CreateInfluence()
    {
        double scale = Math.Sqrt(ClusterSums.SmallSampleFactor(Panel.Clusters.Count, _observations, _parameters));
        (RowMatrix responses, double[] x) = (Responses, new double[_rows.Width]);
        return [MethodImpl(Kernels.Hot)] (unit, influence) =>
        {
            int cohort = _rows.CohortOfUnit[unit];
            for (int t = 0; t < Panel.PeriodCount; t++)
            {
                if (Panel.IsComplete(unit, t) && _cellOf[cohort, t] is var c and not Skipped)
                {
                    _rows.Read(unit, t, x);
                    double index = c == Shared ? _rows.IndexOf(cohort, t, x, _shared.Coefficients) : Kernels.Dot(x, _cells[c].Coefficients);
                    index += _rows.OffsetOf(unit, t);
                    double score = scale * Panel.WeightOf(unit, t) * (Panel.Outcomes(unit)[t] - Glm.Mean(_options.Loss, index));
                    for (int k = 0; c == Shared && k < x.Length; k++)
                    {
                        Kernels.AddScaled(influence, score * x[k], responses.Row((cohort * x.Length) + k));
                        Kernels.AddScaled(influence, score * x[k], responses.Row((_rows.BlockOfPeriod(t) * x.Length) + k));
                    }

                    if (c != Shared)
                    {
                        influence[c] += score / _cells[c].Weight;
                        influence[Layout.Cells.Count + c] += score * Kernels.Dot(x, _cells[c].CoefficientResponse);
                    }
                }
            }
        };
    }

    protected override PreTest TestPreTrends(InferenceRun run) =>
        TestEntries(run, [.. Enumerable.Range(0, _cells.Length).Where(c => !Layout.Cells[c].Treated)]);

    private bool HasTerms(CohortPeriod group) => group.Cohort < Panel.Starts.Length && (_options.Controls == ControlGroup.Never
        ? group.Period != Panel.Starts[group.Cohort] - 1
        : group.Period >= Panel.Starts[group.Cohort]);

    private IEnumerable<CohortPeriod> SeparatedAmong(CohortPeriod[] untreated)
    {
        int row = 0;
        foreach (CohortPeriod group in untreated)
        {
            if (Enumerable.Range(row, group.Units.Length).Any(_shared.IsSeparated))
            {
                yield return group;
            }

            row += group.Units.Length;
        }
    }

    private RowMatrix Respond()
    {
        var responses = new RowMatrix(_shared.Coefficients.Length, Width);
        foreach ((int c, PooledCell cell) in _cells.Index())
        {
            foreach ((int figure,
                double[] gradient) in new[] { (c, cell.EffectGradient), (Layout.Cells.Count + c, cell.CoefficientGradient) })
            {
                double[] solved = [.. gradient];
                _shared.ApplyInverse(solved);
                for (int k = 0; k < solved.Length; k++)
                {
                    responses[k, figure] = solved[k];
                }
            }
        }

        return responses;
    }

    private IEnumerable<Note> Notes()
    {
        string List(IEnumerable<CohortPeriod> groups) => Phrase.List(
            groups.Select(group =>
                (group.Cohort < Panel.Starts.Length ? $"cohort {Panel.PeriodName(Panel.Starts[group.Cohort])}" : "the never-treated")
                + $" in {Panel.PeriodName(group.Period)}"),
            most: 4);

        if (_separated.Length > 0)
        {
            yield return Note.Warning(
                Codes.Separation,
                $"The model predicts some untreated outcomes perfectly, for {List(_separated)}. Its coefficients are infinite, and " +
                "effects that rest on those rows are limits whose standard errors are too small. " +
                $"Use fewer covariates, or {Opt.Family:linear}.");
        }
        else if (List(_cells.Where(cell => double.IsNaN(cell.Coefficient)).Select(cell => cell.Group)) is [_, ..] undefined)
        {
            yield return Note.Info(
                Codes.NoCellCoefficient, $"The coefficient is infinite or undefined for {undefined}. The effects are not.");
        }

        if (List(_cells.Where(cell => cell.Rank > 1 && cell.Group.Units.Length <= cell.Rank).Select(cell => cell.Group)) is [_, ..] exact)
        {
            yield return Note.Warning(
                Codes.CellsFittedExactly,
                $"There are no more rows than coefficients for {exact}, so their noise is unseen and standard errors are too small. " +
                $"Use fewer covariates, or {Opt.Se:placebo}.");
        }
    }
}
