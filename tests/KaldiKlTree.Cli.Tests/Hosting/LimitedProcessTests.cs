namespace KaldiKlTree.Cli.Tests.Hosting;

/// <summary>Real limits on any build. <c>scripts/check-limits</c> has those for the native one alone.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class LimitedProcessTests
{
    private const string TreeInfo = "kltree tree-info --verbose=2 expected/recipe.tree";

    [TestCase("NSLOTS=3", "threads: 3;")]
    [TestCase("PBS_JOBID=1 NCPUS=5", "threads: 5;")]
    [TestCase("SLURM_CPUS_ON_NODE=2 SLURM_MEM_PER_CPU=200", "threads: 2; heap: 300 MB")]
    [TestCase("prlimit --rss=419430400", "threads: 32; heap: 300 MB")]
    public void Any_command_keeps_to_what_the_job_was_given(string job, string said) =>
        Assert.That(InSample($"DOTNET_PROCESSOR_COUNT=32 {job} {TreeInfo}").Succeeded().Error, Does.Contain(said));

    [Test]
    public void A_small_stack_does_no_harm() => Assert.That(
        InSample($"prlimit --stack=131072 {TreeInfo}").Succeeded().Output,
        Is.EqualTo(File.ReadAllText(TestPaths.Corpus("prompts", "expected/recipe.info"))));

    [Test]
    public void Too_few_open_files_are_named_with_a_number_that_is_enough()
    {
        string message = InSample($"prlimit --nofile=31 {TreeInfo}").Failed();
        Assert.That(message, Does.StartWith("'ulimit -n' allows 31 open files; raise it to at least "));
        InSample($"prlimit --nofile={message.Split(' ')[^1]} {TreeInfo}").Succeeded();
    }

    private static RunResult InSample(string script) => KlTree.Shell(script, TestPaths.Corpus("prompts"));
}
