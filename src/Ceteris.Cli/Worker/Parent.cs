using System.Diagnostics;
using System.Runtime.InteropServices;

namespace Ceteris.Cli.Worker;

/// <summary>
/// Ends this process when its parent has ended. The end of the input does not show that while work is under way, or while a fork of
/// the parent holds the pipe open.
/// </summary>
internal static class Parent
{
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(0.25);

    /// <param name="id">The parent's id, without which Windows cannot watch it.</param>
    public static void Follow(int? id)
    {
        if (id is not null || !OperatingSystem.IsWindows())
        {
            int parent = id ?? getppid();
            new Thread(() =>
            {
                Await(parent);
                Environment.Exit(App.Interrupted);
            })
            { IsBackground = true }.Start();
        }
    }

    private static void Await(int id)
    {
        // On Unix an orphan gets a new parent at once, even while nobody has collected the old one.
        if (!OperatingSystem.IsWindows() && getppid() == id)
        {
            while (getppid() == id)
            {
                Thread.Sleep(Pause);
            }

            return;
        }

        try
        {
            using var process = Process.GetProcessById(id);
            process.WaitForExit();
        }
        catch (ArgumentException)
        {
            // It has ended already.
        }
    }

    [DllImport("libc")]
    private static extern int getppid();
}
