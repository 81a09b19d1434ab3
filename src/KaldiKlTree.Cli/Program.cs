using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Cli.Hosting;

var application = new Application(AllCommands.Create(), StandardStreams.OfProcess(), args);
using var signals = new Signals(application);
return signals.Finish(application.Run());
