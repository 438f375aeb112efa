namespace Ceteris.Tests.Support;

/// <summary>Assertions on numbers, with a tolerance relative to the largest expected one.</summary>
internal static class Near
{
    /// <summary>What the reference cases promise.</summary>
    public const double ReferenceTolerance = 1e-6;

    public static void Equal(double expected, double? actual, double tolerance = ReferenceTolerance) =>
        Equal([expected], [actual ?? double.NaN], tolerance);

    public static void Equal(IEnumerable<double> expected, IEnumerable<double> actual, double tolerance = ReferenceTolerance)
    {
        (double[] wanted, double[] found) = ([.. expected], [.. actual]);
        Assert.NotEmpty(wanted);
        Assert.Equal(wanted.Length, found.Length);
        double allowed = tolerance * (wanted.Max(Math.Abs) is var largest and > 0 ? largest : 1);
        for (int k = 0; k < wanted.Length; k++)
        {
            Assert.True(
                Math.Abs(wanted[k] - found[k]) <= allowed, $"At {k}: expected {wanted[k]:R} within {allowed:g3}, but found {found[k]:R}.");
        }
    }
}
