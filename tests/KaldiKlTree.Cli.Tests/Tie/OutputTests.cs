using System.Globalization;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

[Parallelizable(ParallelScope.All)]
internal sealed class OutputTests
{
    [Test]
    public void Features_give_the_questions_tree_model_and_alignments_of_Kaldis_recipe([Values(1, 3, 8)] int shards)
    {
        using var tie = new TieCase("feats");
        tie.Tie([.. AsKaldi, $"--shards={shards}"]).Succeeded();
        tie.AssertIsKaldis();
        AssertSameBytes(tie.Output("questions.qst"), Prompts("expected/tri.qst"));
    }

    [TestCase("prompts", "kl", "kl-min-count-100", 250)]
    [TestCase("an4", "reverse-kl", "reverse-kl", 400)]
    [TestCase("an4", "symmetric-kl", "symmetric-kl", 400)]
    public void Posteriors_give_the_gains_of_the_reference(
        string corpus, string criterion, string reference, int leaves)
    {
        string data = TestPaths.Corpus(corpus);
        AssertGainsAre(
            data, reference, $"--max-leaves={leaves}", $"--criterion={criterion}", $"{data}/lang", $"{data}/ali",
            $"ark:{data}/log-post/JOB.ark");
    }

    [Test]
    public void A_codebook_with_one_global_root_gives_the_gains_of_the_reference(
        [Values("entropy", "overlap")] string criterion)
    {
        string an4 = TestPaths.Reference("an4");
        using var lang = new TempFolder();
        KlTree.Shell(
            $"cp -r {an4}/lang/* . && chmod -R u+w . && cp {an4}/inputs/roots-global.int phones/roots.int",
            lang.Root).Succeeded();
        AssertGainsAre(
            an4, $"{criterion}-global", "--max-leaves=300", $"--criterion={criterion}",
            $"--codebook={an4}/inputs/codebook.dubm",
            lang.Root, $"{an4}/ali", $"ark:{an4}/feats/JOB.ark");
    }

    [Test]
    public void Every_context_has_a_pdf_and_the_table_the_tree_and_the_alignments_agree()
    {
        using var tie = new TieCase();
        tie.Tie().Succeeded();
        DecisionTree tree = TreeReader.Read(tie.Output("tree"), IoOptions.Default);
        TransitionModel model = TransitionModelReader.Read(tie.Output("final.mdl"), IoOptions.Default);

        bool[] reached = new bool[tree.PdfCount];
        foreach (int[] context in AllContexts.Of(model.Topology, tree.Window))
            reached[tree.PdfOf(context)] = true;
        Assert.That(reached, Is.All.True);

        string[][] states = Rows(tie.Output("tied-states.csv"), ',');
        int[] ContextIn(string[] row) =>
            [Integer(row[3]), .. row[..3].Select(id => id == "" ? Context.Absent : Integer(id))];
        Assert.That(
            states.Select(row => Integer(row[4])), Is.EqualTo(states.Select(row => tree.PdfOf(ContextIn(row)))));

        int[] aligned = new int[tree.PdfCount], tabled = new int[tree.PdfCount];
        string[] archives = Directory.GetFiles(tie.Out, "ali.*.gz");
        foreach (int id in archives.SelectMany(path => ReadAlignments($"ark:{path}")).SelectMany(entry => entry.Ids))
            aligned[model[id].Pdf]++;
        foreach (string[] row in states)
            tabled[Integer(row[4])] += Integer(row[^1]);
        Assert.That(aligned.Sum(), Is.EqualTo(80_719));
        Assert.That(tabled, Is.EqualTo(aligned));
        Assert.That(Rows(tie.Output("leaves.csv"), ',').Select(row => Integer(row[1])), Is.EqualTo(aligned));
    }

