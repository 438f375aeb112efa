using Ceteris.Messages;

namespace Ceteris.Cli.Output;

/// <summary>Writes files whole or not at all, and never over an input.</summary>
internal static class OutputFile
{
    /// <summary>Refuses a path that is the input, is a folder, or lies in a folder that does not exist.</summary>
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
        StringComparison names = OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
        InvalidOptionException.ThrowUnless(
            !File.Exists(input) || !RealPath(path).Equals(RealPath(input), names),
            $"{option} would overwrite the input, {input}. Name another file.");
    }

    /// <summary>Writes to a file through a temporary one beside it, or without a path to standard output.</summary>
    public static void Write(Call call, string? path, Action<Stream> write)
    {
        if (path is null or "-")
        {
            write(call.Terminal.Output);
            call.Terminal.Output.Flush();
            return;
        }

        // A device, such as the null device or a pipe from the shell, must be written in place.
        bool device = Path.GetFullPath(path).StartsWith("/dev/", StringComparison.Ordinal)
            && Path.GetDirectoryName(path) is "/dev" or "/dev/fd";
        string target = device ? path : RealPath(path);
        string draft = device ? path : Path.Combine(Path.GetDirectoryName(target)!, $".ceteris-{Path.GetRandomFileName()}");
        void Discard(object? sender, EventArgs reason)
        {
            if (!device && File.Exists(draft))
            {
                File.Delete(draft);
            }
        }

        // A signal may end the process before this method unwinds.
        AppDomain.CurrentDomain.ProcessExit += Discard;
        try
        {
            using (var stream = new FileStream(draft, device ? FileMode.Open : FileMode.CreateNew, FileAccess.Write))
            {
                write(stream);
                stream.Flush(flushToDisk: !device);
            }

            call.Cancellation.ThrowIfCancellationRequested();
            if (!device)
            {
                Replace(draft, target);
            }
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new IOException(
                $"Cannot write {path}, which is left as it was: {error.Message.Replace(draft, path, StringComparison.Ordinal)}", error);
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

    /// <summary>The path with every symbolic link in it followed.</summary>
    private static string RealPath(string path)
    {
        path = Path.GetFullPath(path);
        if (Path.GetDirectoryName(path) is not { } folder)
        {
            return path;
        }

        var entry = new FileInfo(Path.Combine(RealPath(folder), Path.GetFileName(path)));
        return entry.LinkTarget is null ? entry.FullName : RealPath(entry.ResolveLinkTarget(returnFinalTarget: true)!.FullName);
    }
}
