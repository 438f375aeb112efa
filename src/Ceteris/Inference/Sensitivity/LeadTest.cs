using Ceteris.Messages;
using Ceteris.Numerics;
using Ceteris.Results;

namespace Ceteris.Sensitivity;

/// <summary>The power of the test that passes when every lead lies within 1.96 standard errors of zero (Roth, 2022).</summary>
internal sealed class LeadTest
{
    private readonly EventPath _path;
    private readonly double _critical, _passesWithoutTrend;
    private readonly double[] _line;
    private readonly NormalBox _box;

    public LeadTest(EventPath path, double level, CancellationToken cancellation)
    {
        // The paper rounds the quantile, as tables do.
        (_path, _critical) = (path, Math.Round(NormalLaw.Beyond((1 - level) / 2), 2));
        double[][] loadings = [.. path.Loadings.Take(path.Leads).Select((row, k) => Array.ConvertAll(row, x => x / path.Error(k)))];
        _box = new NormalBox(loadings, _critical) { Cancellation = cancellation };
        _line = [.. path.Times.Select((_, k) => (double)path.PeriodOf(k))];
        _passesWithoutTrend = _box.Chance(new double[path.Leads]);
    }

    /// <param name="powers">The powers for which to find a linear trend.</param>
    /// <param name="supposed">A slope, or the bias at each event time, or nothing.</param>
    /// <param name="weights">The target's weights on the periods after the reference.</param>
    /// <param name="notes">Receives the reasons for what is missing.</param>
    public PreTrendPower Run(IEnumerable<double> powers, IReadOnlyList<double> supposed, double[] weights, List<Note> notes)
    {
        double exposure = Kernels.Dot(weights, _line.AsSpan(_path.Leads));
        DetectableTrend[] slopes =
            [.. from power in powers let slope = SlopeFor(power) select new DetectableTrend(power, slope, slope * exposure)];
        if (slopes.LastOrDefault(trend => trend.Slope is null) is { } unreached)
        {
            notes.Add(Note.Info(
                Codes.PreTestPowerUndefined,
                $"With {Phrase.Count(_path.Leads, "lead")}, the test of each fails more than {Phrase.Percent(unreached.Power)} of the " +
                "time even if trends are parallel, so no slope has that power."));
        }

        double[]? trend = Supposed(supposed);
        var shocks = new double[_path.Leads];
        double? passes = trend is null ? null : _box.Chance(Standardized(trend), shocks);
        double? ratio = trend is null ? null : LikelihoodRatio(trend);
        if (trend is not null && (ratio is null || passes == 0))
        {
            notes.Add(Note.Info(
                Codes.PreTestPowerUndefined,
                passes == 0 ? "The supposed trend never passes the test, so there is no mean after passing."
                    : "The supposed trend has no likelihood ratio: the leads' covariance is singular, or the ratio is beyond all " +
                      "numbers."));
        }

        double? AfterPassing(double bias, int k) => passes == 0 ? null : bias + _path.Loadings[k].Zip(shocks, (a, b) => a * b).Sum();
        return new PreTrendPower
        {
            Passed = Standardized(_path.Values).All(z => Math.Abs(z) <= _critical),
            Size = 1 - _passesWithoutTrend,
            Slopes = slopes.AsReadOnly(),
            Power = 1 - passes,
            BayesFactor = passes / _passesWithoutTrend,
            LikelihoodRatio = ratio,
            SupposedTrend = trend is null ? null : new ResultTable(
                ["eventTime", "trend", "meanAfterPretest"],
                trend.Select(object?[] (bias, k) => [_path.Times[k], bias, AfterPassing(bias, k)])),
        };
    }

    private double[] Standardized(double[] values) => [.. values.Take(_path.Leads).Select((value, k) => value / _path.Error(k))];

    private double[]? Supposed(IReadOnlyList<double> given)
    {
        InvalidOptionException.ThrowUnless(
            given.Count <= 1 || given.Count == _line.Length,
            $"{Opt.SupposedTrend} has {given.Count} values. Give one slope, or {_line.Length} values: the bias at each event time from " +
            $"{_path.Times[0]} to {_path.Times[^1]} but the reference.");
        return given switch
        {
            [] => null,
            [var slope] => Array.ConvertAll(_line, period => slope * period),
            _ => [.. given],
        };
    }

    /// <summary>
    /// The chance of passing falls as the slope grows. The lead that sees it best has the power alone at the search's end.
    /// </summary>
    private double? SlopeFor(double power)
    {
        double[] shifts = Standardized(_line);
        double most = (_critical + NormalLaw.Beyond(1 - power)) / shifts.Max(Math.Abs), wanted = NormalLaw.Beyond(power);

        // On the normal scale the power is nearly linear in the slope, which spares integrals.
        double Shortfall(double slope) =>
            NormalLaw.Beyond(
                1 - (slope == 0 ? _passesWithoutTrend : _box.Chance(Array.ConvertAll(shifts, shift => slope * shift)))) - wanted;
        return power <= 1 - _passesWithoutTrend ? null : Roots.Between(slope => Math.Max(Shortfall(slope), -10), 0, most, accuracy: 1e-6);
    }

    private double? LikelihoodRatio(double[] trend)
    {
        double SquaredLength(Func<int, double> deviation)
        {
            var shocks = new double[_path.Leads];
            for (int k = 0; k < shocks.Length; k++)
            {
                shocks[k] = (deviation(k) - Kernels.Dot(_path.Loadings[k].AsSpan(0, k), shocks)) / _path.Loadings[k][k];
            }

            return Kernels.Dot(shocks, shocks);
        }

        double withTrend = SquaredLength(k => _path.Values[k] - trend[k]), without = SquaredLength(k => _path.Values[k]);
        double ratio = Math.Exp((without - withTrend) / 2);
        return double.IsFinite(withTrend + without + ratio) ? ratio : null;
    }
}
