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
/// </summary>
internal sealed class GroupedImputer(int groups, bool unitEffects, int starts, FitContext context) : Imputer
{
    public const int ManyStarts = 100, FewStarts = 4;

    private const int FewPrePeriods = 5;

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

    public override SolverReport? Fit(Sample sample)
    {
        if (!sample.Survey(needed: 1))
        {
            return null;
        }

        var cells = DenseCells.Of(sample, _paths?.Cells);
        (_paths, _gaps) = (cells == _paths?.Cells ? _paths : new GroupPaths(cells, groups, unitEffects), new double[cells.Periods]);
        (int[] Groups, double Squares) best = ([], double.PositiveInfinity);
        foreach (int[] start in Start is null ? RandomStarts(sample) : [[.. cells.Units.Select(unit => Start[unit])]])
        {
            double squares = Descend(sample, start);
            best = squares < (1 - 1e-9) * best.Squares ? (start, squares) : best;
        }

        _groupOfLine = best.Groups;
        return best.Groups.Length > 0 && double.IsFinite(_squares = Descend(sample, _groupOfLine))
            ? new SolverReport(true, _rounds, 0)
            : null;
    }

    public override void Gaps(Sample sample, int row, Span<double> gaps)
    {
        int line = Cells.LineOf(row);
        Residualize(line, Paths.Paths.Row(_groupOfLine[line]), gaps);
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

    /// <summary>The single group, which can always be fitted; then divisions by likeness to units drawn at random.</summary>
    private List<int[]> RandomStarts(Sample sample)
    {
        List<int[]> all = [new int[Cells.Lines]];
        Paths.Fit(all[0]);
        int[] order = [.. sample.Data.Panel.Clusters.UnitOrder];
        var random = new RandomStream(context.Options.Seed, "groups");
        var centres = new RowMatrix(Math.Min(groups, order.Length), Cells.Periods);
        for (int start = 0; start < starts && groups > 1; start++)
        {
            random.Shuffle(order.AsSpan(), centres.Rows);
            for (int group = 0; group < centres.Rows; group++)
            {
                Residualize(order[group], Paths.Paths.Row(0), _gaps);
                for (int t = 0; t < Cells.Periods; t++)
                {
                    centres[group, t] = Paths.Paths[0, t] + (Cells.Line(Cells.Weights, order[group])[t] > 0 ? _gaps[t] : 0);
                }
            }

            all.Add([.. Enumerable.Range(0, Cells.Lines).Select(row => Nearest(sample, row, centres, current: 0).Group)]);
        }

        return all;
    }

    /// <summary>
    /// Improves a division until no unit moves, and returns its sum of squares; infinity if it leaves a unit without a path.
    /// </summary>
    [MethodImpl(Kernels.Hot)]
    private double Descend(Sample sample, int[] groupOfLine)
    {
        // Every move lowers the sum of squares, so no division comes twice. The limit guards against rounding alone.
        for (_rounds = 1; _rounds <= 100 + Cells.Lines; _rounds++)
        {
            context.Cancellation.ThrowIfCancellationRequested();
            _absorbed = Paths.Fit(groupOfLine);
            (bool moved, double total) = (false, 0);
            for (int row = 0; row < sample.Rows.Count; row++)
            {
                Span<int> copies = groupOfLine.AsSpan(Cells.LineOf(row), (int)sample.Rows[row].Count);
                (int group, double squares) = Nearest(sample, row, Paths.Paths, copies[0]);
                (moved, total) = (moved || group != copies[0], total + (copies.Length * squares));
                copies.Fill(group);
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
        int line = Cells.LineOf(row);
        ReadOnlySpan<double> weights = Cells.Line(Cells.Weights, line);
        if (Kernels.Sum(weights) == 0)
        {
            return (current, 0);
        }

        bool isLevelOnly = unitEffects && weights.Count(0) == weights.Length - 1;
        (int Group, double Squares) best = (current, double.PositiveInfinity);
        for (int k = 0; k < paths.Rows; k++)
        {
            int group = (current + k) % paths.Rows;
            Residualize(line, paths.Row(group), _gaps);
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
            best = squares < ((1 - 1e-9) * best.Squares) ? (group, squares) : best;
        }

        return best;
    }

    /// <summary>Writes a line's outcomes less the covariates' part, a path, and its own level.</summary>
    [MethodImpl(Kernels.Hot)]
    private void Residualize(int line, ReadOnlySpan<double> path, Span<double> gaps)
    {
        ReadOnlySpan<double> weights = Cells.Line(Cells.Weights, line), net = Cells.Line(Paths.Net, line);
        double sum = 0;
        for (int t = 0; t < weights.Length; t++)
        {
            sum += weights[t] > 0 ? weights[t] * (net[t] - path[t]) : 0;
        }

        Kernels.Difference(net, path, gaps, shift: unitEffects ? sum / Kernels.Sum(weights) : 0);
    }
}
