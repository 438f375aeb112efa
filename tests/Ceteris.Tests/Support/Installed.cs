using System.Diagnostics;

namespace Ceteris.Tests.Support;

/// <summary>Runs shell commands with <c>ceteris</c> on the path: the native binary that CETERIS_BINARY names, or else this build.</summary>
internal static class Installed
{
    private static readonly Lazy<string> Folder = new(Install);

    public static string NativeBinary => Environment.GetEnvironmentVariable("CETERIS_BINARY");

    /// <summary>Runs a command in a folder. Its messages are mixed into its output.</summary>
    public static (int Code, string Output) Run(string command, string folder)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The command is written for a POSIX shell.");
        var start = new ProcessStartInfo("bash", ["-c", $"exec 2>&1; {command}"])
        {
            WorkingDirectory = folder,
            RedirectStandardOutput = true,
        };
        start.Environment["PATH"] = $"{Folder.Value}:{start.Environment["PATH"]}";
        using var process = Process.Start(start);
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return (process.ExitCode, output);
    }

    /// <summary>Skips a test that needs another program, except in CI, which installs it.</summary>
    public static void Require(string probe)
    {
        bool present = Run(probe, ".").Code == 0;
        Assert.True(present || Environment.GetEnvironmentVariable("CI") != "true", $"'{probe}' fails.");
        Assert.SkipUnless(present, $"'{probe}' fails, so a program that this test needs is not installed.");
    }

    private static string Install()
    {
        if (NativeBinary is not null)
        {
            return Path.GetDirectoryName(NativeBinary);
        }

        string folder = Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "path")).FullName;
        string script = Path.Combine(folder, "ceteris");
        File.WriteAllText(script, $"#!/bin/sh\nexec dotnet '{typeof(Ceteris.Cli.App).Assembly.Location}' \"$@\"\n");
        if (!OperatingSystem.IsWindows())
        {
            File.SetUnixFileMode(script, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
        }

        return folder;
    }
}
