using MathNet.Numerics.Statistics;

namespace Ceteris.Tests.SyntheticControls;

/// <summary>Algorithm 1 of the SDID paper on one small block, written out from its equations.</summary>
internal sealed class SlowBlock
{
    private readonly double[][] _controls;
    private readonly int _before;

    public SlowBlock(
        string method, double[][] controls, double[][] treated, int before, double[] weights = null, SlowBlock penaltiesOf = null)
    {
        (_controls, _before) = (controls, before);
        int periods = controls[0].Length;
        double noise = controls.SelectMany(unit => unit[1..before].Zip(unit, (next, last) => next - last)).StandardDeviation();
        double multiple = method == "sdid" || method.EndsWith("ridge", StringComparison.Ordinal)
            ? Math.Pow(treated.Length * (periods - before), 0.25)
            : 1e-6;
        (UnitRidge, TimeRidge) = penaltiesOf is null ? (multiple * noise, 1e-6 * noise) : (penaltiesOf.UnitRidge, penaltiesOf.TimeRidge);

        bool levels = method is "sc" or "sc-ridge";
        double[] target = Mean(treated, weights);
        Omega = method == "did"
            ? [.. controls.Select(_ => 1.0 / controls.Length)]
            : SlowSimplex.Solve([.. controls.Select(unit => unit[..before])], target[..before], UnitRidge * UnitRidge * before, !levels);
        Lambda = method != "sdid" ? [.. Enumerable.Repeat(levels ? 0 : 1.0 / before, before)] : SlowSimplex.Solve(
            [.. Enumerable.Range(0, before).Select(t => controls.Select(unit => unit[t]).ToArray())],
            [.. controls.Select(unit => unit[before..].Average())],
            TimeRidge * TimeRidge * controls.Length,
            intercept: true);
        Gaps = GapsOf(target);
    }

    public double UnitRidge { get; }

    public double TimeRidge { get; }

    public double[] Omega { get; }

    public double[] Lambda { get; }

    public double[] Gaps { get; }

    public double Att => Gaps[_before..].Average();

    public static double[] Mean(double[][] units, double[] weights = null)
    {
        weights ??= [.. units.Select(_ => 1.0)];
        return [.. units[0].Select((_, t) => units.Zip(weights, (unit, weight) => unit[t] * weight).Sum() / weights.Sum())];
    }

    /// <summary>The gaps of any path under this block's weights.</summary>
    public double[] GapsOf(double[] path)
    {
        double[] raw = [.. path.Zip(Mean(_controls, Omega), (own, synthetic) => own - synthetic)];
        double baseline = Lambda.Zip(raw, (weight, gap) => weight * gap).Sum();
        return [.. raw.Select(gap => gap - baseline)];
    }

    public double EffectOn(double[] path) => GapsOf(path)[_before..].Average();
}
