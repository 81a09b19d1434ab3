namespace KaldiKlTree.Cli.Tests.Robustness;

/// <summary>Runs that are stopped from outside, through the program as a process of its own.</summary>
internal sealed class NothingLostTests
{
    private static readonly string Features = TestPaths.TestData("prompts/feats/1.ark");

    private TempFolder _folder = null!;

    private IEnumerable<string?> Files => Directory.GetFileSystemEntries(_folder.Root).Select(Path.GetFileName);

    [SetUp]
    public void CreateFolder() => _folder = new TempFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [TestCase("ark:full", "full: cannot write: no space left on device")]
    [TestCase("ark:- >full", "standard output: cannot write: no space left on device")]
    public void A_full_disk_is_a_failure_and_leaves_the_other_outputs(string output, string expected)
    {
        Assume.That("/dev/full", Does.Exist);
        File.CreateSymbolicLink(_folder["full"], "/dev/full");
        _folder.Write("lengths", "old");

        Assert.That(
            Shell($"kltree copy-feats --write-num-frames=ark:lengths ark:$in {output}").Failed(),
            Is.EqualTo(expected));
        Assert.That(File.ReadAllText(_folder["lengths"]), Is.EqualTo("old"));
        Assert.That(Files, Is.EquivalentTo(new[] { "full", "lengths" }));
    }

    [Test]
    public void A_file_that_outgrows_its_quota_leaves_the_earlier_one()
    {
        _folder.Write("out", "old");

        // The JIT's double mapping of code counts as a file too.
        RunResult run =
            Shell("trap '' XFSZ; ulimit -f 100; DOTNET_EnableWriteXorExecute=0 kltree copy-feats ark:$in ark:out");

        Assert.That(run.Failed(), Is.EqualTo("out: cannot write: the file is too large"));
        Assert.That(File.ReadAllText(_folder["out"]), Is.EqualTo("old"));
        Assert.That(Files, Is.EqualTo(new[] { "out" }));
    }

    [Test]
    public void A_closed_standard_output_ends_the_run_quietly()
    {
        RunResult run = Shell("{ kltree copy-feats ark:$in ark:-; echo $? >status; } | head -c 1; exit $(cat status)");

        Assert.That(run.Status, Is.EqualTo(141));
        Assert.That(run.Error, Does.Not.Contain("ERROR"));
    }

    [Test]
    public void An_output_command_that_stops_reading_is_a_failure() => Assert.That(
        Shell("kltree copy-feats ark:$in 'ark:|head -c 1'").Failed(), Does.StartWith("command 'head -c 1'"));

    [TestCase("INT", 130)]
    [TestCase("TERM", 143)]
    public void A_signal_ends_our_children_and_leaves_the_earlier_output(string signal, int status)
    {
        _folder.Write("out", "old");
        string producer = $"cd {_folder.Root}; cat '{Features}'; sleep 600 & echo $! >pid.new; mv pid.new pid; wait |";
        using TestProcess process = KlTree.Start("copy-feats", $"ark:{producer}", $"ark:{_folder["out"]}");
        process.WaitUntil(() => File.Exists(_folder["pid"]));

        process.Signal(signal);

        // The wait ends only when the grandchild has let go of the standard error that it shares.
        Assert.That(process.Wait().Status, Is.EqualTo(status));
        Assert.That(File.ReadAllText(_folder["out"]), Is.EqualTo("old"));
        Assert.That(Files, Is.EquivalentTo(new[] { "out", "pid" }));
    }

    [Test]
    public void A_killed_run_leaves_nothing_under_the_outputs_name()
    {
        using TestProcess process = KlTree.Start("copy-feats", "ark:-", $"ark:{_folder["out"]}");
        process.Input.Write(File.ReadAllBytes(Features));

        process.Signal("KILL");
        process.Wait();

        Assert.That(Files, Has.All.StartWith(".kltree-"));
    }

    [Test]
    public void An_archive_may_be_converted_in_place()
    {
        File.Copy(TestPaths.TestData("formats/cm.ark"), _folder["a"]);

        KlTree.Run("copy-feats", $"ark:{_folder["a"]}", $"ark:{_folder["a"]}").Succeeded();

        Assert.That(
            File.ReadAllBytes(_folder["a"]),
            Is.EqualTo(File.ReadAllBytes(TestPaths.TestData("formats/cm.decoded.ark"))));
    }

    [Test]
    public void Redirected_output_goes_between_that_of_others([Values("-", "/dev/stdout", "/dev/fd/1")] string name)
    {
        Shell($"{{ echo before; echo a 1 | kltree copy-int-vector ark:- ark,t:{name}; echo after; }} >out").Succeeded();

        Assert.That(File.ReadAllText(_folder["out"]), Is.EqualTo("before\na 1 \nafter\n"));
    }

    [Test]
    public void A_strangers_script_runs_nothing_when_pipes_are_off()
    {
        string script = _folder.Write("a.scp", $"a touch {_folder["ran"]}|\n");

        string message = KlTree.Run("copy-feats", "--allow-pipes=false", $"scp:{script}", "ark:-").Failed();

        Assert.That(message, Does.Contain("line 1: will not run the command"));
        Assert.That(Files, Is.EqualTo(new[] { "a.scp" }));
    }

    private RunResult Shell(string script) =>
        KlTree.Shell(script.Replace("$in", "\"$in\""), _folder.Root, ("in", Features));
}
