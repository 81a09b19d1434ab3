namespace KaldiKlTree.Cli.Tests.Setup;

public sealed class LinkTests
{
    [Test]
    public void The_printed_line_makes_Kaldis_names_run_ours()
    {
        using var folder = new TempFolder();
        File.CreateSymbolicLink(folder["data"], TestPaths.Corpus("prompts"));
        const string Script = """
            kltree link "it's a \$folder" >/dev/null && eval "$(kltree link "it's a \$folder")" && ls it* && cd data &&
            compile-questions lang/topo 'cat inputs/questions.int|' - | cmp - expected/tri.qst
            """;

        Assert.That(KlTree.Shell(Script, folder.Root).Succeeded().Output.Split('\n')[..^1], Is.EqualTo(
        [
            "acc-tree-stats", "build-tree", "build-tree-two-level", "cluster-phones", "compile-questions",
            "gmm-init-model", "sum-tree-stats",
        ]));
    }

    [Test]
    public void Another_program_is_never_replaced([Values] bool throughSymbolicLink)
    {
        using var folder = new TempFolder();
        string program = folder.Write(throughSymbolicLink ? "kaldi" : "build-tree", "\u007FELF");
        if (throughSymbolicLink)
            File.CreateSymbolicLink(folder["build-tree"], program);

        Assert.That(KlTree.Run("link", folder.Root).Failed(), Does.Contain("build-tree: exists"));
        Assert.That(File.ReadAllText(program), Is.EqualTo("\u007FELF"));
        Assert.That(folder["acc-tree-stats"], Does.Not.Exist);
    }
}
