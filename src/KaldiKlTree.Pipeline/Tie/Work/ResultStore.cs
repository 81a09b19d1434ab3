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

    public IEnumerable<int> JobsOf(string stage) => Enumerable.Range(1, fingerprints[stage].Length);

    public string FolderOf(string stage) => Path.Combine(Path.GetDirectoryName(runFolder)!, stage);

    public string FolderOf(string stage, int job) =>
        Path.Combine(FolderOf(stage), $"{job}-{fingerprints[stage][job - 1]}");

    public string PathOf(string stage, int job, string file) => Path.Combine(FolderOf(stage, job), file);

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

    /// <summary>A fingerprint of all that a finished stage has made.</summary>
    public string ContentOf(string stage) => Fingerprint.Of(JobsOf(stage).Select(job =>
        Manifest.Verify(FolderOf(stage, job))
        ?? throw new KlTreeException($"{FolderOf(stage, job)} was changed during the run; run the command again")));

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
