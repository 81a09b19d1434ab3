using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// What the jobs of one run make. A result is a folder that is named for the fingerprint of its inputs, appears by
/// one rename, and holds a <see cref="Manifest"/>. Jobs count from 1.
/// </summary>
/// <param name="runFolder">The <see cref="WorkDirectory.RunFolder"/>.</param>
/// <param name="fingerprints">For each stage reached so far, the fingerprint of each job.</param>
internal sealed class ResultStore(string runFolder, Dictionary<string, string[]> fingerprints)
{
    public Dictionary<string, string[]> Fingerprints => fingerprints;

    /// <summary>Whether results come from other machines, so that each file is looked for before its use.</summary>
    public bool MayBeLate { get; init; }

    private string Root => Path.GetDirectoryName(runFolder)!;

    public IEnumerable<int> JobsOf(string stage) => Enumerable.Range(1, fingerprints[stage].Length);

    public string FolderOf(string stage) => Path.Combine(Root, stage);

    public string FolderOf(string stage, int job) =>
        Path.Combine(FolderOf(stage), $"{job}-{fingerprints[stage][job - 1]}");

    /// <exception cref="LateResultException">Results <see cref="MayBeLate"/>, and this file is.</exception>
    public string PathOf(string stage, int job, string file)
    {
        string folder = FolderOf(stage, job), path = Path.Combine(folder, file);
        bool isLate = MayBeLate && Manifest.Verify(folder, name => name == file) is null;
        return isLate ? throw new LateResultException(stage, job, path) : path;
    }

    /// <summary>A place for a file that is no result, and goes at the end of the run.</summary>
    public string ScratchPath(string file) => Path.Combine(runFolder, file);

    /// <summary>The names of the folders in the work directory, whichever run has made them.</summary>
    public IEnumerable<string> StagesOnDisk() => new DirectoryInfo(Root).GetDirectories().Select(folder => folder.Name);

    /// <summary>Removes all results of a stage.</summary>
    public void Remove(string stage) => Files.RemoveFolders(FolderOf(stage));

    /// <summary>Removes the results of some jobs.</summary>
    public void Remove(string stage, IEnumerable<int> jobs) =>
        Files.RemoveFolders(jobs.Select(job => FolderOf(stage, job)).Where(Directory.Exists));

    /// <summary>Removes a stage's results, and the stage from those that the run has reached.</summary>
    public void Forget(string stage)
    {
        fingerprints.Remove(stage);
        Remove(stage);
    }

    /// <summary>The file of that name in the result of each job.</summary>
    public IEnumerable<string> PathsOf(string stage, string file) =>
        JobsOf(stage).Select(job => PathOf(stage, job, file));

    /// <summary>Says which results a stage is to have, and removes those that other inputs led to.</summary>
    public void Expect(string stage, string[] fingerprintOfEachJob)
    {
        fingerprints[stage] = fingerprintOfEachJob;
        IEnumerable<string> wanted = JobsOf(stage).Select(job => FolderOf(stage, job));
        if (Directory.Exists(FolderOf(stage)))
            Files.RemoveFolders(Directory.GetDirectories(FolderOf(stage)).Except(wanted));
    }

    /// <summary>The jobs whose results are absent, or no longer as they were left.</summary>
    public int[] Missing(string stage) => Missing(stage, JobsOf(stage));

    /// <summary>Likewise among some of the jobs.</summary>
    public int[] Missing(string stage, IEnumerable<int> jobs) =>
        [.. jobs.Where(job => Manifest.Verify(FolderOf(stage, job)) is null)];

    /// <summary>How many of the jobs have a result, whole or not.</summary>
    /// <remarks>It lists the folder, since a file system may remember that a name was looked for in vain.</remarks>
    public int CountListed(string stage, IEnumerable<int> jobs)
    {
        HashSet<string> listed = [];
        IoErrors.Ignore(() => listed.UnionWith(Directory.EnumerateDirectories(FolderOf(stage))));
        return jobs.Count(job => listed.Contains(FolderOf(stage, job)));
    }

    /// <summary>A fingerprint of all that a finished stage has made, or of the files with some names.</summary>
    public string ContentOf(string stage, Func<string, bool>? isChosen = null) => Fingerprint.Of(
        JobsOf(stage).Select(job => FolderOf(stage, job)).Select(folder => Manifest.Verify(folder, isChosen)
            ?? throw new KlTreeException($"{folder} was changed during the run; run the command again")));

    /// <summary>Has a job fill a new folder, which becomes its result if the job returns.</summary>
    public void Make(string stage, int job, Action<string> fill)
    {
        // A scheduler may start a job a second time while the first lives on, so each attempt has a folder.
        string draft = Path.Combine(runFolder, $"{stage}-{job}-{Guid.NewGuid():N}"), result = FolderOf(stage, job);
        using IDisposable cleanup = Cleanup.Register(() => Files.RemoveFolders(draft));
        try
        {
            OutputFolder.Create(draft);
            fill(draft);
            Manifest.Write(draft);
            OutputFolder.Create(FolderOf(stage));
            Cleanup.Uninterrupted(() => Install(draft, result));
        }
        finally
        {
            Files.RemoveFolders(draft);
        }
    }

    private static bool Install(string draft, string result)
    {
        // Another attempt that has got there first made the same thing, and it may already be in use.
        if (Manifest.Verify(result) is not null)
            return false;

        Files.RemoveFolders(result);
        try
        {
            Directory.Move(draft, result);
            return true;
        }
        catch (IOException) when (Manifest.Verify(result) is not null)
        {
            return false;
        }
    }
}
