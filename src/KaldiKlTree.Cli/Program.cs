using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

// 'ulimit -s' holds only for the first thread, so under a small one the program moves to another.
int status = Failure.Failed;
if (ProcessLimits.Read().StackBytes < ResourceLimits.StackBytes && Workers.TryStart(Run) is { } roomier)
    roomier.Join();
else
    Run();
return status;

void Run()
{
    var application = new Application(AllCommands.Create(), StandardStreams.OfProcess(), args);

    // Such as a thread that the runtime needs for itself and is refused. It would abort, and leave a core file.
    AppDomain.CurrentDomain.UnhandledException += (_, unhandled) =>
    {
        int failed = application.Report((Exception)unhandled.ExceptionObject);
        Cleanup.AbortAll();
        Environment.Exit(failed);
    };

    using var signals = new Signals(application);
    status = signals.Finish(application.Run());
}
