using System.Runtime.InteropServices;
using BenchmarkDotNet.Attributes;
using Ceteris.Numerics;

namespace Ceteris.Benchmarks;

/// <summary>The Gram kernel beside the system's OpenBLAS on one thread, at the sizes of prop99, geo and county.</summary>
public class GramKernel
{
    private const int RowMajor = 101, Upper = 121, Transposed = 112;

    private readonly RowMatrix _x = new(), _result = new();

    [Params("38x19", "115x100", "1000x48")]
    public string Size { get; set; }

    [GlobalSetup]
    public void Fill()
    {
        int[] size = [.. Size.Split('x').Select(int.Parse)];
        _x.Reshape(size[0], size[1]);
        _result.Reshape(size[1], size[1]);
        new RandomStream(1, "gram").FillAutoregressive(_x.Data, correlation: 0);
        SetThreads(1);
    }

    [Benchmark(Baseline = true)]
    public void OpenBlas() =>
        RankUpdate(RowMajor, Upper, Transposed, _x.Columns, _x.Rows, 1, _x.Data, _x.Stride, 0, _result.Data, _result.Stride);

    [Benchmark]
    public void Ceteris() => Gram.Upper(_x, _result);

    [DllImport("libopenblas.so.0", EntryPoint = "openblas_set_num_threads")]
    private static extern void SetThreads(int threads);

    [DllImport("libopenblas.so.0", EntryPoint = "cblas_dsyrk")]
    private static extern void RankUpdate(
        int order, int triangle, int transpose, int n, int k, double alpha, double[] a, int strideA,
        double beta, [Out] double[] c, int strideC);
}
