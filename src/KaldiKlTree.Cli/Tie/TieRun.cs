using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Cli.Tie.Inputs;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tie;

/// <summary>What the stages share, in the process that leads a run or in one that does a job for it.</summary>
internal sealed record TieRun(TieSettings Settings, TieInputs Inputs, Results Results, IoOptions Io, Log Log)
{
    public int Threads => Settings.Tree.Threads;
}
