using System.Runtime.InteropServices;

namespace Ceteris.Cli;

/// <summary>
/// Asks Linux to back the heap with pages of 2 MB, which many systems do only when asked. Handing out fresh memory 4 KB at a time
/// can take a quarter of the time on a large panel.
/// </summary>
internal static class HugePages
{
    private const int Advice = 14;
    private const long PageSize = 2 << 20, Reach = 64L << 30;

    /// <summary>The collector reserves one range for its heap and fills it upwards. The advice is a hint, so it may well fail.</summary>
    public static void Ask()
    {
        if (OperatingSystem.IsLinux() && Environment.Is64BitProcess)
        {
            long inHeap = Marshal.UnsafeAddrOfPinnedArrayElement(GC.AllocateArray<byte>(1, pinned: true), 0);
            _ = madvise((nint)(inHeap / PageSize * PageSize), unchecked((nint)Reach), Advice);
        }
    }

    [DllImport("libc")]
    private static extern int madvise(nint start, nint length, int advice);
}
