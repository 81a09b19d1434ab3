using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Cli.Hosting;

return Startup.Run(() =>
{
    var application = new Application(AllCommands.Create(), StandardStreams.OfProcess(), args);
    Crashes.ReportThrough(application);
    using var signals = new Signals(application);
    return signals.Finish(application.Run());
});
