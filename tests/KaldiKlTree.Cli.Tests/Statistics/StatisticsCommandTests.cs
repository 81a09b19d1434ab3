namespace KaldiKlTree.Cli.Tests.Statistics;

internal sealed class StatisticsCommandTests
{
    private TempFolder _folder = null!;

    [SetUp]
    public void CreateFolder() => _folder = new TempFolder();

    [TearDown]
    public void DeleteFolder() => _folder.Dispose();

    [TestCase("ark:chain/feats.ark", "--frame-subsampling-factor=3")]
    [TestCase("ark:feats/2.ark", "while the alignments have keys such as")]
    [TestCase("ark:feats/3.ark", "no such file")]
    [TestCase("ark:head -c 50000 feats/1.ark|", "cut off")]
    [TestCase("ark:cat feats/1.ark; exit 3|", "3")]
    [TestCase("ark:/dev/null", "expected utterances, found none")]
    [TestCase("ark:ali/ali.1.gz", "check the order of the arguments")]
    public void A_failed_accumulation_names_the_cause_and_leaves_the_old_output(string frames, string message)
    {
        _folder.Write("stats", "old");

        RunResult result = InPrompts($"kltree acc-tree-stats ali/final.mdl '{frames}' ark:ali/ali.1.gz $OUT/stats");

        Assert.That(result.Failed(), Does.Contain(message));
        Assert.That(Directory.GetFileSystemEntries(_folder.Root).Select(File.ReadAllText), Is.EqualTo(new[] { "old" }));
    }

    [TestCase("--central-position=3", "--context-width=3")]
    [TestCase("--top=5", "give --codebook")]
    [TestCase("--codebook=a --input=logits", "--input=features")]
    [TestCase("--num-classes=9", "--input=sparse-posteriors")]
    [TestCase("--ci-phones=0:1", "--ci-phones")]
    public void Options_that_contradict_each_other_are_a_wrong_call(string options, string message) => Assert.That(
        KlTree.Run($"acc-tree-stats {options} model ark:frames ark:ali -".Split(' ')).Failed(2),
        Does.Contain(message));

    [Test]
    public void Posteriors_log_posteriors_and_logits_of_the_same_frames_give_the_same_tree()
    {
        string[] lines = InPrompts("kltree copy-feats ark:log-post/1.ark ark,t:-").Succeeded().Output.Split('\n');
        byte[] TreeOf(string input, Func<double, int, double> change)
        {
            string Change(string line, int row) => line.Contains('[') ? line : string.Join(
                ' ', line.Split(' ').Select(word => double.TryParse(word, out double x) ? $"{change(x, row)}" : word));
            _folder.Write("frames", string.Join('\n', lines.Select(Change)));
            return InPrompts(
                $"kltree acc-tree-stats --input={input} --ci-phones=1:2:3:4:5 ali/final.mdl ark:$OUT/frames " +
                "ark:ali/ali.1.gz - | kltree build-tree --binary=false --max-leaves=120 - lang/phones/roots.int " +
                "expected/tri.qst lang/topo -").Succeeded().OutputBytes;
        }

        byte[] tree = TreeOf("log-posteriors", (x, _) => x);

        Assert.That(TreeOf("posteriors", (x, _) => Math.Exp(x)), Is.EqualTo(tree));
        Assert.That(TreeOf("logits", (x, row) => x + (row % 11)), Is.EqualTo(tree));
    }

    [TestCase("--input=log-posteriors ali/final.mdl ark:log-post/1.ark")]
    [TestCase("--codebook=../formats/codebook.dubm --top=3 ali/final.mdl ark:feats/1.ark")]
    public void Statistics_are_the_same_bits_with_narrower_vectors(string arguments)
    {
        string call = $"kltree acc-tree-stats {arguments} ark:ali/ali.1.gz";

        InPrompts($"{call} $OUT/wide && DOTNET_EnableAVX512=0 {call} $OUT/narrow").Succeeded();

        Assert.That(File.ReadAllBytes(_folder["narrow"]).SequenceEqual(File.ReadAllBytes(_folder["wide"])));
    }

    [Test]
    public void Thousands_of_inputs_from_a_list_are_summed_within_the_limit_on_open_files()
    {
        _folder.Write("one job", "BTS 1 EV 2 -1 0 0 7 T GCL 1 0.01 [\n 2 \n 4 ]\n");
        _folder.Write("list", string.Concat(Enumerable.Repeat("one job\r\n", 2000)));

        RunResult result =
            KlTree.Shell("ulimit -n 128 && kltree sum-tree-stats --binary=false --list=list - 'one job'", _folder.Root);

        Assert.That(
            result.Succeeded().Output, Is.EqualTo("BTS 1 EV 2 -1 0 0 7 \nT GCL 2001 0.01  [\n  4002 \n  8004 ]\n\n"));
    }

    [Test]
    public void The_sum_may_replace_one_of_its_inputs()
    {
        string path = _folder.Write("stats", "BTS 1 EV 2 -1 0 0 7 T GCL 1 0.01 [\n 2 \n 4 ]\n");

        KlTree.Run("sum-tree-stats", path, path, path).Succeeded();

        Assert.That(KlTree.Run("sum-tree-stats", "--binary=false", "-", path).Output, Does.Contain("GCL 2 0.01"));
    }

    [Test]
    public void A_sum_of_nothing_fails()
    {
        Assert.That(KlTree.Run("sum-tree-stats", _folder["sum"]).Failed(2), Does.Contain("at least one input"));
        Assert.That(
            KlTree.Run("sum-tree-stats", _folder["sum"], _folder.Write("empty", "BTS 0 ")).Failed(),
            Does.Contain("no input holds"));
        Assert.That(_folder["sum"], Does.Not.Exist);
    }

    [Test]
    [Category("Kaldi")]
    public void Unsorted_and_text_inputs_are_summed_to_Kaldis_bytes([Values("true", "false")] string binary)
    {
        string kaldi = TestPaths.Kaldi("src/bin/sum-tree-stats");
        string Accumulate(int job, string options) =>
            $"kltree acc-tree-stats --ci-phones=1:2 {options} ali/final.mdl ark:feats/{job}.ark " +
            $"ark:ali/ali.{job}.gz $OUT/{job}";
        InPrompts($"{Accumulate(1, "")} && {Accumulate(2, "--binary=false")}").Succeeded();
        string[] records = File.ReadAllText(_folder["2"]).Split("EV ");
        _folder.Write("3", string.Join("EV ", records[1..].Reverse().Prepend(records[0])));

        KlTree.Shell($"'{kaldi}' --binary={binary} theirs 1 3 2 1", _folder.Root).Succeeded();
        KlTree.Shell($"cat 3 | kltree sum-tree-stats --binary={binary} ours 1 - 2 1", _folder.Root).Succeeded();

        Assert.That(File.ReadAllBytes(_folder["ours"]).SequenceEqual(File.ReadAllBytes(_folder["theirs"])));
    }

    private RunResult InPrompts(string script) =>
        KlTree.Shell(script, TestPaths.Corpus("prompts"), ("OUT", _folder.Root));
}
