using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Diagnosers;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Ceteris.Benchmarks;
using Ceteris.IO.Writing;

// "write SHAPE FILE" saves a panel, so that another package can be timed on the same numbers.
if (args is ["write", var shape, var path])
{
    using FileStream file = File.Create(path);
    PanelCsv.Write(Shapes.Generate(shape), file, CancellationToken.None);
    return;
}

// "replicate FOLDER [PART...]" redoes the published simulations; see docs/replication.md.
if (args is ["replicate", var folder, .. var parts])
{
    Environment.ExitCode = Ceteris.Benchmarks.Replication.Replicator.Run(folder, parts);
    return;
}

// "coverage [PART...] [METHOD...]" tries the default intervals on made-up treatments; see docs/coverage.md.
if (args is ["coverage", .. var wanted])
{
    Environment.ExitCode = Ceteris.Benchmarks.Coverage.CoverageTables.Run(wanted);
    return;
}

// "few-clusters PANELS METHOD TRIALS" compares a regression's intervals likewise; see docs/few-clusters.md.
if (args is ["few-clusters", .. var choices])
{
    Environment.ExitCode = Ceteris.Benchmarks.Coverage.FewClusterTables.Run(choices);
    return;
}

// "dose-coverage [simulated|real] [NAME...]" does the same for the methods of docs/doses.md, stacked.md and triple-differences.md.
if (args is ["dose-coverage", .. var chosen])
{
    Ceteris.Benchmarks.Coverage.DoseCoverage.Run(chosen);
    return;
}

// "geo [PART...]" measures the planning and the analysis of geo tests; see docs/geo-tests.md.
if (args is ["geo", .. var ofGeo])
{
    Environment.ExitCode = Ceteris.Benchmarks.Coverage.GeoTests.Run(ofGeo);
    return;
}

// "spillovers [PART...]" measures the methods of docs/spillovers.md and the pages that it links to.
if (args is ["spillovers", .. var ofSpillovers])
{
    Environment.ExitCode = Ceteris.Benchmarks.Coverage.SpilloverTables.Run(ofSpillovers);
    return;
}

// "sensitivity [time|coverage [METHOD...]]" measures the sensitivity analysis; see docs/sensitivity.md.
if (args is ["sensitivity", .. var ofSensitivity])
{
    Ceteris.Benchmarks.Coverage.SensitivityTables.Run(ofSensitivity);
    return;
}

Job job = Job.Default.WithWarmupCount(3).WithIterationCount(7).WithToolchain(InProcessEmitToolchain.Instance);
BenchmarkSwitcher.FromAssembly(typeof(Shapes).Assembly).Run(args, DefaultConfig.Instance.AddJob(job).AddDiagnoser(MemoryDiagnoser.Default));
