namespace KaldiKlTree.Cli.Tests.Recipes;

// What build_kl_tree.sh feeds a network, against a forward pass that is written out as Kaldi's decoding would run it.
internal sealed partial class KaldiRecipeTests
{
    private const string Split = "data/train/split2/JOB";

    [Test]
    public void A_recurrent_chain_network_gets_its_online_CMVN_its_ivectors_and_its_context()
    {
        const string Step = $"{KlStep} {Biphones} --output-node output-xent";
        const string Ivectors = "--online-ivector-dir exp/lstm/ivectors";
        const string Arguments = "160 data/train data/lang_chain exp/mono_ali exp/lstm";
        Run($"'{Scripts}/train_ivector_chain.sh' exp/kl_chain exp/lstm");

        Run($"{Step} {Ivectors} {Arguments} exp/from_lstm");

        Run(". ./path.sh && nnet3-copy --edits='remove-output-nodes name=output;"
            + "rename-node old-name=output-xent new-name=output' exp/lstm/final.mdl exp/lstm/xent.raw");
        SumByHand(
            "exp/lstm_by_hand",
            "--frame-subsampling-factor=3 --context-width=2 --central-position=1 data/lang_chain",
            "--frame-subsampling-factor=3 --frames-per-chunk=60 --extra-left-context=12 --extra-left-context-initial=0 "
            + "--online-ivectors=scp:exp/lstm/ivectors/ivector_online.scp --online-ivector-period=10 exp/lstm/xent.raw "
            + $"'ark:apply-cmvn-online --cmn-window=100 --spk2utt=ark:{Split}/spk2utt exp/lstm/global_cmvn.stats "
            + $"scp:{Split}/feats.scp ark:- |'");
        AssertSame("exp/lstm_by_hand", "exp/from_lstm", "posterior.stats");
        Assert.That(Run("cat exp/from_lstm/frame_subsampling_factor"), Is.EqualTo("3\n"));

        Run($"{Step} {Ivectors} --extra-left-context 0 --stats-only true {Arguments} exp/less_context");
        Run("! cmp exp/from_lstm/posterior.stats exp/less_context/posterior.stats");

        Assert.That(Shell($"{Step} {Arguments} exp/refused").Error, Does.Contain("takes i-vectors of dimension 4"));
        Run("cp -r exp/lstm/ivectors exp/other_ivectors && echo other >exp/other_ivectors/final.ie.id");
        Assert.That(
            Shell($"{Step} --online-ivector-dir exp/other_ivectors {Arguments} exp/refused").Error,
            Does.Contain("final.ie.id differs"));
    }

    [Test]
    public void A_network_without_cmvn_opts_gets_the_features_as_they_are()
    {
        Run("cp -r exp/aux exp/aux_raw && rm exp/aux_raw/cmvn_opts");
        Run($"{KlStep} --stats-only true 250 data/train data/lang exp/mono_ali exp/aux_raw exp/from_raw");

        SumByHand("exp/raw_by_hand", "data/lang", $"exp/aux/final.raw scp:{Split}/feats.scp");
        AssertSame("exp/raw_by_hand", "exp/from_raw", "posterior.stats");
    }

    [Test]
    public void Features_of_another_dimension_are_refused_before_the_forward_pass()
    {
        Run("mkdir data/narrow && cp data/train/utt2spk data/train/spk2utt data/narrow && "
            + "sed 's/0:12/0:9/' data/train/feats.scp >data/narrow/feats.scp && "
            + "mkdir exp/aux_wide && cp exp/aux/final.raw exp/aux_wide");

        RunResult result = Shell($"{KlStep} 250 data/narrow data/lang exp/mono_ali exp/aux_wide exp/narrow");

        Assert.That(result.Status, Is.EqualTo(1));
        Assert.That(result.Error, Does.Contain("features of dimension 10, but exp/aux_wide/final.raw takes 13"));
    }

    private void SumByHand(string folder, string optionsAndLang, string forwardPass) => Run(
        $". ./path.sh && kltree tie --input=logits --stats-only --write-stats={folder}/posterior.stats "
        + $"{optionsAndLang} exp/mono_ali \"ark:nnet3-compute --use-gpu=no {forwardPass} ark:- |\" {folder}");
}
