using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tests.Hosting;

internal sealed class ResourceLimitsTests
{
    private const int Processors = 32;

    [TestCase("", Processors)]
    [TestCase("SLURM_CPUS_ON_NODE=4", 4)]
    [TestCase("SLURM_CPUS_ON_NODE=64", Processors)]
    [TestCase("SLURM_CPUS_ON_NODE=16;SLURM_STEP_NUM_TASKS=8;SLURM_CPUS_PER_TASK=2", 2)]
    [TestCase("SLURM_CPUS_ON_NODE=16;SLURM_STEP_NUM_TASKS=16", 1)]
    [TestCase("SLURM_CPUS_ON_NODE=16;SLURM_CPUS_PER_TASK=2", 16)]
    [TestCase("NSLOTS=3", 3)]
    [TestCase("NSLOTS=many", Processors)]
    [TestCase("PBS_JOBID=7.head;PBS_NUM_PPN=5", 5)]
    [TestCase("PBS_JOBID=7.head;NCPUS=6", 6)]
    [TestCase("NCPUS=6", Processors)]
    [TestCase("LSB_MCPU_HOSTS=node1 4 node2 2 ;LSB_DJOB_NUMPROC=6", 2)]
    [TestCase("LSB_MCPU_HOSTS=alias 4 other 2", 4)]
    [TestCase("LSB_DJOB_NUMPROC=7", 7)]
    public void Threads_follow_the_scheduler(string variables, int threads) =>
        Assert.That(Limits(variables).Threads(requested: null, Processors), Is.EqualTo(threads));

    [Test]
    public void The_option_overrides_the_scheduler_and_the_processors() =>
        Assert.That(Limits("NSLOTS=1").Threads(requested: 40, Processors), Is.EqualTo(40));

    [TestCase("Max address space 268435456", 8)]
    [TestCase("Max data size 67108864", 2)]
    [TestCase("Max data size 1000", 1)]
    [TestCase("Max open files 48", 3)]
    public void Threads_fit_into_what_the_kernel_allows(string limit, int threads) =>
        Assert.That(Limits("", limit).Threads(requested: 40, Processors), Is.EqualTo(threads));

    [TestCase("", "Max data size unlimited", null, null)]
    [TestCase("SLURM_CPUS_ON_NODE=4;SLURM_MEM_PER_CPU=512", "", "Slurm's --mem-per-cpu", 1536)]
    [TestCase("SLURM_MEM_PER_NODE=400", "Max data size 1048576000", "Slurm's --mem", 300)]
    [TestCase("SLURM_MEM_PER_NODE=250;SLURM_CPUS_ON_NODE=1;SLURM_MEM_PER_CPU=8000", "", "Slurm's --mem-per-cpu", 6000)]
    [TestCase("SLURM_MEM_PER_NODE=0", "Max data size 209715200", "'ulimit -d'", 150)]
    [TestCase("", "Max data size 104857600", "'ulimit -d'", 68)]
    [TestCase("SLURM_MEM_PER_NODE=4000", "Max address space 1048576000", "'ulimit -v'", 750)]
    [TestCase("", "Max resident set 209715200", "'ulimit -m'", 150)]
    [TestCase("SLURM_MEM_PER_NODE=400", "Max resident set 209715200", "Slurm's --mem", 300)]
    public void The_least_memory_holds(string variables, string limit, string? name, int? heapMegabytes)
    {
        MemoryLimit? memory = Limits(variables, limit).Memory;
        Assert.That((memory?.Name, memory?.HeapBytes), Is.EqualTo((name, (long?)heapMegabytes << 20)));
    }

    [Test]
    public void The_heap_is_no_larger_than_the_addresses_reserved_for_it() => Assert.That(
        Limits("", "Max address space 1048576000", heapRange: 500 << 20).Memory?.HeapBytes, Is.EqualTo(500 << 20));

    private static ResourceLimits Limits(string variables, string limit = "", long heapRange = long.MaxValue)
    {
        Dictionary<string, string> values = variables.Split(';', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
        string[] lines = ["Max file size 5 5 bytes", $"{limit} unlimited bytes", "Max open files 1024 4096 files"];
        var scheduler = new SchedulerVariables(values.GetValueOrDefault, host: "node2.cluster");
        return new ResourceLimits(scheduler, new ProcessLimits(lines), heapRange);
    }
}
