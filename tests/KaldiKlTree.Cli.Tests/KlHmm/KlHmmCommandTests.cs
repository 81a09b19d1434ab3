using System.Text;
using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.KlHmm;

namespace KaldiKlTree.Cli.Tests.KlHmm;

internal sealed class KlHmmCommandTests
{
    /// <summary>
    /// Phone 1 lasts three frames, but the posteriors change after two. Its ids are 1 and 2, and phone 2's 3 and 4.
    /// </summary>
    private const string Alignments = "a 2 1 1 4 3\nb 2 1 4 3\n",
        Posteriors = "a [\n.9 .1\n.9 .1\n.2 .8\n.2 .8\n.2 .8 ]\nb [\n.9 .1\n.9 .1\n.2 .8\n.2 .8 ]\n";

    private TempFolder _folder = null!;

    [SetUp]
    public void CreateAlignmentDirectory()
    {
        _folder = new TempFolder();
        _folder.Write("phones.txt", "<eps> 0\nx 1\ny 2\n");
        _folder.Write("topo", """
            <Topology> <TopologyEntry> <ForPhones> 1 2 </ForPhones>
            <State> 0 <PdfClass> 0 <Transition> 0 0.5 <Transition> 1 0.5 </State> <State> 1 </State>
            </TopologyEntry> </Topology>
            """);
        _folder.Write("tree", "ContextDependency 1 0 ToPdf TE 0 3 ( NULL CE 0 CE 1 ) EndContextDependency");
        _folder.Write("num_jobs", "1\n");
        _folder.Write("cmvn_opts", "--norm-vars=true\n");
        _folder.Write("ali.1.gz", Alignments);
        KlTree.Run("make-transition-model", _folder["tree"], _folder["topo"], _folder["final.mdl"]).Succeeded();
    }

    [TearDown]
    public void RemoveIt() => _folder.Dispose();

    [Test]
    public void Training_moves_the_boundary_and_writes_an_alignment_directory(
        [Values("kl", "reverse-kl", "symmetric-kl")] string cost)
    {
        RunResult result = Train(Posteriors, $"--cost={cost}").Succeeded();

        Assert.That(result.Error, Does.Contain("1 frames moved").And.Contain("Input: posteriors over 2 classes"));
        Assert.That(AlignmentsIn("out"), Is.EqualTo("a 2 1 4 3 3 \nb 2 1 4 3 \n"));
        Assert.That(
            Directory.GetFiles(_folder["out"]).Select(Path.GetFileName),
            Is.EquivalentTo(
                new[] { "ali.1.gz", "cmvn_opts", "final.klhmm", "final.mdl", "num_jobs", "phones.txt", "tree" }));
    }

    [TestCase("a [ 0 .9 1 .1 ] [ 1 .1 0 .9 ] [ 0 .2 1 .8 ] [ 0 .2 1 .8 ] [ 0 .2 1 .4 1 .4 ]\n"
        + "b [ 0 .9 1 .1 ] [ 0 .9 1 .1 ] [ 0 .2 1 .8 ] [ 0 .2 1 .8 ]\n", "--input=sparse-posteriors")]
    [TestCase("a [\n.9 .1\n.2 .8\n.2 .8 ]\nb [\n.9 .1\n.2 .8 ]\n", "--stride=2")]
    [TestCase("a [\n.9 .1\n.9 .1\n.2 .8\n.2 .8 ]\nb [\n.9 .1\n.9 .1\n.2 .8 ]\n", "--length-tolerance=1")]
    public void The_same_posteriors_in_another_form_give_the_same_model(string posteriors, string option)
    {
        Train(Posteriors).Succeeded();
        byte[] expected = File.ReadAllBytes(_folder["out/final.klhmm"]);

        Train(posteriors, option).Succeeded();

        Assert.That(File.ReadAllBytes(_folder["out/final.klhmm"]), Is.EqualTo(expected));
    }

    [TestCase("c [ 0 1 ] [ 0 1 ]\n", "--input=sparse-posteriors")]
    [TestCase("c [ 1 0 ]\n", "--stride=2")]
    public void The_same_posteriors_in_another_form_get_the_same_scores(string posteriors, string option)
    {
        Train(Posteriors).Succeeded();
        Score("c [\n1 0\n1 0 ]\n").Succeeded();
        byte[] expected = File.ReadAllBytes(_folder["scores"]);

        Score(posteriors, option).Succeeded();

        Assert.That(File.ReadAllBytes(_folder["scores"]), Is.EqualTo(expected));
    }