    [Test]
    public void A_run_leaves_its_outputs_the_feature_settings_and_nothing_of_an_earlier_run()
    {
        using var tie = new TieCase();
        tie.Tie("--max-leaves=150").Succeeded();
        string[] files = ["ali/cmvn_opts", "ali/trans.2", "ali/fsts.gz", "out/final.mat", "out/ali.3.gz", "out/notes"];
        foreach (string name in files)
            tie.Write(name, name);

        RunResult result = tie.Tie("--max-leaves=200").Succeeded();

        Assert.That(Directory.GetFileSystemEntries(tie.Out).Select(Path.GetFileName), Is.EquivalentTo(
            (string[])
            [
                "tree", "final.mdl", "ali.1.gz", "ali.2.gz", "num_jobs", "phones.txt", "cmvn_opts", "trans.2", "notes",
                "tied-states.csv", "leaves.csv", "splits.tsv", "questions.qst", "report.html", "kltree-work",
                "tree.criterion",
            ]));
        Assert.That(File.ReadAllText(tie.Output("cmvn_opts")), Is.EqualTo("ali/cmvn_opts"));
        Assert.That(
            result.Error,
            Does.Contain("log-posteriors over 39 classes").And.Contain("453 used (80,719 frames), 0 skipped"));
        Assert.That(result.Warnings, Is.Empty);
    }

    [TestCase("--grow-leaves=0")]
    [TestCase("--grow-leaves=300")]
    public void Each_tree_of_a_sweep_equals_that_of_its_own_run(string pruning)
    {
        using var tie = new TieCase();
        tie.Tie("--max-leaves=400,150,250", "--shards=2", pruning).Succeeded();
        Assert.That(Directory.GetFiles(tie.Out), Is.Empty);

        tie.Out = tie["alone"];
        foreach (int size in (int[])[150, 250, 400])
        {
            tie.Tie($"--max-leaves={size}", pruning).Succeeded();
            AssertSame(tie[$"out/{size}"], tie.Out);
        }
    }

    [TestCase("log-post", "--criterion=kl")]
    [TestCase("feats", "--input=features")]
    public void The_chosen_size_depends_on_neither_shards_nor_threads(string frames, string option)
    {
        using var tie = new TieCase(frames);
        tie.Tie(option, "--num-threads=1").Succeeded();
        tie.Out = tie["sharded"];
        tie.Tie(option, "--num-threads=3", "--shards=8").Succeeded();
        AssertSame(tie.Out, tie["out"]);
        AssertSameBytes(tie.Output("cross-validation.csv"), tie["out/cross-validation.csv"]);
    }

    [TestCase("feats", "--input=features", "--max-leaves=250")]
    [TestCase("feats", "--input=features", "--max-leaves=auto")]
    [TestCase("feats", "--input=features", "--context-width=5", "--central-position=2", "--max-leaves=200")]
    [TestCase("log-post", "--criterion=symmetric-kl", "--max-leaves=auto")]
    public void With_a_shard_for_each_root_every_output_equals_that_of_one_shard(string frames, params string[] options)
    {
        using var tie = new TieCase(frames);
        tie.Tie(options).Succeeded();
        Directory.Move(tie.Out, tie["one"]);

        tie.Tie([.. options, "--shards=1000"]).Succeeded();

        string[] names = [.. new DirectoryInfo(tie["one"]).GetFiles().Select(file => file.Name)];
        Assert.That(Directory.GetFiles(tie.Out).Select(Path.GetFileName), Is.EquivalentTo(names));
        foreach (string name in names)
            AssertSameBytes(tie.Output(name), tie[$"one/{name}"]);
    }

    [Test]
    public void Written_statistics_are_those_of_the_single_commands_and_give_the_same_tree_again()
    {
        using var tie = new TieCase();
        foreach (int job in (int[])[1, 2])
        {
            KlTree.Run(
                "acc-tree-stats", "--input=log-posteriors", "--ci-phones=1:2:3:4:5", tie["ali/final.mdl"],
                $"ark:{tie[$"frames/{job}.ark"]}", $"ark:{tie[$"ali/ali.{job}.gz"]}", tie[$"{job}.stats"]).Succeeded();
        }

        KlTree.Run("sum-tree-stats", tie["sum.stats"], tie["1.stats"], tie["2.stats"]).Succeeded();
        tie.Tie($"--write-stats={tie["tie.stats"]}", "--stats-only", "--shards=3").Succeeded();
        tie.AssertNothingWritten();
        AssertSameBytes(tie["tie.stats"], tie["sum.stats"]);

        string[] options = ["--max-leaves=200", "--criterion=reverse-kl"];
        tie.Tie(options).Succeeded();
        (tie.Table, tie.Out) = ($"stats:{tie["tie.stats"]}", tie["from-stats"]);
        tie.Tie([.. options, "--shards=2"]).Succeeded();
        AssertSame(tie.Out, tie["out"]);
        Assert.That(tie.Tie().Failed(), Does.Contain("no folds").And.Contain("--max-leaves=N"));
        Assert.That(tie.Tie([.. options, "--context-width=2"]).Failed(), Does.Contain("--context-width=3"));
    }

