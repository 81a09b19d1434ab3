namespace KaldiKlTree.Cli.Tests.Models;

/// <summary>Runs each script twice, with <c>$RUN</c> standing before Kaldi's programs and then before ours.</summary>
[Category("Kaldi")]
internal sealed class ModelsAgainstKaldiTests
{
    private const string Ali = "'ark:gunzip -c ali/ali.1.gz|'", Tied = "expected/recipe.mdl expected/recipe.tree";

    [TestCase($"$RUN ali-to-phones ali/final.mdl {Ali} ark:-")]
    [TestCase($"$RUN ali-to-phones --per-frame ali/final.mdl {Ali} ark,t:-")]
    [TestCase($"$RUN ali-to-phones --write-lengths ali/final.mdl {Ali} ark:-")]
    [TestCase($"$RUN ali-to-phones --ctm-output ali/final.mdl {Ali} -")]
    [TestCase($"$RUN ali-to-phones --ctm-output --frame-shift=0.0125 ali/final.mdl {Ali} -")]
    [TestCase($"copy-int-vector {Ali} ark,t:- | cut -d' ' -f1,9-40 | "
        + "$RUN ali-to-phones --write-lengths ali/final.mdl ark:- ark,t:-")]
    [TestCase("$RUN ali-to-pdf chain/mono.mdl ark:expected/chain.ali ark,t:-")]
    [TestCase("$RUN copy-transition-model --binary=false chain/mono.mdl -")]
    [TestCase("$RUN copy-transition-model --binary=true ../formats/transitions.txt -")]
    [TestCase("$RUN copy-transition-model --binary=true 'gmm-init-mono lang/topo 2 - /dev/null|' -")]
    [TestCase($"$RUN convert-ali --reorder=false ali/final.mdl {Tied} {Ali} ark:- | "
        + $"$RUN convert-ali expected/recipe.mdl {Tied} ark:- ark:-")]
    [TestCase("seq 157 | awk '{ print $1, ($1 > 5 ? 163 - $1 : 1) }' | "
        + $"$RUN convert-ali --phone-map=- ali/final.mdl {Tied} {Ali} ark:-")]
    [TestCase($"$RUN convert-ali --frame-subsampling-factor=2 ali/final.mdl {Tied} {Ali} ark:- | "
        + "ali-to-phones --write-lengths expected/recipe.mdl ark:- ark:-")]
    [TestCase("$RUN convert-ali --frame-subsampling-factor=4 --repeat-frames --reorder=false "
        + $"ali/final.mdl chain/mono.mdl chain/mono.tree {Ali} ark:-")]
    [TestCase("$RUN draw-tree lang/phones.txt expected/recipe.tree")]
    [TestCase("$RUN draw-tree --query=1/K_B/AE_I/T_E --use-tooltips lang/phones.txt expected/recipe.tree")]
    [TestCase("$RUN draw-tree --query=2/AE_I lang/phones.txt ali/tree")]
    public void The_output_is_Kaldis(string script) => Assert.That(
        Shell(script, TestPaths.Corpus("prompts"), "kltree"),
        Is.Not.Empty.And.EqualTo(Shell(script, TestPaths.Corpus("prompts"), "")).AsCollection);

    [Test]
    public void Random_trees_and_topologies_give_the_transition_model_of_gmm_init_model([Range(1, 40)] int seed)
    {
        var random = new Random(seed);
        int width = random.Next(1, 5), centre = random.Next(width / 2, width), pdfs = 0;
        using var folder = new TempFolder();
        folder.Write("topo", $"<Topology> {Entry(random, "1 4")} {Entry(random, "2 3 6")} </Topology>\n");
        folder.Write("tree", $"ContextDependency {width} {centre} ToPdf {Node(depth: 5)} EndContextDependency\n");
        string phones = string.Concat(Enumerable.Range(0, width).Select(key => $"{key} 1 "));
        folder.Write("stats", $"BTS 1 EV {width + 1} -1 0 {phones} T GCL 200 0.01 [\n 1\n 300 ]\n");

        Assert.That(
            KlTree.Run("make-transition-model", folder["tree"], folder["topo"], "-").Succeeded().OutputBytes,
            Is.EqualTo(
                Shell("gmm-init-model tree stats topo - | copy-transition-model --binary=true - -", folder.Root, "")));

        string Node(int depth) => depth == 0 || random.Next(8) == 0
            ? $"CE {pdfs++}"
            : $"SE {random.Next(-1, width)} [ {Values()} ] {{ {Node(depth - 1)} {Node(depth - 1)} }}";

        string Values() => string.Join(' ', Enumerable.Range(0, 7).Where(_ => random.Next(2) == 0));
    }

    private static string Entry(Random random, string phones)
    {
        string entry = $"<TopologyEntry> <ForPhones> {phones} </ForPhones>";
        int states = random.Next(1, 4);
        for (int state = 0, pdfClass = 0; state < states; state++)
        {
            int forward = pdfClass, selfLoop = pdfClass += random.Next(3) / 2, loop = random.Next(1, 1000);
            entry += $" <State> {state} <ForwardPdfClass> {forward} <SelfLoopPdfClass> {selfLoop}"
                + $" <Transition> {state} {loop}e-3 <Transition> {state + 1} {1000 - loop}e-3 </State>";
            pdfClass++;
        }

        return $"{entry} <State> {states} </State> </TopologyEntry>";
    }

    private static byte[] Shell(string script, string folder, string run) => KlTree.Shell(
        $"PATH=$PATH:'{TestPaths.Kaldi("src/bin")}':'{TestPaths.Kaldi("src/gmmbin")}'; {script}", folder, ("RUN", run))
        .Succeeded().OutputBytes;
}
