using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Ceteris.Numerics;

/// <summary>Several steps on vectors in one pass. Like <see cref="Kernels"/>, each sums in an order fixed by the lengths alone.</summary>
internal static class FusedKernels
{
    private static int Width => Vector<double>.Count;

    /// <summary>x · y and x · z.</summary>
    [MethodImpl(Kernels.Hot)]
    public static (double, double) DotBoth(ReadOnlySpan<double> x, ReadOnlySpan<double> y, ReadOnlySpan<double> z)
    {
        ref double a = ref First(x, x.Length);
        ref double b = ref First(y, x.Length);
        ref double c = ref First(z, x.Length);
        Vector<double> evenY = default, evenZ = default, oddY = default, oddZ = default;
        int i = 0;
        for (; i + (2 * Width) <= x.Length; i += 2 * Width)
        {
            Vector<double> even = Load(ref a, i), odd = Load(ref a, i + Width);
            evenY = Vector.MultiplyAddEstimate(even, Load(ref b, i), evenY);
            evenZ = Vector.MultiplyAddEstimate(even, Load(ref c, i), evenZ);
            oddY = Vector.MultiplyAddEstimate(odd, Load(ref b, i + Width), oddY);
            oddZ = Vector.MultiplyAddEstimate(odd, Load(ref c, i + Width), oddZ);
        }

        double withY = Vector.Sum(evenY + oddY), withZ = Vector.Sum(evenZ + oddZ);
        for (; i < x.Length; i++)
        {
            withY += x[i] * y[i];
            withZ += x[i] * z[i];
        }

        return (withY, withZ);
    }

    /// <summary>Σ w (x - y) and Σ w (x - y)².</summary>
    [MethodImpl(Kernels.Hot)]
    public static (double Sum, double Squares) WeightedGaps(ReadOnlySpan<double> weights, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double w = ref First(weights, weights.Length);
        ref double a = ref First(x, weights.Length);
        ref double b = ref First(y, weights.Length);
        Vector<double> sums = default, squared = default;
        int i = 0;
        for (; i + Width <= weights.Length; i += Width)
        {
            Vector<double> gap = Load(ref a, i) - Load(ref b, i), weighted = Load(ref w, i) * gap;
            sums += weighted;
            squared = Vector.MultiplyAddEstimate(weighted, gap, squared);
        }

        double sum = Vector.Sum(sums), squares = Vector.Sum(squared);
        for (; i < weights.Length; i++)
        {
            double gap = x[i] - y[i];
            sum += weights[i] * gap;
            squares += weights[i] * gap * gap;
        }

        return (sum, squares);
    }

    /// <summary>result = x + p y + q z. The result may be one of the inputs.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void AddTwo(
        ReadOnlySpan<double> x, double p, ReadOnlySpan<double> y, double q, ReadOnlySpan<double> z, Span<double> result)
    {
        ref double a = ref First(x, result.Length);
        ref double b = ref First(y, result.Length);
        ref double c = ref First(z, result.Length);
        ref double to = ref MemoryMarshal.GetReference(result);
        Vector<double> ofY = new(p), ofZ = new(q);
        int i = 0;
        for (; i + Width <= result.Length; i += Width)
        {
            Vector<double> sum = Vector.MultiplyAddEstimate(ofY, Load(ref b, i), Load(ref a, i));
            Vector.MultiplyAddEstimate(ofZ, Load(ref c, i), sum).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < result.Length; i++)
        {
            result[i] = x[i] + (p * y[i]) + (q * z[i]);
        }
    }

    /// <summary>Σ w x y, for values that are all finite.</summary>
    [MethodImpl(Kernels.Hot)]
    public static double TripleDot(ReadOnlySpan<double> weights, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double w = ref First(weights, weights.Length);
        ref double a = ref First(x, weights.Length);
        ref double b = ref First(y, weights.Length);
        Vector<double> even = default, odd = default;
        int i = 0;
        for (; i + (2 * Width) <= weights.Length; i += 2 * Width)
        {
            even = Vector.MultiplyAddEstimate(Load(ref w, i) * Load(ref a, i), Load(ref b, i), even);
            odd = Vector.MultiplyAddEstimate(Load(ref w, i + Width) * Load(ref a, i + Width), Load(ref b, i + Width), odd);
        }

        double sum = Vector.Sum(even + odd);
        for (; i < weights.Length; i++)
        {
            sum += weights[i] * x[i] * y[i];
        }

        return sum;
    }

    /// <summary>sums += scale × x y.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void AddProducts(Span<double> sums, double scale, ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        ref double to = ref MemoryMarshal.GetReference(sums);
        ref double a = ref First(x, sums.Length);
        ref double b = ref First(y, sums.Length);
        var factor = new Vector<double>(scale);
        int i = 0;
        for (; i + Width <= sums.Length; i += Width)
        {
            Vector.MultiplyAddEstimate(factor * Load(ref a, i), Load(ref b, i), Load(ref to, i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < sums.Length; i++)
        {
            sums[i] += scale * x[i] * y[i];
        }
    }

    /// <summary>Takes from x its mean under weights with the given total, and then adds w x to the sums.</summary>
    [MethodImpl(Kernels.Hot)]
    public static void CentreAndAdd(Span<double> x, ReadOnlySpan<double> weights, double total, Span<double> sums)
    {
        ref double a = ref MemoryMarshal.GetReference(x);
        ref double w = ref First(weights, x.Length);
        ref double to = ref First(sums, x.Length);
        double mean = total > 0 ? Kernels.Dot(x, weights) / total : 0;
        var level = new Vector<double>(mean);
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Vector<double> centred = Load(ref a, i) - level;
            centred.StoreUnsafe(ref a, (nuint)i);
            Vector.MultiplyAddEstimate(centred, Load(ref w, i), Load(ref to, i)).StoreUnsafe(ref to, (nuint)i);
        }

        for (; i < x.Length; i++)
        {
            sums[i] += weights[i] * (x[i] -= mean);
        }
    }

    /// <summary>Sets x to scale × (x w + y), and returns its squared distance from z.</summary>
    [MethodImpl(Kernels.Hot)]
    public static double BlendAndMeasure(
        Span<double> x, ReadOnlySpan<double> w, ReadOnlySpan<double> y, double scale, ReadOnlySpan<double> z)
    {
        ref double to = ref MemoryMarshal.GetReference(x);
        ref double a = ref First(w, x.Length);
        ref double b = ref First(y, x.Length);
        ref double c = ref First(z, x.Length);
        Vector<double> squared = default, factor = new(scale);
        int i = 0;
        for (; i + Width <= x.Length; i += Width)
        {
            Vector<double> blend = factor * Vector.MultiplyAddEstimate(Load(ref to, i), Load(ref a, i), Load(ref b, i));
            Vector<double> gap = blend - Load(ref c, i);
            blend.StoreUnsafe(ref to, (nuint)i);
            squared = Vector.MultiplyAddEstimate(gap, gap, squared);
        }

        double squares = Vector.Sum(squared);
        for (; i < x.Length; i++)
        {
            x[i] = scale * ((x[i] * w[i]) + y[i]);
            squares += (x[i] - z[i]) * (x[i] - z[i]);
        }

        return squares;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ref double First(ReadOnlySpan<double> values, int length) => ref MemoryMarshal.GetReference(values[..length]);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Load(ref double start, int offset) => Vector.LoadUnsafe(ref start, (nuint)offset);
}