    [Test]
    public void Posteriors_and_logits_are_told_apart_and_give_the_tree_of_their_logarithms(
        [Values("posteriors", "logits")] string kind)
    {
        float Change(float log, int frame) => kind == "logits" ? log + 2 + (frame % 3) : MathF.Exp(log);
        using var tie = new TieCase();
        tie.Tie("--max-leaves=200").Succeeded();
        foreach (int job in (int[])[1, 2])
        {
            tie.ChangeFrames(job, (_, rows) =>
                [.. rows.Select((row, frame) => row.Select(log => Change(log, frame)).ToArray())]);
        }

        tie.Out = tie[kind];
        Assert.That(tie.Tie("--max-leaves=200").Succeeded().Error, Does.Contain($"Found {kind} over"));
        AssertSameBytes(tie.Output("tree"), tie["out/tree"]);
    }

    [Test]
    public void Sparse_posteriors_give_one_tree_though_shards_see_different_classes()
    {
        using var tie = new TieCase();
        foreach (int job in (int[])[1, 2])
        {
            IEnumerable<string> lines = ReadAlignments($"ark:{tie[$"ali/ali.{job}.gz"]}").Select(entry =>
                entry.Key + string.Concat(
                    entry.Ids.Select((id, t) => $" [ {id / 9} 0.75 {200 + entry.Ids[Math.Max(0, t - 9)] / 9} 0.25 ]")));
            File.WriteAllLines(tie[$"frames/{job}.ark"], lines);
        }

        tie.Tie("--input=sparse-posteriors").Succeeded();
        tie.Out = tie["sharded"];
        tie.Tie("--input=sparse-posteriors", "--shards=8").Succeeded();
        AssertSame(tie.Out, tie["out"]);
        Assert.That(Rows(tie.Output("splits.tsv"), '\t'), Has.Length.GreaterThan(80));
    }

    [Test]
    public void A_chain_topology_at_a_third_of_the_rate_gives_Kaldis_chain_tree()
    {
        using var tie = new TieCase { Table = $"ark:{Prompts("chain/feats.ark")}" };
        File.Copy(Prompts("chain/topo"), tie["lang/topo"], overwrite: true);
        File.Delete(tie["ali/ali.2.gz"]);
        tie.Write("ali/num_jobs", "1\n");
        tie.Write("lang/phones/extra_questions.int", "");

        tie.Tie(
            "--input=features", "--frame-subsampling-factor=3", "--context-width=2", "--central-position=1",
            "--max-leaves=160", "--thresh=50").Succeeded();

        AssertSameBytes(tie.Output("tree"), Prompts("expected/chain.tree"));
        Assert.That(File.ReadAllText(tie.Output("frame_subsampling_factor")), Is.EqualTo("3\n"));
        Assert.That(
            ReadAlignments($"ark:{tie.Output("ali.1.gz")}").Select(entry => entry.Ids.Length),
            Is.EqualTo(ReadAlignments($"ark:{Prompts("expected/chain.ali")}").Select(entry => entry.Ids.Length)));
    }

    [Test]
    public void A_phone_map_holds_for_the_statistics_and_for_the_alignments()
    {
        // After the five silences, each phone has four variants by word position, which all become the first.
        static int Map(int phone) => phone <= 5 ? phone : phone - ((phone - 6) % 4);
        using var tie = new TieCase();
        int[] phones = TopologyReader.Read(tie["lang/topo"], IoOptions.Default).Phones;
        File.WriteAllLines(tie["map"], phones.Select(phone => $"{phone} {Map(phone)}"));
        tie.Tie("--max-leaves=150", $"--phone-map={tie["map"]}").Succeeded();

        static int[] PhonesIn(string folder)
        {
            TransitionModel model = TransitionModelReader.Read($"{folder}/final.mdl", IoOptions.Default);
            return [.. ReadAlignments($"ark:{folder}/ali.1.gz").First().Ids.Select(id => model[id].Phone)];
        }

        Assert.That(PhonesIn(tie.Out), Is.EqualTo(PhonesIn(tie["ali"]).Select(Map)));
        Assert.That(Rows(tie.Output("tied-states.csv"), ',').Select(row => Integer(row[1])).All(id => Map(id) == id));
    }

