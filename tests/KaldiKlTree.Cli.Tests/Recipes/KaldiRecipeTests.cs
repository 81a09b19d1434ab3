using System.Globalization;

namespace KaldiKlTree.Cli.Tests.Recipes;

/// <summary>Kaldi's own scripts, unchanged, with our programs in place of Kaldi's; and our recipe steps.</summary>
[Category("Kaldi")]
internal sealed partial class KaldiRecipeTests
{
    private const string Short = "--num-iters 6 --max-iter-inc 4 --realign-iters 3";
    private const string Training = "250 1200 data/train data/lang exp/mono_ali";
    private const string Biphones = "--context-opts '--context-width=2 --central-position=1'";
    private const string ChainTree =
        $"steps/nnet3/chain/build_tree.sh --frame-subsampling-factor 3 {Biphones} " +
        "160 data/train data/lang_chain exp/mono_ali";
    private const string KlStep = "kltree_steps/build_kl_tree.sh";
    private const string Linked = "LINKS=$PWD/links";

    /// <summary>A model that does not fit its tree gets nearly every word wrong.</summary>
    private const double MaxWordErrors = 40;

    private static readonly string Scripts =
        Path.Combine(TestPaths.Repository, "tests", "KaldiKlTree.Cli.Tests", "Recipes");

    private static readonly TestCaseData[] GmmTrainers =
    [
        new TestCaseData("deltas", $"steps/train_deltas.sh {Short} {Training}").SetArgDisplayNames("train_deltas"),
        new TestCaseData("lda", $"steps/train_lda_mllt.sh {Short} --mllt-iters 2 {Training}")
            .SetArgDisplayNames("train_lda_mllt"),
        new TestCaseData("sat", $"steps/train_sat.sh {Short} --fmllr-iters 2 {Training}")
            .SetArgDisplayNames("train_sat"),
    ];

    private TempFolder? _recipe;
    private string _kaldiRoot = "";

    [OneTimeSetUp]
    public void PrepareRecipe()
    {
        _kaldiRoot = TestPaths.Kaldi("");
        _recipe = new TempFolder();
        Run($"'{Scripts}/prepare.sh' '{TestPaths.Repository}'");
        Run($"{KlStep} 250 data/train data/lang exp/mono_ali exp/aux exp/kl");
        Run($"{KlStep} --frame-subsampling-factor 3 {Biphones} " +
            "160 data/train data/lang_chain exp/mono_ali exp/aux exp/kl_chain");
    }

    [OneTimeTearDown]
    public void RemoveRecipe() => _recipe?.Dispose();

    [TestCaseSource(nameof(GmmTrainers))]
    public void A_trainer_makes_the_same_model_through_the_links(string name, string trainer)
    {
        Run($"{trainer} exp/{name}_kaldi");
        Run($"{Linked} {trainer} exp/{name}_linked");

        AssertOnlyLinkedRunsOurs(name);
        AssertSame($"exp/{name}_kaldi", $"exp/{name}_linked", "questions.qst", "tree", "final.mdl");
    }

    [TestCaseSource(nameof(GmmTrainers))]
    public void A_trainer_given_posterior_statistics_makes_a_model_that_decodes(string name, string trainer)
    {
        Run($"{Linked} KLTREE_POSTERIOR_STATS=exp/kl/posterior.stats {trainer} exp/{name}_kl");

        AssertSame("exp/kl", $"exp/{name}_kl", "tree");
        Assert.That(WordErrors("data/lang", $"exp/{name}_kl"), Is.LessThan(MaxWordErrors));
    }

    [TestCaseSource(nameof(GmmTrainers))]
    public void One_word_before_a_trainer_gives_it_a_KL_tree_from_features_alone(string name, string trainer)
    {
        Run($"kltree_steps/with_kl_tree.sh {trainer} exp/{name}_word");

        AssertSame($"exp/{name}_word/kl_tree", $"exp/{name}_word", "tree");
        Assert.That(WordErrors("data/lang", $"exp/{name}_word"), Is.LessThan(MaxWordErrors));
    }

    [Test]
    public void With_five_arguments_the_step_takes_the_options_of_Kaldis_and_its_tree_trains_by_LF_MMI()
    {
        const string Options = "--stage -5 --leftmost-questions-truncate -1 --cluster-thresh 0 --cmd run.pl "
            + "--build-tree-opts --min-count=20 "
            + $"--cluster-phones-opts --pdf-class-list=0:1 --frame-subsampling-factor 3 {Biphones}";
        Run($"{KlStep} {Options} 160 data/train data/lang_chain exp/mono_ali exp/chain_word");

        string[] objectives = Run($"'{Scripts}/train_chain.sh' exp/chain_word exp/chain_tdnn").Split();
        double Objective(int index) => double.Parse(objectives[index], CultureInfo.InvariantCulture);
        Assert.That(Run("kltree tree-info exp/chain_word/tree"), Does.Contain("num-pdfs 160"));
        Assert.That(Objective(1), Is.GreaterThan(Objective(0) / 2), "The objective rises towards 0.");
    }

