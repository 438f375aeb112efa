using System.Text;
using Ceteris.Cli.Output;
using Ceteris.Inference;
using Ceteris.IO.Writing;
using Ceteris.Messages;
using Ceteris.Results;

namespace Ceteris.Cli.Worker;

/// <summary>Answers requests one after another. It keeps the last result for a while, so that its plots need no second fit.</summary>
internal sealed class Session : IListener, IDisposable
{
    private static readonly TimeSpan Pulse = TimeSpan.FromSeconds(0.2), Memory = TimeSpan.FromMinutes(5);

    private readonly Channel _channel;
    private readonly Dispatcher _dispatcher;
    private readonly CancellationToken _cancellation;
    private readonly Timer _pulse, _forgetting;
    private volatile FitProgress? _progress;
    private volatile Reply? _last;
    private volatile bool _isBusy;
    private Spelling _spelling = Spelling.Json;

    public Session(Channel channel, Dispatcher dispatcher, CancellationToken cancellation)
    {
        (_channel, _dispatcher, _cancellation) = (channel, dispatcher, cancellation);
        (_pulse, _forgetting) = (new Timer(_ => channel.Send(WriteProgress), null, Pulse, Pulse), new Timer(_ => Forget()));
    }

    public void Answer(byte[] line)
    {
        (_spelling, _progress, _isBusy) = (Spelling.Json, null, true);
        Stream data = Stream.Null;
        (var head, Fields[] rest) = (new MemoryStream(), []);
        try
        {
            var job = Job.Parse(line);
            Dictionary<string, byte[]> tables = job.Tables.Where(name => name != Job.Data).ToDictionary(name => name, _ => ReadTable());
            data = job.Tables.Contains(Job.Data) ? _channel.OpenTable() : data;
            _spelling = _dispatcher.DialectOf(job)?.Spelling ?? _spelling;

            // Only the first line can still fail as it is written, so the others need no copy.
            Fields[] lines = Respond(job, tables, data);
            JsonOutput.WriteLine(lines[0], head, _spelling);
            rest = lines[1..];
        }
        catch (Exception error) when (error is not OperationCanceledException)
        {
            head.SetLength(0);
            JsonOutput.WriteLine(Failure(error), head, _spelling);
        }

        // The caller reads nothing until it has written all.
        data.CopyTo(Stream.Null);
        _channel.Send(output =>
        {
            _isBusy = false;
            head.WriteTo(output);
            Array.ForEach(rest, table => JsonOutput.WriteLine(table, output, _spelling));
        });
        _forgetting.Change(Memory, Timeout.InfiniteTimeSpan);
    }

    public void Report(FitProgress value) => _progress = value;

    public void Tell(Note note) =>
        _channel.Send(output => JsonOutput.WriteLine(Message("note").With(EstimateDocument.Of(note)), output, _spelling));

    public void Dispose()
    {
        // A pulse that is under way must end before the channel closes.
        _pulse.DisposeAsync().AsTask().Wait();
        _forgetting.Dispose();
    }

    private static Fields Message(string type) => new() { ["type"] = type };

    private static Fields Failure(Exception error)
    {
        var known = error as CeterisException;
        return Message("error").With(new Fields
        {
            ["kind"] = error switch
            {
                InvalidOptionException => "option",
                DesignException => "design",
                PanelDataException or IOException or UnauthorizedAccessException => "data",
                _ => "worker",
            },
            ["code"] = known?.Code,
            ["message"] = Phrase.Printable(App.Explain(error).Message, keepLineBreaks: true),
            ["option"] = known?.Option,
            ["column"] = known?.Column,
            ["unit"] = known?.Unit,
            ["period"] = known?.Period,
            ["line"] = known?.Line,
        });
    }

    private Fields[] Respond(Job job, Dictionary<string, byte[]> tables, Stream data)
    {
        if (job.Request.Command == "describe")
        {
            return [Message("catalogue").With("protocol", Job.Protocol).With(_dispatcher.Describe())];
        }

        if (job.Recall is not null)
        {
            return _last is { } last && last.Id == job.Recall ? last.To(job, _spelling) : [Message("forgotten")];
        }

        _last = null;
        var printed = new MemoryStream();
        Capture capture = _dispatcher.Run(job, tables, new Terminal(data, printed, TextWriter.Null) { Listener = this }, _cancellation);
        if (capture.Result is null)
        {
            return [Message("content").With("content", Encoding.UTF8.GetString(printed.ToArray()))];
        }

        string? source = capture.Source.Path is not { } path ? Job.Data : tables.ContainsKey(path) ? path : null;
        return (_last = new Reply(capture, source)).To(job, _spelling);
    }

    private byte[] ReadTable()
    {
        var bytes = new MemoryStream();
        _channel.OpenTable().CopyTo(bytes);
        return bytes.ToArray();
    }

    /// <summary>It comes even when there is nothing new, so that a caller who waits in a read can notice Ctrl-C.</summary>
    private void WriteProgress(Stream output)
    {
        if (_isBusy)
        {
            FitProgress? now = _progress;
            JsonOutput.WriteLine(
                Message("progress").With("stage", now?.Stage).With("done", now?.Done).With("total", now?.Total), output, _spelling);
        }
    }

    private void Forget()
    {
        if (!_isBusy)
        {
            _last = null;
            GC.Collect(GC.MaxGeneration, GCCollectionMode.Aggressive, blocking: true, compacting: true);
        }
    }
}
