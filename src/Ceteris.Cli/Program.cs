using System.Runtime.InteropServices;
using Ceteris.Cli;
using Ceteris.Cli.Output;

HugePages.Ask();
using var interrupt = new CancellationTokenSource();
using PosixSignalRegistration onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Stop);
using PosixSignalRegistration onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Stop);
using PosixSignalRegistration onHangUp = PosixSignalRegistration.Create(PosixSignal.SIGHUP, Stop);
using PosixSignalRegistration onQuit = PosixSignalRegistration.Create(PosixSignal.SIGQUIT, Stop);
return App.Run(args, Terminal.OfProcess(), interrupt.Token);

// Work stops at its next check. If it is stuck, say waiting for input, the process ends anyway.
void Stop(PosixSignalContext signal)
{
    signal.Cancel = true;
    interrupt.Cancel();
    new Thread(() =>
    {
        Thread.Sleep(TimeSpan.FromSeconds(0.6));
        Environment.Exit(App.Interrupted);
    })
    { IsBackground = true }.Start();
}