    [Test]
    public void The_chain_tree_is_the_same_through_the_links()
    {
        Run($"{ChainTree} exp/chain_kaldi");
        Run($"{Linked} {ChainTree} exp/chain_linked");

        AssertOnlyLinkedRunsOurs("chain");
        AssertSame("exp/chain_kaldi", "exp/chain_linked", "tree", "final.mdl", "ali.1.gz", "ali.2.gz");
    }

    [Test]
    public void The_chain_tree_from_posterior_statistics_gives_a_model_that_trains_and_decodes()
    {
        Run($"{Linked} KLTREE_POSTERIOR_STATS=exp/kl_chain/posterior.stats {ChainTree} exp/chain_kl");
        AssertSame("exp/kl_chain", "exp/chain_kl", "tree", "ali.1.gz", "ali.2.gz");

        // A GMM at this frame rate is weak on any tree, so Kaldi's tree sets the standard.
        Run($"{ChainTree} exp/chain_gaussian");
        Assert.That(ChainWordErrors("exp/chain_kl"), Is.LessThan(ChainWordErrors("exp/chain_gaussian") + 10));
    }

    [Test]
    public void Statistics_of_another_context_width_stop_the_recipe_with_the_reason()
    {
        string script = $"{Linked} KLTREE_POSTERIOR_STATS=exp/kl/posterior.stats {ChainTree} exp/mismatch";

        Assert.That(Shell(script).Status, Is.Not.Zero);
        Assert.That(Run("cat exp/mismatch/log/*.log"), Does.Match("ERROR .*exp/kl/posterior.stats.*width"));
    }

    [Test]
    public void A_network_trains_and_decodes_on_what_the_step_writes()
    {
        Run("kltree_steps/train_aux_nnet.sh --targets pdfs --hidden-dim 256 --epochs 4 " +
            "data/train data/lang exp/kl exp/hybrid");

        Assert.That(WordErrors("data/lang", "exp/hybrid"), Is.LessThan(MaxWordErrors));
    }

    [Test]
    public void The_step_resumes_from_its_statistics()
    {
        const string Arguments = "250 data/train data/lang exp/mono_ali exp/aux exp/resumed";
        Run($"{KlStep} --stats-only true {Arguments} && test ! -e exp/resumed/tree");
        Run($"{KlStep} --stage 2 {Arguments}");

        AssertSame("exp/kl", "exp/resumed", "tree", "final.mdl", "ali.1.gz");

        foreach (int stage in (int[])[3, 4])
        {
            Run($"rm exp/resumed/ali.1.gz && {KlStep} --stage {stage} {Arguments}");
            AssertSame("exp/kl", "exp/resumed", "tree", "final.mdl", "ali.1.gz");
        }
    }

    [Test]
    public void The_step_takes_its_frame_rate_from_the_network()
    {
        Run("cp -r exp/aux exp/aux_slow && echo 3 >exp/aux_slow/frame_subsampling_factor");
        Run($"{KlStep} {Biphones} 160 data/train data/lang_chain exp/mono_ali exp/aux_slow exp/slow");

        AssertSame("exp/kl_chain", "exp/slow", "tree", "ali.1.gz", "frame_subsampling_factor");
    }

    [Test]
    public void The_step_fails_when_the_forward_pass_does()
    {
        Run("cp -r exp/aux exp/aux_cut && truncate --size 1000 exp/aux_cut/final.raw");

        Assert.That(Shell($"{KlStep} 250 data/train data/lang exp/mono_ali exp/aux_cut exp/cut").Status, Is.Not.Zero);
        Assert.That(_recipe!["exp/cut/posterior.stats"], Does.Not.Exist);
    }

    /// <summary>A script may train and decode a whole system.</summary>
    private RunResult Shell(string script) =>
        KlTree.Shell(script, _recipe!.Root, TimeSpan.FromMinutes(8), ("KALDI_ROOT", _kaldiRoot));

    /// <summary>Kaldi's scripts report on either stream, so a failure shows both.</summary>
    private string Run(string script)
    {
        RunResult result = Shell(script);
        Assert.That(result.Status, Is.Zero, result.Output + result.Error);
        return result.Output;
    }

    private double WordErrors(string lang, string model)
    {
        double rate = double.Parse(Run($"'{Scripts}/decode.sh' {lang} {model}"), CultureInfo.InvariantCulture);
        TestContext.Out.WriteLine($"{model}: {rate}% word errors");
        return rate;
    }

    private double ChainWordErrors(string treeFolder)
    {
        Run($"'{Scripts}/train_subsampled.sh' {treeFolder} {treeFolder}_gmm");
        return WordErrors("data/lang_chain", $"{treeFolder}_gmm");
    }

    private void AssertSame(string expected, string actual, params string[] files)
    {
        foreach (string file in files)
        {
            // Two programs may compress the same content differently.
            string compare = file.EndsWith(".gz", StringComparison.Ordinal) ? "zcmp" : "cmp";
            Run($"{compare} {expected}/{file} {actual}/{file}");
        }
    }

    private void AssertOnlyLinkedRunsOurs(string name)
    {
        foreach (string log in (string[])["acc_tree.1.log", "questions.log", "build_tree.log"])
        {
            Assert.That(Run($"cat exp/{name}_linked/log/{log}"), Does.Contain("(kltree"), log);
            Assert.That(Run($"cat exp/{name}_kaldi/log/{log}"), Does.Not.Contain("(kltree"), log);
        }
    }
}
