namespace Ceteris.Numerics;

/// <summary>The B-splines of one degree on [0, 1]. They sum to one, so they span a constant.</summary>
internal sealed class SplineBasis
{
    private readonly double[] _knots;

    /// <param name="degree">The degree, from 1.</param>
    /// <param name="interior">The distinct knots strictly between 0 and 1, in order.</param>
    public SplineBasis(int degree, double[] interior)
    {
        (Degree, Size) = (degree, degree + 1 + interior.Length);
        _knots = [.. new double[degree + 1], .. interior, .. Enumerable.Repeat(1.0, degree + 1)];
    }

    public int Degree { get; }

    public int Size { get; }

    /// <summary>Writes the functions and their derivatives at a point, by the recurrence of Cox and de Boor.</summary>
    public void Evaluate(double x, Span<double> values, Span<double> slopes)
    {
        int piece = Degree;
        while (piece < Size - 1 && x >= _knots[piece + 1])
        {
            piece++;
        }

        values.Clear();
        slopes.Clear();
        values[piece] = 1;
        for (int degree = 1; degree <= Degree; degree++)
        {
            for (int k = piece - degree; k <= piece; k++)
            {
                double rising = Ratio(values[k], k, degree), falling = k < piece ? Ratio(values[k + 1], k + 1, degree) : 0;
                slopes[k] = degree * (rising - falling);
                values[k] = ((x - _knots[k]) * rising) + ((_knots[k + degree + 1] - x) * falling);
            }
        }
    }

    private double Ratio(double value, int knot, int degree) => value == 0 ? 0 : value / (_knots[knot + degree] - _knots[knot]);
}
