namespace KaldiKlTree.Cli.Tests.Recipes;

// Kaldi's scripts on real schedulers, whose launchers hand no variable but PATH on to a job.
internal sealed partial class KaldiRecipeTests
{
    private const string PosteriorDeltas =
        "KLTREE_POSTERIOR_STATS=exp/kl/posterior.stats steps/train_deltas.sh --num-iters 1";

    [Test]
    [Category("Slurm")]
    public void Through_slurm_pl_the_variable_gives_a_GMM_its_KL_tree()
    {
        using var cluster = new SlurmCluster();
        Run($"{EnterLinkedRecipe("slurm_gmm")} && SLURM_CONF={cluster.Configuration} "
            + $"{PosteriorDeltas} --cmd slurm.pl {Training} exp/slurm_gmm");

        AssertSame("exp/kl", "exp/slurm_gmm", "tree");
        Assert.That(Run("cat exp/slurm_gmm/log/build_tree.log"), Does.Contain("SLURM_EXPORT_ENV=PATH"));
        Assert.That(Run("cat exp/slurm_gmm/tree.criterion"), Does.Contain("criterion kl\n"));
    }

    [Test]
    [Category("Slurm")]
    public void Through_slurm_pl_the_chain_script_stops_on_the_variable_and_follows_a_stored_choice()
    {
        const string Statistics = "exp/kl_chain/posterior.stats";
        using var cluster = new SlurmCluster();
        string chainTree = ChainTree.Replace(" 160 ", " --cmd slurm.pl 160 ");
        string script = $"SLURM_CONF={cluster.Configuration} {chainTree} exp/slurm_chain";

        RunResult lost = Shell($"{EnterLinkedRecipe("slurm_chain")} && KLTREE_POSTERIOR_STATS={Statistics} {script}");
        Assert.That(lost.Status, Is.Not.Zero);
        Assert.That(Run("cat exp/slurm_chain/log/init_model.log"), Does.Contain("tree was built by gaussian"));
        Assert.That(Run("cat exp/slurm_chain/log/build_tree.log"), Does.Match("WARNING .* --export=PATH"));
        Assert.That(_recipe!["exp/slurm_chain/final.mdl"], Does.Not.Exist);

        Run($"cd slurm_chain && kltree link --posterior-stats={Statistics} bin && "
            + script.Replace(" --cmd ", " --stage -3 --cmd "));
        AssertSame("exp/kl_chain", "exp/slurm_chain", "tree", "ali.1.gz");
    }

    [Test]
    [Category("GridEngine")]
    public void Through_queue_pl_the_variable_gives_a_GMM_its_KL_tree()
    {
        const string Script = $"{PosteriorDeltas} --cmd queue.pl {Training} exp/queue_gmm";
        GridEngine.Shell($"{EnterLinkedRecipe("queue_gmm")} && {Script}", _recipe!.Root).Succeeded();

        AssertSame("exp/kl", "exp/queue_gmm", "tree");
        Assert.That(Run("cat exp/queue_gmm/log/build_tree.log"), Does.Contain("Chosen by: exp/queue_gmm/treeacc."));
    }

    /// <summary>Makes and enters a second recipe directory on the same data, set up as the manual says.</summary>
    private static string EnterLinkedRecipe(string name) =>
        $"mkdir {name} && cd {name} && ln -s ../data ../exp ../steps ../utils . && "
        + "cp ../path.sh . && kltree link bin >>path.sh";
}
