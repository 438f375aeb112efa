using BenchmarkDotNet.Attributes;
using Ceteris.IO;
using Ceteris.Sensitivity;

namespace Ceteris.Benchmarks;

/// <summary>
/// The whole analysis of four leads and four effects: the interval at nine values of M, the breakdown value and the power of the test
/// before treatment. Beside it are ten SDID runs on Proposition 99, each with its 38 placebos.
/// </summary>
public class SensitivityCurve
{
    private readonly SdidPlacebos _sdid = new();
    private EventStudyEstimates _estimates;

    [GlobalSetup]
    public void Read()
    {
        _sdid.Read();
        _estimates = EventStudyFile.Read(Path.Combine(Coverage.RealData.Folder, "vat_event_study.csv"));
    }

    [Benchmark(Baseline = true)]
    public double TenSdidRuns() => Enumerable.Range(0, 10).Sum(_ => _sdid.Proposition99().Att.Value);

    [Benchmark]
    public SensitivityResult Relative() => new SensitivityAnalysis().RunOnTable(_estimates);

    [Benchmark]
    public SensitivityResult Smooth() => new SensitivityAnalysis { Restriction = TrendRestriction.Smooth }.RunOnTable(_estimates);
}
