using System.Globalization;
using Microsoft.Win32.SafeHandles;

namespace Ceteris.Cli.Output;

/// <summary>What a path really leads to, through symbolic links and the names that a system has for open files.</summary>
internal static class Places
{
    private const int MostLinks = 40;

    private static StringComparison Letters => OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;

    /// <summary>The path with every symbolic link in it followed.</summary>
    public static string Real(string path) => Links(path).Last();

    public static bool AreSame(string one, string other) => Real(one).Equals(Real(other), Letters);

    public static bool IsWithin(string path, string folder) =>
        Real(path).StartsWith(Path.TrimEndingDirectorySeparator(Real(folder)) + Path.DirectorySeparatorChar, Letters);

    /// <summary>The number of the open file that a path such as /dev/stdout or /dev/fd/3 stands for.</summary>
    public static int? Descriptor(string path)
    {
        string? open = Links(path).FirstOrDefault(link => link.Split('/') is ["", "dev", "fd", _] or ["", "proc", .., "fd", _]);
        return int.TryParse(Path.GetFileName(open), CultureInfo.InvariantCulture, out int number) ? number : null;
    }

    /// <summary>Whether the shell has made this file the standard input. Only Linux names that file, so elsewhere its times tell.</summary>
    public static bool IsStandardInput(string path)
    {
        if (new FileInfo(Real(path)) is not { Exists: true, Length: > 0 } file)
        {
            return false;
        }

        // Windows itself refuses to replace a file that the shell holds open.
        if (OperatingSystem.IsLinux() || OperatingSystem.IsWindows())
        {
            return OperatingSystem.IsLinux() && AreSame(path, "/proc/self/fd/0");
        }

        try
        {
            using var input = new SafeFileHandle(0, ownsHandle: false);
            return RandomAccess.GetLength(input) == file.Length
                && File.GetLastWriteTimeUtc(input) == file.LastWriteTimeUtc && File.GetCreationTimeUtc(input) == file.CreationTimeUtc;
        }
        catch (Exception error) when (error is IOException or NotSupportedException)
        {
            return false;
        }
    }

    /// <summary>The path in its real folder, and then each path that it links to in turn.</summary>
    private static IEnumerable<string> Links(string path, int followed = 0)
    {
        for (int links = followed; links < MostLinks; links++)
        {
            path = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
            string? folder = Path.GetDirectoryName(path) is { } parent ? Links(parent, links).Last() : null;
            yield return path = folder is null ? path : Path.Combine(folder, Path.GetFileName(path));
            if (folder is null || new FileInfo(path).LinkTarget is not { } target)
            {
                yield break;
            }

            path = Path.Combine(folder, target);
        }

        throw new IOException($"The symbolic links at {path} go round in a circle.");
    }
}
