using System.Runtime.CompilerServices;
using Ceteris.Inference;
using Ceteris.Numerics;

namespace Ceteris.SyntheticControls;

/// <summary>
/// Fits single units by the donors of any draw. It keeps each unit's fit by all of the panel's other donors: a draw that leaves out
/// none of those in use has the same fit, and any other draw has one nearby. All threads share it, each through a <see cref="View"/>.
/// </summary>
internal sealed class UnitHulls
{
    private readonly Panel _panel;
    private readonly PointCloud _cloud;
    private readonly int[] _units, _rowOf;
    private readonly int _donorsFrom;
    private readonly HullProblem _usual;
    private readonly StrongBox<HullFit?>?[] _kept;

    /// <param name="panel">The panel.</param>
    /// <param name="periods">The periods to fit.</param>
    /// <param name="centre">Whether each unit's mean over them is taken off.</param>
    /// <param name="donorsFrom">A donor is a unit whose first treated period is this or later.</param>
    /// <param name="usual">The penalty and the ridge of the fits that are kept.</param>
    public UnitHulls(Panel panel, int[] periods, bool centre, int donorsFrom, HullProblem usual)
    {
        // In the order of their outcomes, so that names cannot sway a choice between equally good weights.
        (_panel, _units, _donorsFrom, _usual) = (panel, [.. panel.Clusters.UnitOrder], donorsFrom, usual);
        (_rowOf, _kept) = (new int[_units.Length], new StrongBox<HullFit?>?[_units.Length]);
        var past = new RowMatrix(_units.Length, periods.Length);
        for (int row = 0; row < _units.Length; row++)
        {
            _rowOf[_units[row]] = row;
            DonorPool.Pick(panel.Outcomes(_units[row]), periods, centre, past.Row(row));
        }

        _cloud = new PointCloud(past);
    }

    /// <summary>The past outcomes of all units, whose rows a fit lists.</summary>
    public RowMatrix Past => _cloud.Points;

    /// <summary>The donors of the panel itself.</summary>
    public int[] Donors => Array.FindAll(_units, IsDonor);

    /// <summary>The units that a fit lists.</summary>
    public int[] UnitsOf(HullFit fit) => Array.ConvertAll(fit.Rows, row => _units[row]);

    /// <summary>A fit's weights on these units.</summary>
    public double[] WeightsOn(int[] donors, HullFit fit)
    {
        double[] all = fit.AllWeights(_units.Length);
        return Array.ConvertAll(donors, donor => all[_rowOf[donor]]);
    }

    /// <summary>Writes a unit's outcomes less its weighted donors', in every period of the panel.</summary>
    [MethodImpl(Kernels.Hot)]
    public void Gaps(int unit, HullFit fit, Span<double> gaps)
    {
        gaps.Clear();
        for (int k = 0; k < fit.Rows.Length; k++)
        {
            if (fit.Weights[k] > 0)
            {
                Kernels.AddScaled(gaps, fit.Weights[k], _panel.Outcomes(_units[fit.Rows[k]]));
            }
        }

        Kernels.Difference(_panel.Outcomes(unit), gaps, gaps);
    }

    private bool IsDonor(int unit) => _panel.FirstTreated[unit] >= _donorsFrom;

    /// <summary>The donors of one draw at a time. It serves one thread.</summary>
    public sealed class View
    {
        private readonly ScreenedSimplex _solver;
        private readonly PointSubset _drawn, _whole;

        public View(UnitHulls hulls, ScreenedSimplex solver)
        {
            (Hulls, _solver, _drawn, _whole) = (hulls, solver, new PointSubset(hulls._cloud), new PointSubset(hulls._cloud));
            for (int row = 0; row < hulls._units.Length; row++)
            {
                _whole[row] = hulls.IsDonor(hulls._units[row]);
            }
        }

        public UnitHulls Hulls { get; }

        /// <summary>The number of the draw's donors.</summary>
        public int Count => _drawn.Count;

        /// <summary>Whether the draw's donors are all donors in the panel too, so that a fit to the panel can be a start.</summary>
        public bool IsWithinPanel { get; private set; }

        [MethodImpl(Kernels.Hot)]
        public void Show(Draw draw)
        {
            bool within = true;
            int[] units = Hulls._units;
            for (int row = 0; row < units.Length; row++)
            {
                bool isDonor = _drawn[row] = draw.Counts[units[row]] > 0 && Hulls.IsDonor(draw.TreatedAs[units[row]]);
                within &= !isDonor || _whole[row];
            }

            IsWithinPanel = within;
        }

        /// <summary>Fits a unit that is no donor in the draw, under the usual penalty.</summary>
        public HullFit Fit(int unit, double ridge = 0)
        {
            HullFit? kept = IsWithinPanel ? (Hulls._kept[unit] ??= new(FitByAllOthers(unit))).Value : null;
            return Solve((kept?.Problem ?? ProblemOf(unit)) with { Ridge = ridge }, kept);
        }

        /// <summary>Solves any problem on the draw's donors.</summary>
        public HullFit Solve(in HullProblem problem, HullFit? start) => _solver.Solve(_drawn, problem, start);

        private HullProblem ProblemOf(int unit) => Hulls._usual with { Target = Hulls.Past.Row(Hulls._rowOf[unit]).ToArray() };

        /// <summary>It depends on the unit alone, so it does not matter which thread comes to it first, or in which draw.</summary>
        private HullFit? FitByAllOthers(int unit)
        {
            int row = Hulls._rowOf[unit];
            bool isDonor = _whole[row];
            _whole[row] = false;
            HullFit fit = _solver.Solve(_whole, ProblemOf(unit));
            _whole[row] = isDonor;
            return !isDonor || fit.IsSparse ? fit : null;
        }
    }
}
