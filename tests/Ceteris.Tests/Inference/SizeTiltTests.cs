using Ceteris.Inference;

namespace Ceteris.Tests.Inference;

public class SizeTiltTests
{
    private static readonly double[] Sizes = [1, 2, 4, 8, 16];

    [Theory]
    [InlineData(1.3, 1.3)]
    [InlineData(-1, 0)]
    [InlineData(3, 2)]
    public void The_power_is_that_of_the_squares_within_its_limits_and_stops_at_the_largest_placebo(double power, double expected)
    {
        var tilt = new SizeTilt([.. Sizes.Select(size => 7 * Math.Pow(size, power))], [.. Sizes.Select(size => size * size)]);
        Near.Equal([1, Math.Pow(2, expected), Math.Pow(4, expected)], [tilt.Factor(4 * 4), tilt.Factor(8 * 8), tilt.Factor(99 * 99)]);
    }

    [Fact]
    public void Made_up_treatments_of_the_largest_states_prisoners_are_seldom_found()
    {
        Panel all = PanelFile.Read(
            Reference.Data("texas.csv"),
            new() { Unit = "state", Time = "year", Outcome = "bmprison", Treatment = Treatment.None, Exclude = ["Texas"] });
        int[] largest = [.. Enumerable.Range(0, all.Units.Count).OrderByDescending(unit => all.Outcome(unit, 0)).Take(all.Units.Count / 3)];
        bool Found(int unit, int end) => new SyntheticDid().Fit(
            (from i in Enumerable.Range(0, all.Units.Count)
             from t in Enumerable.Range(0, end)
             select new Row(i, t, all.Outcome(i, t), i == unit && t >= end - 3)).ToPanel()).Att.PValue <= 0.05;

        // At a true rate of 5%, more than 9 of 80 has a chance under 1%. Placebos that are scaled by noise alone find about one in six.
        Assert.InRange(largest.Sum(unit => Enumerable.Range(12, 5).Count(end => Found(unit, end))), 0, 9);
    }
}