    [Test]
    public void A_codebook_turns_features_into_the_posteriors_of_its_Gaussians()
    {
        string codebook = _folder.Write("gmm", """
            <DiagGMM> <GCONSTS> [ 0 0 ] <WEIGHTS> [ 0.5 0.5 ]
            <MEANS_INVVARS> [
            -1
            1 ] <INV_VARS> [
            1
            1 ] </DiagGMM>
            """);

        Train("a [\n-1\n-1\n1\n1\n1 ]\n", $"--codebook={codebook}").Succeeded();

        // At one mean, the log-likelihood of the other Gaussian is lower by 2.
        KlHmmModel model = KlHmmFile.Read(_folder["out/final.klhmm"], IoOptions.Default);
        Assert.That(model.DistributionOf(0)[0], Is.EqualTo(1 / (1 + Math.Exp(-2))).Within(1e-6));
    }

    [Test]
    public void Scores_are_frames_by_pdfs_and_an_empty_utterance_stays_empty()
    {
        Train(Posteriors, "--cost=kl").Succeeded();

        Score("empty [ ]\nc [ .9 .1 ]\n").Succeeded();

        using var scores = TableReader.Open($"ark:{_folder["scores"]}", IoOptions.Default);
        var matrix = new MatrixRecord();
        Assert.That(scores.TryRead(matrix, out _) && matrix.Rows == 0 && scores.TryRead(matrix, out _));
        Assert.That(
            matrix.ToArray(),
            Is.EqualTo(new[] { 0, -0.2 * Math.Log(0.2 / 0.9) - 0.8 * Math.Log(0.8 / 0.1) }).Within(1e-6));
    }

    [Test]
    public void Posteriors_of_another_network_are_refused()
    {
        Train(Posteriors).Succeeded();

        Assert.That(
            Score("c [ .5 .3 .2 ]\n").Failed(), Does.Contain("key 'c': expected 2 classes, as the model has, found 3"));
    }

    [TestCase(".2 .8 ]\nb", "nan .8 ]\nb", "key 'a': frame 4 has NaN")]
    [TestCase("b [", "c [ .5 .3 .2 ]\nb [", "key 'c': expected 2 classes")]
    [TestCase("b [", "a [\n.9 .1", "key 'a': this key has had posteriors already")]
    [TestCase(" [", "-sp [", "no utterance is usable")]
    public void Bad_posteriors_are_named_and_leave_no_model(string right, string wrong, string message)
    {
        Assert.That(Train(Posteriors.Replace(right, wrong)).Failed(), Does.Contain(message));
        Assert.That(File.Exists(_folder["out/final.klhmm"]), Is.False);
    }

    [Test]
    public void Utterances_without_posteriors_are_left_out_with_a_warning()
    {
        RunResult result = Train(Posteriors[Posteriors.IndexOf('b')..]).Succeeded();

        Assert.That(result.Warnings, Has.One.Contains("1 of 2 aligned utterances have no posteriors"));
        Assert.That(AlignmentsIn("out"), Is.EqualTo("b 2 1 4 3 \n"));
    }

    [Test]
    public void Standard_input_serves_only_if_it_fits_in_the_cache()
    {
        RunResult TrainFromInput(string cache) => KlTree.RunWithInput(
            Encoding.ASCII.GetBytes(
                Posteriors), "klhmm-train", cache, _folder.Root, _folder.Root, "ark:-", _folder["out"]);

        TrainFromInput("--cache-size=1").Succeeded();
        Assert.That(TrainFromInput("--cache-size=0").Failed(), Does.Contain("give a table that can be read again"));
    }

    [Test]
    public void The_output_may_be_the_input_directory()
    {
        KlTree.Run("klhmm-train", _folder.Root, _folder.Root, $"ark:{_folder.Write("post", Posteriors)}", _folder.Root)
            .Succeeded();

        Assert.That(AlignmentsIn(""), Is.EqualTo("a 2 1 4 3 3 \nb 2 1 4 3 \n"));
        Assert.That(_folder["cmvn_opts"], Does.Exist);
    }

