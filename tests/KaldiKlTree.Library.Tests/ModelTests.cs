using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Questions;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Library.Tests;

[Parallelizable(ParallelScope.All)]
internal sealed class ModelTests
{
    private static readonly Topology Topology = KaldiFiles.ReadTopology(Prompts("lang/topo"));
    private static readonly SymbolTable Phones = KaldiFiles.ReadSymbols(Prompts("lang/phones.txt"));
    private static readonly TransitionModel Model = KaldiFiles.ReadTransitionModel(Prompts("ali/final.mdl"));

    [Test]
    public void A_topology_shows_the_arcs_of_its_file()
    {
        HmmArc[] usual =
            [new(0, 0, 0.75f, 0), new(0, 1, 0.25f, 0), new(1, 1, 0.75f, 1), new(1, 2, 0.25f, 1), new(2, 2, 0.75f, 2)];
        Topology chain = KaldiFiles.ReadTopology(Prompts("chain/topo"));

        Assert.That(Topology.ArcsOf(6), Is.EqualTo([.. usual, new HmmArc(2, 3, 0.25f, 2)]));
        Assert.That(chain.ArcsOf(6), Is.EqualTo(new HmmArc[] { new(0, 0, 0.5f, 1), new(0, 1, 0.5f, 0) }));
        Assert.That(Topology.PhoneIds.Take(6).Select(Topology.PdfClassCountOf), Is.EqualTo([5, 5, 5, 5, 5, 3]));
        Assert.That(() => Topology.ArcsOf(0), Throws.InstanceOf<ArgumentOutOfRangeException>());
    }

    [Test]
    public void Models_and_topologies_are_written_as_Kaldi_writes_them()
    {
        using var folder = new TempFolder();
        TransitionModel model = KaldiFiles.ReadTransitionModel(Format("transitions.mdl"));
        DecisionTree tree = KaldiFiles.ReadTree(Prompts("expected/recipe.tree"));

        KaldiFiles.WriteTransitionModel(folder["text"], model, binary: false);
        KaldiFiles.WriteTopology(folder["topo"], model.Topology);
        KaldiFiles.WriteTransitionModel(folder["new"], TransitionModel.Create(tree, Topology));

        AssertSameBytes(folder["text"], Format("transitions.txt"));
        AssertSameBytes(folder["new"], Prompts("expected/recipe.mdl"));
        Assert.That(
            File.ReadAllText(Format("transitions.txt")),
            Does.StartWith($"<TransitionModel> \n{File.ReadAllText(folder["topo"])}<Triples>"));
    }

    [Test]
    public void Alignments_split_into_the_phones_that_Kaldi_finds()
    {
        IEnumerable<string> lines =
            from entry in Alignments(Prompts("ali/ali.1.gz"))
            let phones = Model.SplitIntoPhones(entry.Value).Select(phone => $"{phone.Phone} {phone.Length} ")
            select $"{entry.Key} {string.Join("; ", phones)}";

        Assert.That(lines, Is.EqualTo(File.ReadAllLines(Prompts("expected/phones.ali"))));
    }

    [Test]
    public void Each_frames_phone_and_state_lead_through_Kaldis_tree_to_its_pdf()
    {
        DecisionTree tree = KaldiFiles.ReadTree(Prompts("ali/tree"));
        int[] alignment = Alignments(Prompts("ali/ali.1.gz"))["activated"];

        IEnumerable<int> pdfs = Model.PhonesOf(alignment).Zip(
            Model.PdfClassesOf(alignment), (phone, state) => tree.TryGetPdf([phone], state, out int pdf) ? pdf : -1);

        Assert.That(Model.PdfsOf(alignment), Is.EqualTo(pdfs));
        Assert.That(Model.HmmStatesOf(alignment), Is.EqualTo(Model.PdfClassesOf(alignment)));
        Assert.That(() => Model.PdfsOf([Model.TransitionIdCount + 1]), Throws.TypeOf<KlTreeException>());
        Assert.That(() => Model.SplitIntoPhones(alignment.AsSpan(0, 1)), Throws.TypeOf<KlTreeException>());
    }

    [Test]
    public void In_a_chain_model_a_self_loop_has_a_pdf_class_of_its_own_but_no_state()
    {
        TransitionModel chain = KaldiFiles.ReadTransitionModel(Prompts("chain/mono.mdl"));

        // The first phone's self-loop has id 1, and its way out has id 2.
        Assert.That(chain.PdfClassesOf([2, 1, 1]), Is.EqualTo([0, 1, 1]));
        Assert.That(chain.HmmStatesOf([2, 1, 1]), Is.All.Zero);
    }

