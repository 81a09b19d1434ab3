using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// The folder of intermediate results, held by one run at a time:
/// <code>
/// lock, owner                held while a run lasts, and by whom: the RunLock
/// finished                   there if the last run came to its end
/// run-ID/                    this run's plans and scripts, and results in the making
/// STAGE/JOB-FINGERPRINT/     a result
/// sum-to-N/, tally-to-N/     until all jobs are added up, the results for the first N
/// </code>
/// Jobs of a killed run may live on. They cannot reach the output directory, their results are named for the inputs
/// that they were given, and they stop when the next run removes their <c>run-ID</c>.
/// </summary>
internal sealed class WorkDirectory : IDisposable
{
    public const string Name = "kltree-work";

    private const string RunPrefix = "run-";

    private readonly RunLock _lock;
    private readonly IDisposable _cleanup;

    /// <exception cref="KlTreeException">Another run holds the folder, or it cannot be written.</exception>
    public WorkDirectory(string outputDirectory, FileWait wait, RunContext context)
    {
        Root = Path.Combine(outputDirectory, Name);
        RunFolder = Path.Combine(Root, $"{RunPrefix}{Guid.NewGuid():N}");
        OutputFolder.Create(Root);
        _lock = new RunLock(Root, wait, context);
        _cleanup = Cleanup.Register(RemoveRunFolders);
        try
        {
            // First, since on a full disk it makes room for the rest.
            RemoveRunFolders();
            OutputFolder.Create(RunFolder);
            LastRunFinished = File.Exists(FinishedFile);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public string Root { get; }

    public string RunFolder { get; }

    public bool LastRunFinished { get; }

    private string FinishedFile => Path.Combine(Root, "finished");

    /// <summary>Whether some run into an output directory has come as far as a stage.</summary>
    public static bool HasResultsOf(string outputDirectory, string stage) =>
        Directory.Exists(Path.Combine(outputDirectory, Name, stage));

    /// <summary>Marks the start of the work.</summary>
    /// <param name="afresh">Whether to forget all earlier results.</param>
    public void Begin(bool afresh)
    {
        if (afresh)
            Files.RemoveFolders(Directory.GetDirectories(Root).Where(folder => folder != RunFolder));
        File.Delete(FinishedFile);
    }

    /// <summary>The size of all results.</summary>
    public long MeasureBytes() => new DirectoryInfo(Root).EnumerateDirectories()
        .Where(folder => !folder.Name.StartsWith(RunPrefix, StringComparison.Ordinal))
        .SelectMany(folder => folder.EnumerateFiles("*", SearchOption.AllDirectories))
        .Sum(file => file.Length);

    public void Finish() => Files.Write(FinishedFile, _ => { });

    public void Dispose()
    {
        RemoveRunFolders();
        _cleanup.Dispose();
        _lock.Dispose();
    }

    private void RemoveRunFolders() =>
        IoErrors.Ignore(() => Files.RemoveFolders(Directory.GetDirectories(Root, $"{RunPrefix}*")));
}
