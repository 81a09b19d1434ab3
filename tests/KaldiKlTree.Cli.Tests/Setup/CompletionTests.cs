namespace KaldiKlTree.Cli.Tests.Setup;

public sealed class CompletionTests
{
    [TestCase("kltree build", "build-tree build-tree-two-level")]
    [TestCase("scripts/kltree  comple", "completion")]
    [TestCase("kltree help li", "link")]
    [TestCase("kltree --v", "--version")]
    [TestCase("kltree completion ", "bash fish zsh")]
    [TestCase("kltree report --co", "--compare= --config=")]
    [TestCase("kltree report --criterion=", "--criterion=entropy --criterion=full-gaussian --criterion=gaussian "
        + "--criterion=kl --criterion=overlap --criterion=reverse-kl --criterion=symmetric-kl")]
    [TestCase("kltree copy-tree a --bin", "--binary")]
    [TestCase("kltree copy-tree --binary=", "--binary=false --binary=true")]
    [TestCase("kltree copy-tree ", "")]
    public void A_line_is_completed(string line, string words) => Assert.That(
        KlTree.Run("complete", "--", line).Succeeded().Output.ReplaceLineEndings(" ").Trim(), Is.EqualTo(words));

    [TestCase("kltree report --stat", "--stats=|")]
    [TestCase("kltree report --criterion=sy", "symmetric-kl |")]
    public void Bash_gets_the_part_of_the_word_that_it_replaces(string line, string replies)
    {
        const string Script = """
            bash -c '. <(kltree completion bash); COMP_LINE=$LINE COMP_POINT=${#LINE}
                _kltree kltree; printf "%s|" "${COMPREPLY[@]}"'
            """;
        Assert.That(KlTree.Shell(Script, Path.GetTempPath(), ("LINE", line)).Succeeded().Output, Is.EqualTo(replies));
    }

    [Test]
    public void An_unknown_shell_is_a_wrong_call() =>
        Assert.That(KlTree.Run("completion", "csh").Failed(2), Does.Contain("'csh'").And.Contain("zsh"));
}
