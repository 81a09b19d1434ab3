using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie;

/// <summary>What the stages share, in the process that leads a run or in one that does a job for it.</summary>
internal sealed record TieRun(TieSettings Settings, TieInputs Inputs, ResultStore Results, RunContext Context)
{
    public IoOptions Io => Context.Io;

    public int Threads => Context.Threads;

    /// <summary>The summed statistics of each fold, if this process has made them and holds them in memory.</summary>
    public StatisticsTable[]? Tables { get; set; }
}
