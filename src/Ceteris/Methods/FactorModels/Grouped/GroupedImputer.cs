using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.FactorModels;

/// <summary>
/// Algorithm 1 of Bonhomme and Manresa (2015): fits the groups' paths, moves each unit to the path that suits it best, and
/// repeats, from many starts. A unit may join only a group that has a path in all of its periods, treated ones too.
/// A <see cref="GroupSearch"/> takes the rounds quickly, and a division that may be the best must then stand a round in full.
/// </summary>
internal sealed class GroupedImputer(int groups, bool unitEffects, int starts, FitContext context) : Imputer
{
    public const int ManyStarts = 100, FewStarts = 4;

    private const int FewPrePeriods = 5;

    private SizedStorage<(GroupPaths, GroupSearch)>? _storage;
    private GroupPaths? _paths;
    private int[] _groupOfLine = [];
    private double[] _gaps = [];
    private double _squares;
    private int _absorbed = -1, _rounds;

    public static TableDetail Membership => new(["unit", "treated", "group"], "Each unit's group.");
    public static TableDetail Errors => Detail.CrossValidation with { Columns = ["groups", "error"] };

    public override double[] Coefficients => Paths.Coefficients;

    /// <summary>The groups of the whole panel's units, from which a refit starts.</summary>
    private int[]? Start { get; init; }

    private GroupPaths Paths => _paths ?? throw new InvalidOperationException("No sample has been fitted.");

    private DenseCells Cells => Paths.Cells;

    // Every move lowers the sum of squares, so no division comes twice. The limit guards against rounding alone.
    private int MostRounds => 100 + Cells.Lines;

    public override SolverReport? Fit(Sample sample)
    {
        if (!sample.Survey(needed: 1))
        {
            return null;
        }

        GroupSearch search = Load(sample);
        (int[] Groups, double Squares) best = ([], double.PositiveInfinity);
        bool holdsBest = false;
        foreach (int[] start in Start is null ? RandomStarts(sample, search) : [Inherited(sample, Start)])
        {
            search.Descend(sample, start, MostRounds);
            double squares = search.SumOfSquares(sample, start);
            if (squares < (1 - (GroupSearch.LeastGain / 2)) * best.Squares || !double.IsFinite(squares))
            {
                _squares = Descend(sample, start);
                holdsBest = _squares < (1 - GroupSearch.LeastGain) * best.Squares;
                best = holdsBest ? (start, _squares) : best;
            }
        }

        _groupOfLine = best.Groups;
        return holdsBest || (best.Groups.Length > 0 && double.IsFinite(_squares = Descend(sample, _groupOfLine)))
            ? new SolverReport(true, _rounds, 0)
            : null;
    }

    public override void Gaps(Sample sample, int row, Span<double> gaps)
    {
        Residualize(row, Paths.Paths.Row(_groupOfLine[row]), gaps);
        sample.Mask(row, gaps);
    }

    public override Imputer Fork() => new GroupedImputer(groups, unitEffects, starts, context) { Start = _groupOfLine };

    public override DesignException WhyUnidentified(Sample whole) => _absorbed >= 0
        ? FactorDesign.Absorbed(whole.Data, _absorbed)
        : new DesignException(
            Codes.TooFewControls,
            $"No division into {Phrase.Count(groups, "group")} was found that gives each treated unit untreated companions in all of " +
            $"its periods. Lower {Opt.Groups}.");

    public override Findings Describe(Sample whole)
    {
        Panel panel = whole.Data.Panel;
        int[] used = [.. _groupOfLine.Distinct()];
        IEnumerable<object?[]> members = _groupOfLine.Select(
            object?[] (group, unit) => [panel.UnitName(unit), whole.IsTreated(unit), Array.IndexOf(used, group) + 1]);
        Note fewer = Note.Info(Codes.GroupsCapped, $"Only {used.Length} of the {groups} groups have any unit.");
        return new Findings
        {
            Details = new Fields().With(Detail.Groups, used.Length).With(FactorModel.ResidualSumOfSquares, _squares)
                .With(Membership, members),
            Notes = [.. used.Length < groups ? [fewer] : Array.Empty<Note>(), .. used.Length > 1 ? ShortPast(whole) : []],
        };
    }

