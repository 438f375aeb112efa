namespace Ceteris.Tests.SyntheticControls;

/// <summary>Algorithm 1 of the SDID paper on one small block, written out from its equations.</summary>
internal sealed class SlowBlock
{
    private readonly double[][] _controls;
    private readonly int _before;

    public SlowBlock(
        string method, double[][] controls, double[][] treated, int before, double[] weights = null, SlowBlock penaltiesOf = null,
        double[] controlWeights = null)
    {
        (_controls, _before) = (controls, before);
        int periods = controls[0].Length;
        double[] pi = [.. controls.Select((_, j) => controlWeights is null ? 1 : controlWeights[j] / controlWeights.Average())];
        double[][] changes = [.. controls.Select(unit => unit[1..before].Zip(unit, (next, last) => next - last).ToArray())];
        double drift = Mean(changes, pi).DefaultIfEmpty().Average();
        double noise = Math.Sqrt(changes.Zip(pi, (unit, weight) => weight * unit.Sum(change => Math.Pow(change - drift, 2))).Sum()
            / ((controls.Length * (before - 1)) - 1));
        double multiple = method == "sdid" || method.EndsWith("ridge", StringComparison.Ordinal)
            ? Math.Pow(treated.Length * (periods - before), 0.25)
            : 1e-6;
        (UnitRidge, TimeRidge) = penaltiesOf is null ? (multiple * noise, 1e-6 * noise) : (penaltiesOf.UnitRidge, penaltiesOf.TimeRidge);

        bool levels = method is "sc" or "sc-ridge";
        double[] target = Mean(treated, weights);
        Omega = method == "did"
            ? [.. pi.Select(weight => weight / controls.Length)]
            : SlowSimplex.Solve(
                [.. controls.Select(unit => unit[..before])], target[..before], UnitRidge * UnitRidge * before, !levels, pi);

        // Weighted least squares with an intercept: centre on the weighted mean, and scale each equation by the root of its weight.
        double[] Equations(Func<double[], double> of) =>
            [.. controls.Zip(pi, (unit, weight) => Math.Sqrt(weight) * (of(unit) - of(Mean(controls, pi))))];
        Lambda = method != "sdid" ? [.. Enumerable.Repeat(levels ? 0 : 1.0 / before, before)] : SlowSimplex.Solve(
            [.. Enumerable.Range(0, before).Select(t => Equations(unit => unit[t]))],
            Equations(unit => unit[before..].Average()),
            TimeRidge * TimeRidge * controls.Length,
            intercept: false);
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