    [Test]
    public void Names_become_the_numbers_of_Kaldis_lang_directory()
    {
        using var folder = new TempFolder();
        IReadOnlyList<PhoneGroup> roots = KaldiFiles.ReadRoots(Prompts("lang/phones/roots.txt"), Topology, Phones);
        IReadOnlyList<int[]> sets = KaldiFiles.ReadPhoneSets(Prompts("lang/phones/sets.txt"), Phones);

        KaldiFiles.WriteSymbols(folder["phones.txt"], Phones);
        KaldiFiles.WriteRoots(folder["roots.int"], roots);
        KaldiFiles.WritePhoneSets(folder["sets.int"], sets);

        AssertSameBytes(folder["phones.txt"], Prompts("lang/phones.txt"));
        AssertSameBytes(folder["roots.int"], Prompts("lang/phones/roots.int"));
        AssertSameBytes(folder["sets.int"], Prompts("lang/phones/sets.int"));
        Assert.That(roots.Take(2).Select(root => root.PdfClasses), Is.EqualTo([5, 3]));
    }

    [Test]
    public void A_table_of_words_may_have_ids_that_no_phone_has()
    {
        using var folder = new TempFolder();

        SymbolTable words = KaldiFiles.ReadSymbols(folder.Write("words.txt", "<eps> 0\nžluť 5000000\n"));

        Assert.That((words["žluť"], words[0]), Is.EqualTo((5_000_000, "<eps>")));
        Assert.That(words.TryGetId("absent", out _) || words.TryGetSymbol(1, out _), Is.False);
        Assert.That(() => new SymbolTable([("a", 1), ("b", 1)]), Throws.ArgumentException);
        Assert.That(() => new SymbolTable([("a b", 1)]), Throws.ArgumentException);
        Assert.That(() => KaldiFiles.WriteRoots(folder["roots"], [new(1, 2), new(2)]), Throws.ArgumentException);
        Assert.That(() => KaldiFiles.ReadSymbols(Prompts("ali/tree")), Throws.TypeOf<KaldiFormatException>());
    }

    [Test]
    public void Questions_are_compiled_to_Kaldis_bytes_and_read_back()
    {
        using var folder = new TempFolder();
        IReadOnlyList<int[]> sets = KaldiFiles.ReadPhoneSets(Prompts("inputs/questions.int"));

        KaldiFiles.WriteQuestions(folder["qst"], QuestionSet.Compile(sets, Topology, ContextWindow.Triphone));
        QuestionSet kaldis = KaldiFiles.ReadQuestions(Prompts("expected/tri.qst"));

        AssertSameBytes(folder["qst"], Prompts("expected/tri.qst"));
        Assert.That(kaldis.GetPhoneSets(2).Select(Spell), Is.EquivalentTo(sets.Select(Spell).Distinct()));
        Assert.That(kaldis.GetPhoneSets(3), Is.Empty);
        Assert.That(kaldis.GetPdfClassSets().Select(Spell), Is.EqualTo(["0", "0 1", "0 1 2", "0 1 2 3"]));

        static string Spell(int[] set) => string.Join(' ', set);
    }

    [Test]
    public void Statistics_show_the_sums_of_their_frames()
    {
        var builder = StatisticsBuilder.ForFeatures(ContextWindow.Triphone, 2);
        builder.Add([0, 4, 5], 1, [1, 2]);
        builder.Add([0, 4, 5], 1, [3, -4]);

        ContextStatistics context = builder.ToTable().EnumerateContexts().Single();

        Assert.That(context.Phones, Is.EqualTo([0, 4, 5]));
        Assert.That((context.PdfClass, context.Frames), Is.EqualTo((1, 2.0)));
        Assert.That(context.FirstSums.ToArray(), Is.EqualTo([4.0, -2]));
        Assert.That(context.SecondSums.ToArray(), Is.EqualTo([10.0, 20]));
    }

    [Test]
    public void Sparse_statistics_show_plain_sums_of_logarithms()
    {
        using var folder = new TempFolder();
        int[] alignment = Alignments(Prompts("ali/ali.1.gz"))["activated"];
        using var posteriors = new KaldiTableWriter($"ark:{folder["post"]}");
        posteriors.WritePosteriors("activated", alignment.Select(_ => new[] { (0, 0.25f), (2, 0.75f) }));
        posteriors.Commit();
        RunKlTree(
            "acc-tree-stats", "--input=sparse-posteriors", Prompts("ali/final.mdl"), $"ark:{folder["post"]}",
            $"ark:{Prompts("ali/ali.1.gz")}", folder["stats"]);

        ContextStatistics context = KaldiFiles.ReadStatistics(folder["stats"]).EnumerateContexts().First();

        double[] floored = [0.25, 1e-20, 0.75];
        Assert.That(
            context.FirstSums.ToArray(), Is.EqualTo(floored.Select(z => context.Frames * Math.Log(z))).Within(1e-4));
        Assert.That(context.SecondSums.ToArray(), Is.EqualTo(floored.Select(z => context.Frames * z)).Within(1e-4));
    }
}
