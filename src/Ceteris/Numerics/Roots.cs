using MathNet.Numerics.RootFinding;

namespace Ceteris.Numerics;

/// <summary>
/// Roots of functions of one number, to a share of the span that is searched. The function's values must be of order one.
/// </summary>
internal static class Roots
{
    private const int MostSteps = 200;

    /// <summary>A root between two points. If rounding has put it just outside them, the nearer point.</summary>
    public static double Between(Func<double, double> function, double from, double to, double accuracy = 1e-10)
    {
        double At(double share) => function(from + (share * (to - from)));
        return Brent.TryFindRoot(At, 0, 1, accuracy, MostSteps, out double root) ? from + (root * (to - from))
            : Math.Abs(At(0)) <= Math.Abs(At(1)) ? from : to;
    }

    /// <summary>
    /// Where a function that is positive at zero first falls to zero. The search takes <paramref name="steps"/> even steps to
    /// <paramref name="span"/>, and longer ones beyond it.
    /// </summary>
    public static double First(Func<double, double> function, double span, int steps)
    {
        (double from, double to) = (0, span / steps);
        while (function(to) > 0 && double.IsFinite(to))
        {
            (from, to) = (to, to + (Math.Max(span, 2 * (to - span)) / steps));
        }

        return Between(function, from, to);
    }
}
