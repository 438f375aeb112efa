using MathNet.Numerics;

namespace Ceteris.Numerics;

/// <summary>The standard normal distribution, by its upper tail, which keeps its digits far out.</summary>
internal static class NormalLaw
{
    // Beyond this the tail nears the smallest double, and the first term of its series is good to one part in 900.
    private const double FarOut = 30;

    public static double Density(double z) => Math.Exp(-z * z / 2) * Constants.InvSqrt2Pi;

    public static double Tail(double z) => SpecialFunctions.Erfc(z * Constants.Sqrt1Over2) / 2;

    /// <summary>The point that has this much probability above it.</summary>
    public static double Beyond(double tail) => Constants.Sqrt2 * SpecialFunctions.ErfcInv(2 * tail);

    /// <summary>The chance of exceeding a point that is not negative, given a value between two bounds.</summary>
    public static double TruncatedTail(double z, double lower, double upper)
    {
        double Scaled(double at) => lower < FarOut ? Tail(at) : lower / at * Math.Exp((lower - at) * (lower + at) / 2);
        double above = double.IsFinite(upper) ? Scaled(upper) : 0;
        return z >= upper ? 0 : z <= lower ? 1 : (Scaled(z) - above) / (Scaled(lower) - above);
    }
}
