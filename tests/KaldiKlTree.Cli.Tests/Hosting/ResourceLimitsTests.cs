using KaldiKlTree.Cli.Hosting;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Cli.Tests.Hosting;

internal sealed class ResourceLimitsTests
{
    [TestCase("", "unlimited", null, null)]
    [TestCase("SLURM_CPUS_ON_NODE=4 SLURM_MEM_PER_CPU=512", "unlimited", 4, 2048)]
    [TestCase("SLURM_CPUS_ON_NODE=2 SLURM_MEM_PER_NODE=300", "1048576000", 2, 300)]
    [TestCase("SLURM_MEM_PER_NODE=0", "104857600", null, 100)]
    [TestCase("NSLOTS=3", "unlimited", 3, null)]
    public void The_least_of_the_schedulers_limits_holds(string variables, string dataLimit, int? cores, int? megabytes)
    {
        Dictionary<string, string> values = variables.Split(' ', StringSplitOptions.RemoveEmptyEntries)
            .Select(pair => pair.Split('=')).ToDictionary(pair => pair[0], pair => pair[1]);
        string[] limits = ["Max file size    5    5    bytes", $"Max data size    {dataLimit}    unlimited    bytes"];
        var granted = ResourceLimits.From(values.GetValueOrDefault, new ProcessLimits(limits));
        Assert.That(granted, Is.EqualTo(new ResourceLimits(cores, (long?)megabytes << 20)));
    }
}