    [Test]
    public void On_real_speech_neither_threads_nor_the_cache_change_the_model()
    {
        byte[] ModelWith(string threads, string cache)
        {
            KlTree.Run(
                "klhmm-train", threads, cache, "--iterations=1", "--max-shift=5", TestPaths.Corpus("prompts", "lang"),
                TestPaths.Corpus(
                    "prompts",
                    "ali"), $"ark:{TestPaths.Corpus("prompts", "log-post/JOB.ark")}", _folder["out"]).Succeeded();
            return File.ReadAllBytes(_folder["out/final.klhmm"]);
        }

        Assert.That(
            ModelWith("--num-threads=3", "--cache-size=0"),
            Is.EqualTo(ModelWith("--num-threads=1", "--cache-size=99")));
    }

    /// <summary>
    /// With each phone as a word, a training graph holds exactly the paths that re-segmentation chooses from.
    /// </summary>
    [Test]
    [Category("Kaldi")]
    public void Kaldis_decoder_finds_the_same_segmentation_in_the_scores(
        [Values("recipe.tree lang/topo", "chain.tree chain/topo")] string treeAndTopology)
    {
        string script = $$"""
            set -e; PATH=$PATH:$KALDI/src/bin:$KALDI/tools/openfst/bin; set {{treeAndTopology}}
            mkdir in; cp "$DATA/expected/$1" in/tree; echo 1 > in/num_jobs; post="ark:$DATA/log-post/1.ark"
            kltree make-transition-model in/tree "$DATA/$2" in/final.mdl
            convert-ali "$DATA/ali/final.mdl" in/final.mdl in/tree "ark:gunzip -c $DATA/ali/ali.1.gz|" \
                'ark:|gzip >in/ali.1.gz'
            kltree klhmm-train --iterations=0 "$DATA/lang" in "$post" before
            kltree klhmm-train --iterations=1 --max-shift=10000 "$DATA/lang" in "$post" after
            { seq 157 | awk '{ print 0, 0, $1, $1 }'; echo 0; } | fstcompile > L.fst
            ali-to-phones in/final.mdl 'ark:gunzip -c in/ali.1.gz|' ark:- |
                compile-train-graphs in/tree in/final.mdl L.fst ark:- ark:graphs
            kltree klhmm-score before/final.klhmm "$post" ark:- | latgen-faster-mapped --acoustic-scale=1 --beam=1000 \
                --lattice-beam=0.01 --determinize-lattice=false before/final.mdl ark:graphs ark:- \
                ark:/dev/null ark:/dev/null ark:decoded
            ali-to-pdf after/final.mdl ark:decoded ark,t:theirs
            ali-to-pdf after/final.mdl 'ark:gunzip -c after/ali.1.gz|' ark,t:ours
            """;

        KlTree.Shell(script, _folder.Root, ("KALDI", TestPaths.Kaldi("")), ("DATA", TestPaths.Corpus("prompts")))
            .Succeeded();

        // The decoder adds in single precision, so a near tie may fall the other way.
        string[] ours = File.ReadAllText(_folder["ours"]).Split(), theirs = File.ReadAllText(_folder["theirs"]).Split();
        Assert.That(ours, Has.Length.EqualTo(theirs.Length));
        Assert.That(ours.Zip(theirs).Count(pair => pair.First != pair.Second), Is.LessThan(ours.Length / 1000));
    }

    private RunResult Train(string posteriors, params string[] options) => KlTree.Run(
    [
        "klhmm-train", .. options, _folder.Root, _folder.Root, $"ark:{_folder.Write("post", posteriors)}",
        _folder["out"],
    ]);

    private RunResult Score(string posteriors, params string[] options) => KlTree.Run(
    [
        "klhmm-score", .. options, _folder["out/final.klhmm"], $"ark:{_folder.Write("test", posteriors)}",
        $"ark:{_folder["scores"]}",
    ]);

    private string AlignmentsIn(string directory) =>
        KlTree.Run("copy-int-vector", $"ark:{Path.Join(_folder[directory], "ali.1.gz")}", "ark,t:-").Succeeded().Output;
}
