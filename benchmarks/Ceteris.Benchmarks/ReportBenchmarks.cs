using BenchmarkDotNet.Attributes;
using Ceteris.Checks;
using Ceteris.Reporting;

namespace Ceteris.Benchmarks;

/// <summary>The whole report on Proposition 99: six methods with their inference, all checks of each, and the page.</summary>
public class WholeReport
{
    private Panel _panel;

    [Params(1, 2)]
    public int Threads { get; set; }

    [GlobalSetup]
    public void Read() => _panel = Shapes.Proposition99();

    [Benchmark]
    public string Proposition99() =>
        Comparison.Run(_panel, new ComparisonOptions { Checks = true, Inference = new InferenceOptions { Threads = Threads } }).ToHtml();
}