    [Test]
    public void One_state_phones_are_clustered_by_the_state_that_they_have()
    {
        using var tie = new TieCase();
        string phones = string.Join(' ', TopologyReader.Read(tie["lang/topo"], IoOptions.Default).Phones);
        tie.Write("lang/topo", $"""
            <Topology> <TopologyEntry> <ForPhones> {phones} </ForPhones>
            <State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
            </TopologyEntry> </Topology>
            """);

        Assert.That(
            tie.Tie("--max-leaves=100").Succeeded().Warnings, Has.One.Contain("keep only the phones' boundaries"));
        Assert.That(Rows(tie.Output("splits.tsv"), '\t'), Has.Length.GreaterThan(50));
        Assert.That(tie.Tie("--pdf-class-list=1").Failed(), Does.Contain("choose --pdf-class-list from 0"));
    }

    [TestCase("archive")]
    [TestCase("script")]
    [TestCase("script from a command")]
    [TestCase("command")]
    [TestCase("standard input")]
    public void One_table_serves_all_jobs_and_is_read_once(string form)
    {
        using var tie = new TieCase("feats");
        KlTree.Run(
            "copy-feats", $"ark:cat {tie["frames"]}/*.ark|", $"ark,scp:{tie["all.ark"]},{tie["all.scp"]}").Succeeded();
        string counted = $"echo >>{tie["reads"]}; cat";
        tie.Table = form switch
        {
            "archive" => $"ark:{tie["all.ark"]}",
            "script" => $"scp:{tie["all.scp"]}",
            "script from a command" => $"scp:{counted} {tie["all.scp"]}|",
            "command" => $"ark:{counted} {tie["all.ark"]}|",
            _ => "ark:-",
        };

        KlTree.RunWithInput(File.ReadAllBytes(tie["all.ark"]), tie.Words([.. AsKaldi, "--shards=3"])).Succeeded();

        tie.AssertIsKaldis();
        if (tie.Table.EndsWith('|'))
            Assert.That(File.ReadAllLines(tie["reads"]), Has.Length.EqualTo(1));
    }

    [Test]
    public void A_job_too_large_for_its_memory_makes_several_passes_to_the_same_tree()
    {
        // With 30 copies of each value, the sums of 70 utterances take more than a third of a 96 MB heap.
        using var tie = new TieCase("feats");
        int kept = 0;
        tie.ChangeFrames(1, (_, rows) =>
            ++kept > 70
                ? null
                : [.. rows.Select(row => Enumerable.Repeat(row, 30).SelectMany(copy => copy).ToArray())]);
        File.Delete(tie["ali/ali.2.gz"]);
        tie.Write("ali/num_jobs", "1\n");
        string[] options =
            ["--max-leaves=80", "--input=features", $"--questions={tie["lang/phones/extra_questions.int"]}"];
        tie.Tie(options).Succeeded();

        tie.Out = tie["limited"];
        RunResult limited =
            KlTree.Shell(tie.Command([.. options, "--shards=8"]), tie.Root, ("SLURM_MEM_PER_NODE", "128"));

        Assert.That(limited.Succeeded().Error.Split("job 1, shards "), Has.Length.GreaterThan(2));
        AssertSameBytes(tie.Output("tree"), tie["out/tree"]);
        AssertSameBytes(tie.Output("splits.tsv"), tie["out/splits.tsv"]);
    }

    private static void AssertGainsAre(string corpus, string reference, params string[] words)
    {
        static double[] Gains(string path) => [.. Rows(path, '\t').Select(row => Real(row[3]))];
        using var output = new TempFolder();
        KlTree.Run(["tie", "--shards=3", $"--questions={corpus}/expected/tri.qst", .. words, output.Root]).Succeeded();
        Assert.That(
            Gains(output["splits.tsv"]),
            Is.EqualTo(Gains($"{corpus}/expected-posterior/{reference}.splits.tsv")).Within(0.01).Percent);
    }

    private static string[][] Rows(string path, char separator) =>
        [.. File.ReadLines(path).Skip(1).Select(line => line.Split(separator))];

    private static int Integer(string text) => int.Parse(text, CultureInfo.InvariantCulture);

    private static double Real(string text) => double.Parse(text, CultureInfo.InvariantCulture);
}
