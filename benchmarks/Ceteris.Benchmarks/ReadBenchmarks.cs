using BenchmarkDotNet.Attributes;
using Ceteris.IO.Writing;
using Sylvan.Data.Csv;

namespace Ceteris.Benchmarks;

/// <summary>
/// Reading the 14 million rows of customers into a panel, and going on to an estimate, against only parsing their fields.
/// </summary>
public class ReadCustomers
{
    private readonly string _path = Path.GetTempFileName();

    [GlobalSetup]
    public void Save()
    {
        using FileStream file = File.Create(_path);
        PanelCsv.Write(Shapes.Generate("customers"), file, CancellationToken.None);
    }

    [GlobalCleanup]
    public void Delete() => File.Delete(_path);

    [Benchmark(Baseline = true)]
    public double ParseOnly()
    {
        using CsvDataReader reader = CsvDataReader.Create(_path, new CsvDataReaderOptions { BufferSize = 1 << 16 });
        double sum = 0;
        while (reader.Read())
        {
            sum += reader.GetFieldSpan(0).Length + reader.GetInt32(1) + reader.GetDouble(2) + reader.GetInt32(3);
        }

        return sum;
    }

    [Benchmark]
    public Panel ReadPanel() => PanelFile.Read(_path, new PanelColumns());

    [Benchmark]
    public string FileToSdid() => new SyntheticDid().Fit(ReadPanel()).ToString();
}