    private static IEnumerable<Note> ShortPast(Sample whole)
    {
        if (FactorDesign.ShortestTreated(whole) is { Periods: < FewPrePeriods } shortest)
        {
            yield return Note.Warning(
                Codes.FewPrePeriods,
                $"{whole.Data.Panel.UnitName(shortest.Unit)} has only {Phrase.Count(shortest.Periods, "untreated period")}. " +
                $"With fewer than {FewPrePeriods}, its group may be a matter of chance.");
        }
    }

    private GroupSearch Load(Sample sample)
    {
        int regressors = sample.Data.Regressors;
        _storage ??= new((lines, periods) =>
        {
            var cells = new DenseCells(lines, periods, regressors);
            return (new GroupPaths(cells, groups, unitEffects), new GroupSearch(cells, groups, unitEffects, context.Cancellation));
        });
        (_paths, GroupSearch search) = _storage.For(DenseCells.LinesFor(sample), sample.Periods);
        _gaps = new double[sample.Periods];
        Cells.Load(sample);
        search.Load(Paths);
        return search;
    }

    private int[] Inherited(Sample sample, int[] groupOfUnit) =>
        [.. sample.Rows.Select(row => groupOfUnit[row.Unit]), .. new int[Cells.Lines - sample.Rows.Count]];

    /// <summary>The single group, which can always be fitted; then divisions by likeness to units drawn at random.</summary>
    private IEnumerable<int[]> RandomStarts(Sample sample, GroupSearch search)
    {
        yield return new int[Cells.Lines];
        int[] order = [.. sample.Data.Panel.Clusters.UnitOrder];
        var random = new RandomStream(context.Options.Seed, "groups");
        int centres = Math.Min(groups, order.Length);
        for (int start = 0; start < starts && groups > 1; start++)
        {
            random.Shuffle(order.AsSpan(), centres);
            yield return search.DivideAround(sample, order.AsSpan(0, centres));
        }
    }

    /// <summary>
    /// Improves a division until no unit moves, and returns its sum of squares; infinity if it leaves a unit without a path.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Descend(Sample sample, int[] groupOfLine)
    {
        for (_rounds = 1; _rounds <= MostRounds; _rounds++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            _absorbed = Paths.Fit(groupOfLine);
            (bool moved, double total) = (false, 0);
            for (int row = 0; row < sample.Rows.Count; row++)
            {
                (int group, double squares) = Nearest(sample, row, Paths.Paths, groupOfLine[row]);
                (moved, total, groupOfLine[row]) = (moved || group != groupOfLine[row], total + squares, group);
            }

            if (!moved)
            {
                return _absorbed < 0 ? total : double.PositiveInfinity;
            }
        }

        return double.PositiveInfinity;
    }

    [MethodImpl(Kernels.Hot)]
    private (int Group, double Squares) Nearest(Sample sample, int row, RowMatrix paths, int current)
    {
        ReadOnlySpan<double> weights = Cells.Line(Cells.Weights, row);
        if (Kernels.Sum(weights) == 0)
        {
            return (current, 0);
        }

        bool isLevelOnly = unitEffects && weights.Count(0) == weights.Length - 1;
        (int Group, double Squares) best = (current, double.PositiveInfinity);
        for (int k = 0; k < paths.Rows; k++)
        {
            int group = (current + k) % paths.Rows;
            Residualize(row, paths.Row(group), _gaps);
            TensorPrimitives.Multiply(_gaps, _gaps, _gaps);
            double squares = Kernels.Dot(weights, _gaps);
            if (double.IsNaN(squares))
            {
                // A gap in the path rules the group out only if this unit is seen there.
                squares = 0;
                for (int t = 0; t < weights.Length; t++)
                {
                    squares += sample.IsUsable(sample.Rows[row], t) ? weights[t] * _gaps[t] : 0;
                }
            }

            // A unit's own level fits a single cell in any group, and the rounding that is left must not choose among them.
            squares = isLevelOnly && !double.IsNaN(squares) ? 0 : squares;
            best = squares < ((1 - GroupSearch.LeastGain) * best.Squares) ? (group, squares) : best;
        }

        return best;
    }

    /// <summary>Writes a line's outcomes less the covariates' part, a path, and its own level.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Residualize(int line, ReadOnlySpan<double> path, Span<double> gaps)
    {
        ReadOnlySpan<double> weights = Cells.Line(Cells.Weights, line), net = Cells.Line(Paths.Net, line);
        Kernels.Difference(net, path, gaps);
        if (unitEffects)
        {
            Kernels.Difference(net, path, gaps, shift: Kernels.WeightedDot(weights, gaps) / Kernels.Sum(weights));
        }
    }
}
