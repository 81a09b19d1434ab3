using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.Tests.Hosting;

/// <summary>What only a real process shows.</summary>
[Parallelizable(ParallelScope.All)]
public sealed class ProcessTests
{
    private static readonly string Tree = ShellWords.Quote(TestPaths.TestData("prompts/expected/recipe.tree"));

    [Test]
    public void Within_a_command_a_closed_pipe_ends_its_writer_as_in_a_shell()
    {
        RunResult result = KlTree.Shell(
            "kltree copy-int-vector --verbose=-1 --print-args=false 'ark:yes a 1 | head -n 1 |' ark,t:-",
            TestPaths.Repository);
        Assert.That((result.Succeeded().Output, result.Error), Is.EqualTo(("a 1 \n", "")));
    }

    [TestCase("TERM", 143)]
    [TestCase("HUP", 129)]
    [TestCase("INT", 130)]
    public void A_signal_ends_the_children_and_leaves_the_old_output(string signal, int status)
    {
        using var folder = new TempFolder();
        string output = folder.Write("out.ark", "old");
        using TestProcess process = KlTree.Start(
            "copy-feats",
            $"ark:cat '{TestPaths.TestData("prompts/feats/1.ark")}'; echo $$ >{folder["pid"]}; exec sleep 600|",
            $"ark:{output}");
        process.WaitUntil(() => new FileInfo(folder["pid"]) is { Exists: true, Length: > 0 });

        process.Signal(signal);

        // The wait ends only when the child, which shares standard error, is gone too.
        Assert.That(process.Wait().Failed(status), Is.EqualTo($"stopped by SIG{signal}"));
        Assert.That(File.ReadAllText(output), Is.EqualTo("old"));
        Assert.That(Directory.GetFiles(folder.Root), Is.EquivalentTo([output, folder["pid"]]));
    }

    [Test]
    public void A_full_standard_output_fails_the_run() =>
        Assert.That(Shell($"kltree tree-info {Tree} >/dev/full").Failed(), Does.Contain("no space left"));

    [TestCase("copy-tree $tree -", "--binary=false")]
    [TestCase("copy-int-vector 'ark:echo a 1|' ark:-", "'ark,t:-'")]
    [TestCase("copy-tree --binary=false $tree -", "EndContextDependency")]
    [TestCase("acc-tree-stats absent ark:absent ark:absent -", "--binary=false")]
    [TestCase("sum-tree-stats - absent", "--binary=false")]
    [TestCase("build-tree absent absent absent absent -", "--binary=false")]
    [TestCase("aux-train absent absent absent -", "--binary=false")]
    [TestCase("tie --write-stats=- absent absent ark:absent absent", "--binary=false")]
    [TestCase("copy-feats 'ark:echo a damaged|' ark:-", "'ark,t:-'")]
    public void A_terminal_gets_text_or_the_way_to_ask_for_it(string call, string shown)
    {
        if (Shell("script --version").Status != 0)
            Assert.Ignore("This test needs util-linux's script, which gives a command a terminal.");

        string screen = Shell($"tree={Tree} script -qc {ShellWords.Quote($"kltree {call}")} /dev/null").Output;
        Assert.That(screen, Does.Contain(shown));
        Assert.That(screen.Count(letter => letter == 0), Is.Zero);
    }

    [Test]
    public void A_full_standard_error_does_not() =>
        Assert.That(Shell($"kltree tree-info {Tree} 2>/dev/full").Succeeded().Output, Does.StartWith("num-pdfs"));

    [Test]
    public void Pipes_run_unless_they_are_turned_off()
    {
        string pipe = ShellWords.Quote($"cat {Tree}|");
        Assert.That(Shell($"kltree tree-info {pipe}").Succeeded().Output, Does.StartWith("num-pdfs"));
        Assert.That(Shell($"kltree tree-info --allow-pipes=false {pipe}").Failed(), Does.Contain("turned off"));
    }

    [Test]
    public void The_locale_does_not_change_how_numbers_are_read() => Assert.That(
        Shell("LC_ALL=de_DE.UTF-8 kltree build-tree --thresh=0,5 a b c d e").Failed(2), Does.Contain("found '0,5'"));

    [Test]
    public void Quoted_words_pass_through_a_shell_unchanged()
    {
        string[] words = ["", "it's", "$HOME `id` \\ \" !", "a\nb", "~", "*", "é", "#x", "a=b"];
        Assert.That(
            Shell($"printf '%s\\0' {ShellWords.Join(words)}").Succeeded().Output.Split('\0')[..^1], Is.EqualTo(words));
    }

    private static RunResult Shell(string script) => KlTree.Shell(script, Path.GetTempPath());
}
