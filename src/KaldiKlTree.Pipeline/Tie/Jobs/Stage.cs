using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Jobs;

/// <summary>What a stage's jobs ask of a machine, which decides where and how many at a time they run.</summary>
internal enum JobSize
{
    /// <summary>Not worth a launch: they run in the process that leads the run.</summary>
    InProcess,

    /// <summary>One core each.</summary>
    OneCore,

    /// <summary>All the cores and the memory that there are.</summary>
    WholeMachine,
}

/// <summary>A step of <c>tie</c>: jobs that are independent of each other, and each fill one folder.</summary>
/// <param name="name">The name of its results and logs.</param>
/// <param name="activity">The label of its progress bar.</param>
/// <param name="size">What a job needs.</param>
internal abstract class Stage(string name, string activity, JobSize size)
{
    public string Name => name;

    public string Activity => activity;

    public virtual JobSize JobSize => size;

    /// <summary>Whether a job draws its own progress bar, which says more than a count of jobs.</summary>
    public virtual bool ShowsProgress => false;

    /// <summary>For each job, a fingerprint of all that its result depends on. Earlier stages have finished.</summary>
    public abstract string[] Fingerprints();

    /// <summary>Does one job, in whichever process. It writes nowhere but in the folder.</summary>
    public abstract void Run(int job, string folder);

    /// <summary>The fingerprints of so many jobs that all depend on the same.</summary>
    protected static string[] ForEach(int jobs, params IEnumerable<string?> inputs) =>
        [.. Enumerable.Repeat(Fingerprint.Of(inputs), jobs)];
}
