using Ceteris.IO.Reading.Columnar;
using Ceteris.Messages;

namespace Ceteris.Cli.Output;

/// <summary>Writes files whole or not at all, and never over an input.</summary>
internal static class OutputFile
{
    /// <summary>Refuses a path that is the input (if none is named, standard input), is a folder, or has no folder to lie in.</summary>
    public static void Check(string? path, string option, string? input)
    {
        if (path is null or "-")
        {
            return;
        }

        InvalidOptionException.ThrowUnless(
            path.Length > 0 && !Directory.Exists(path), $"{option} must name a file, but {Phrase.Quote(path)} is not one.");
        InvalidOptionException.ThrowUnless(
            Directory.Exists(Path.GetDirectoryName(Path.GetFullPath(path))),
            $"{option} is in a folder that does not exist: {path}. Create it first.");
        InvalidOptionException.ThrowUnless(
            !IsInput(path, input), $"{option} would overwrite the input, {input ?? path}. Name another file.");
    }

    /// <summary>Writes to a file through a temporary one beside it, or without a path to standard output.</summary>
    public static void Write(Call call, string? path, Action<Stream> write)
    {
        if (path is null or "-" || Places.Descriptor(path) == 1)
        {
            write(call.Terminal.Output);
            call.Terminal.Output.Flush();
            return;
        }

        string target = Places.Real(path);
        string draft = Path.Combine(Path.GetDirectoryName(target)!, $".ceteris-{Path.GetRandomFileName()}");
        try
        {
            using Stream? open = OpenInPlace(path, target);
            if (open is null)
            {
                WriteWhole(draft, target, write, call.Cancellation);
                return;
            }

            write(open);
            open.Flush();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Cannot write {path}, which is left as it was: {error.Message.Replace(draft, path, StringComparison.Ordinal)}", error);
        }
    }

    private static bool IsInput(string path, string? input) => input switch
    {
        null => Places.IsStandardInput(path),
        _ when Directory.Exists(input) => File.Exists(path) && Places.IsWithin(path, input) && ParquetFolder.IsParquet(path),
        _ => File.Exists(input) && Places.AreSame(path, input),
    };

    /// <summary>Opens a device, a named pipe or a file that the shell has opened, none of which may be replaced.</summary>
    private static Stream? OpenInPlace(string path, string target)
    {
        int? descriptor = Places.Descriptor(path);
        if (descriptor == 2)
        {
            return Console.OpenStandardError();
        }

        // A device or a pipe has no length, and only once it is open does a pipe differ from an empty file.
        if (descriptor is null && new FileInfo(target) is not { Exists: true, Length: 0 })
        {
            return null;
        }

        var stream = new FileStream(path, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        if (!stream.CanSeek || Path.GetDirectoryName(target) == "/dev")
        {
            return stream;
        }

        if (descriptor is not null)
        {
            stream.Seek(0, SeekOrigin.End);
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private static void WriteWhole(string draft, string target, Action<Stream> write, CancellationToken cancellation)
    {
        void Discard(object? sender, EventArgs reason)
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }

        // A signal may end the process before this method unwinds.
        AppDomain.CurrentDomain.ProcessExit += Discard;
        try
        {
            using (var stream = new FileStream(draft, FileMode.CreateNew, FileAccess.Write))
            {
                write(stream);
                stream.Flush(flushToDisk: true);
            }

            cancellation.ThrowIfCancellationRequested();
            Replace(draft, target);
        }
        finally
        {
            AppDomain.CurrentDomain.ProcessExit -= Discard;
            Discard(null, EventArgs.Empty);
        }
    }

    private static void Replace(string draft, string target)
    {
        if (!OperatingSystem.IsWindows() && File.Exists(target))
        {
            File.SetUnixFileMode(draft, File.GetUnixFileMode(target));
        }

        File.Move(draft, target, overwrite: true);
    }
}
