using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ceteris.Benchmarks;
using Ceteris.Benchmarks.Coverage;
using Ceteris.Benchmarks.Performance;
using Ceteris.Benchmarks.Replication;

// The pages that show the figures say what each command takes. Anything else goes to BenchmarkDotNet.
int? status = args switch
{
    ["write", var shape, var path] => Write(shape, path),
    ["performance", .. var parts] => PerformanceTables.Run(parts),
    ["replicate", var folder, .. var parts] => Replicator.Run(folder, parts),
    ["coverage", .. var parts] => CoverageTables.Run(parts),
    ["few-clusters", .. var choices] => FewClusterTables.Run(choices),
    ["dose-coverage", .. var parts] => DoseCoverage.Run(parts),
    ["geo", .. var parts] => GeoTests.Run(parts),
    ["spillovers", .. var parts] => SpilloverTables.Run(parts),
    ["sensitivity", .. var parts] => SensitivityTables.Run(parts),
    _ => null,
};
if (status is not null)
{
    return status.Value;
}

Job job = Job.Default.WithWarmupCount(3).WithIterationCount(7).WithToolchain(InProcessEmitToolchain.Instance);
BenchmarkSwitcher.FromAssembly(typeof(Shapes).Assembly).Run(args, DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default));
return 0;

static int Write(string shape, string path)
{
    Shapes.Write(shape, path);
    return 0;
}
