using static KaldiKlTree.Cli.Tests.Tie.TieCase;

namespace KaldiKlTree.Cli.Tests.Tie;

[Category("Kaldi")]
[Parallelizable(ParallelScope.All)]
internal sealed class KaldiTests
{
    [Test]
    public void Kaldis_programs_accept_a_KL_tree_with_its_model_and_alignments()
    {
        string[] folders = ["src/bin", "src/gmmbin", "tools/openfst/bin"];
        string path =
            string.Join(':', [.. folders.Select(TestPaths.Kaldi), Environment.GetEnvironmentVariable("PATH")]);
        using var tie = new TieCase();
        tie.Tie().Succeeded();

        // The lexicon has each phone as a word, so the transcripts are the phones of the alignments.
        KlTree.Shell(
            $$"""
            set -ex
            tree-info out/tree | grep -x "num-pdfs $(($(wc -l <out/leaves.csv) - 1))"

            acc-tree-stats --ci-phones=1:2:3:4:5 out/final.mdl 'ark:cat {{Prompts("feats")}}/*.ark|' \
              'ark:gunzip -c out/ali.*.gz|' stats
            gmm-init-model out/tree stats lang/topo gmm.mdl
            copy-transition-model --binary=true gmm.mdl - | cmp - out/final.mdl

            ali-to-pdf out/final.mdl 'ark:gunzip -c out/ali.*.gz|' ark,t:- | cut -d' ' -f2- | tr -s ' ' '\n' |
              sort -n | uniq -c | awk '{ print $2 "," $1 }' >counts
            awk -F, 'NR > 1 && $2 > 0 { print $1 "," $2 }' out/leaves.csv | cmp - counts

            { tr ' ' '\n' <lang/phones/sets.int | awk 'NF { print 0, 0, $1, $1 }'; echo 0; } |
              fstcompile | fstarcsort >L.fst
            ali-to-phones out/final.mdl 'ark:gunzip -c out/ali.1.gz|' ark,t:- | head -20 >text
            compile-train-graphs out/tree out/final.mdl L.fst ark:text ark:graphs 2>&1 |
              grep 'succeeded for 20 graphs, failed for 0'
            """,
            tie.Root,
            ("PATH", path)).Succeeded();
    }

    [Test]
    public void Kaldis_run_pl_writes_what_a_local_run_does_whatever_the_paths([Values(1, 3, 8)] int shards)
    {
        string launcher = TestPaths.Kaldi("egs/wsj/s5/utils/run.pl");
        using var tie = new TieCase(name: LauncherTests.AwkwardName);
        tie.Tie().Succeeded();
        LauncherTests.RunAwkwardly(tie, [$"--cmd={launcher} --max-jobs-run 2", $"--shards={shards}"]);
        AssertSame(tie.Out, tie["out"]);
    }
}
