namespace KaldiKlTree.Cli.Tests.Models;

internal sealed class ModelCommandTests
{
    private static readonly string ChainModel = Prompts("chain/mono.mdl");
    private static readonly string MonoModel = Prompts("ali/final.mdl"), Alignments = $"ark:{Prompts("ali/ali.1.gz")}";
    private static readonly string TiedModel =
        Prompts("expected/recipe.mdl"), TiedTree = Prompts("expected/recipe.tree");

    [TestCase("expected/recipe.tree", "lang/topo", "expected/recipe.mdl")]
    [TestCase("chain/mono.tree", "chain/topo", "chain/mono.mdl")]
    public void The_transition_model_of_a_tree_is_the_one_that_Kaldi_made(
        string tree, string topology, string expected) =>
        Assert.That(
            KlTree.Run("make-transition-model", Prompts(tree), Prompts(topology), "-").Succeeded().OutputBytes,
            Is.EqualTo(File.ReadAllBytes(Prompts(expected))).AsCollection);

    [Test]
    public void A_tree_of_another_topology_is_refused_with_both_files() => Assert.That(
        KlTree.Run("make-transition-model", Prompts("chain/mono.tree"), Prompts("lang/topo"), "-").Failed(),
        Does.Contain("mono.tree and ").And.Contain("topo: the tree has no pdf for state 2 of phone 1"));

    [Test]
    public void Arguments_in_the_wrong_order_are_recognised() => Assert.That(
        KlTree.Run("convert-ali", MonoModel, TiedTree, TiedModel, Alignments, "ark:-").Failed(),
        Does.Contain("expected a model").And.Contain("found a tree"));

    [TestCase("ali/final.mdl", "expected/recipe.tree")]
    [TestCase("expected/recipe.mdl", "ali/tree")]
    [TestCase("expected/recipe.mdl", "expected/unmerged.tree")]
    public void A_model_of_another_tree_is_refused_and_nothing_is_written(string model, string tree)
    {
        using var folder = new TempFolder();

        string error = KlTree.Run(
            "convert-ali", MonoModel, Prompts(model), Prompts(tree), Alignments, $"ark:{folder["out"]}").Failed();

        Assert.That(error, Does.Contain(" pdfs").And.Contain("give the tree that the model was made from"));
        Assert.That(Directory.GetFiles(folder.Root), Is.Empty);
    }

    [Test]
    public void An_id_of_another_model_is_refused_with_key_and_frame(
        [Values("ali-to-pdf", "ali-to-phones")] string command) =>
        Assert.That(
            KlTree.RunWithInput([.. "utt 1 99999\n"u8], command, MonoModel, "ark:-", "ark,t:-").Failed(),
            Does.Contain("key 'utt': frame 1 has transition id 99999"));

    [Test]
    public void A_cut_off_alignment_is_left_out_with_a_warning()
    {
        RunResult result = ConvertChain("whole 2 1 4\ncut 2 1 3\n").Succeeded();

        Assert.That(result.Output, Is.EqualTo("whole 2 1 4 \n"));
        Assert.That(result.Warnings, Has.One.Items.And.One.Contains("key 'cut' is left out"));
    }

    [TestCase("cut 1\n", "none of the 1 alignments")]
    [TestCase("", "found an empty table")]
    public void Converting_nothing_is_an_error(string input, string message) =>
        Assert.That(ConvertChain(input).Failed(), Does.Contain(message));

    // The chain model's phone p has the self-loop 2p − 1 and the forward transition 2p.
    [TestCase("--per-frame=false", "ark,t:-", "utt 1 2 2 \n")]
    [TestCase("--per-frame", "ark,t:-", "utt 1 1 1 2 2 2 \n")]
    [TestCase("--write-lengths", "ark,t:-", "utt 1 3 ; 2 1 ; 2 2 \n")]
    [TestCase("--ctm-output", "-", "utt 1 0.000 0.030 1\nutt 1 0.030 0.010 2\nutt 1 0.040 0.020 2\n")]
    public void Phones_come_in_each_form(string option, string output, string expected) => Assert.That(
        KlTree.RunWithInput(
            [.. "utt 2 1 1 4 4 3\n"u8], "ali-to-phones", option, ChainModel, "ark:-", output)
            .Succeeded().Output,
        Is.EqualTo(expected));

    [Test]
    public void Two_forms_of_phones_at_once_are_a_wrong_call() => Assert.That(
        KlTree.Run("ali-to-phones", "--per-frame", "--write-lengths", MonoModel, Alignments, "ark:-").Failed(2),
        Does.Contain("give one of them"));

    [Test]
    public void Questions_may_name_the_phones_of_the_lang_directory()
    {
        byte[] Compile(ReadOnlySpan<byte> sets) =>
            KlTree.RunWithInput([.. sets], "compile-questions", Prompts("lang/topo"), "-", "-").Succeeded().OutputBytes;

        Assert.That(Compile("AA_B SIL\r\n\r\nAA_E\t"u8), Is.EqualTo(Compile("1 6\n7\n"u8)));
    }

    private static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    private static RunResult ConvertChain(string alignments) => KlTree.RunWithInput(
        System.Text.Encoding.ASCII.GetBytes(alignments),
        ["convert-ali", ChainModel, ChainModel, Prompts("chain/mono.tree"), "ark:-", "ark,t:-"]);
}
