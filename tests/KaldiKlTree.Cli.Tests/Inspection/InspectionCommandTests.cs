using System.Globalization;

namespace KaldiKlTree.Cli.Tests.Inspection;

internal sealed class InspectionCommandTests
{
    private const string OneStateTopology =
        "<Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones> <State> 0 <PdfClass> 0 <Transition> 0 0.5 "
        + "<Transition> 1 0.5 </State> <State> 1 </State> </TopologyEntry> </Topology>";

    [Test]
    public void Seen_tied_states_have_as_many_frames_for_each_pdf_as_the_converted_alignments()
    {
        using var folder = new TempFolder();
        string model = Prompts("expected/recipe.mdl"), tree = Prompts("expected/recipe.tree");
        KlTree.Run(
            "convert-ali",
            Prompts("ali/final.mdl"),
            model,
            tree,
            $"ark:{Prompts("ali/ali.1.gz")}",
            $"ark:{folder["ali"]}").Succeeded();
        string pdfs = KlTree.Run("ali-to-pdf", model, $"ark:{folder["ali"]}", "ark,t:-").Succeeded().Output;

        string[] rows = TiedStates(folder, tree).Succeeded().Output.TrimEnd().Split('\n');

        Assert.That(rows[0], Is.EqualTo("phone_0,phone_1,phone_2,pdf_class,pdf_id,name,frames"));
        Assert.That(rows, Has.One.StartsWith(",1,,0,0,SIL,"));
        Assert.That(
            rows[1..].Select(row => row.Split(',')).GroupBy(
                row => row[4], row => int.Parse(row[6], CultureInfo.InvariantCulture))
                .Select(pdf => KeyValuePair.Create(pdf.Key, pdf.Sum())),
            Is.EquivalentTo(
                pdfs.Split('\n').SelectMany(line => line.TrimEnd().Split(' ').Skip(1)).CountBy(pdf => pdf)));
    }

    [Test]
    public void Statistics_of_another_width_are_refused()
    {
        using var folder = new TempFolder();

        Assert.That(
            TiedStates(folder, Prompts("ali/tree")).Failed(),
            Does.Contain("--context-width=1").And.Contain("statistics have width 3"));
    }

    [Test]
    public void A_drawing_quotes_names_that_are_no_words_and_marks_the_query()
    {
        using var folder = new TempFolder();
        string phones = folder.Write("phones.txt", "<eps> 0\na 1\n\"@ 2\n");
        string tree =
            folder.Write("tree", "ContextDependency 2 1 ToPdf TE 0 3 ( NULL CE 0 CE 1 ) EndContextDependency");

        Assert.That(KlTree.Run("draw-tree", "--query=0/a/a", phones, tree).Succeeded().Output, Is.EqualTo($$"""
            digraph EventMap {
            0[label="Ctx Position 0 = ?", color=red, penwidth=3];
            {{'\t'}}0 -> 1 [label=a, color=red, penwidth=3];
            1[shape=doublecircle, label=0,color=red, penwidth=3];
            {{'\t'}}0 -> 2 [label="\"@", color=black, penwidth=1];
            2[shape=doublecircle, label=1,color=black, penwidth=1];
            }

            """));
    }

    [TestCase("0/SIL", "a pdf class and then 3 phones")]
    [TestCase("0/SIL/XX/SIL", "'XX' is not among")]
    public void A_wrong_query_is_a_wrong_call(string query, string message) => Assert.That(
        KlTree.Run("draw-tree", $"--query={query}", Prompts("lang/phones.txt"), Prompts("expected/recipe.tree"))
            .Failed(2),
        Does.Contain(message));

    [Test]
    public void A_chain_of_100000_splits_is_drawn_listed_and_converted_to()
    {
        const int Depth = 100_000;
        using var folder = new TempFolder();
        string splits = string.Concat(Enumerable.Range(0, Depth).Select(pdf => $"SE 0 [ 1 ] {{ CE {pdf} "));
        string ends = string.Concat(Enumerable.Repeat("} ", Depth));
        string tree =
            folder.Write("tree", $"ContextDependency 2 1 ToPdf {splits}CE {Depth} {ends}EndContextDependency");
        string phones =
            folder.Write("phones.txt", "<eps> 0\na 1\nb 2\n"), topology = folder.Write("topo", OneStateTopology);

        KlTree.Run("make-transition-model", tree, topology, folder["mdl"]).Succeeded();
        byte[] converted = KlTree.RunWithInput(
            [.. "utt 2 2\n"u8], "convert-ali", folder["mdl"], folder["mdl"], tree, "ark:-", "ark:-")
            .Succeeded().OutputBytes;

        Assert.That(
            KlTree.RunWithInput(converted, "ali-to-pdf", folder["mdl"], "ark:-", "ark,t:-").Output,
            Is.EqualTo($"utt {Depth} 0 \n"));
        Assert.That(
            KlTree.Run("tied-states", phones, topology, tree, "-").Output, Does.Contain($"\n2,1,0,{Depth},b-a\n"));
        Assert.That(
            KlTree.Run("draw-tree", phones, tree).Output,
            Does.Contain($"{2 * Depth}[shape=doublecircle, label={Depth},"));
    }

    private static string Prompts(string path) => TestPaths.Corpus("prompts", path);

    private static RunResult TiedStates(TempFolder folder, string tree)
    {
        string features = $"ark:{Prompts("feats/1.ark")}", alignments = $"ark:{Prompts("ali/ali.1.gz")}";
        KlTree.Run(
            "acc-tree-stats",
            "--ci-phones=1:2:3:4:5",
            Prompts("ali/final.mdl"),
            features,
            alignments,
            folder["stats"]).Succeeded();
        return KlTree.Run(
            "tied-states", $"--stats={folder["stats"]}", Prompts("lang/phones.txt"), Prompts("lang/topo"), tree, "-");
    }
}
