using System.Globalization;
using System.Text;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using PuppeteerSharp;

namespace KaldiKlTree.Cli.Tests.Report;

public sealed class PageTests : BrowserFixture
{
    private static readonly string Names = TestPaths.Corpus("prompts", "lang/phones.txt");
    private static readonly string Topology = TestPaths.Corpus("prompts", "lang/topo");
    private static readonly string Tree = TestPaths.Corpus("prompts", "expected/recipe.tree");
    private static readonly PhoneTable Phones = PhoneTableFile.Read(Names, IoOptions.Default);

    [Test]
    public async Task A_context_has_the_pdfs_that_the_tree_gives_it()
    {
        DecisionTree tree = TreeReader.Read(Tree, IoOptions.Default);
        await using IPage page = await Report(Names, Tree);

        foreach ((string typed, string meant) in ((string, string)[])
        [
            ("k-ae+t", "K_B AE_I T_E"), ("N_E-IY_B+S_I", "N_E IY_B S_I"), ("S_B IH_I K_I", "S_B IH_I K_I"),
            ("T_B+UW_E", "<eps> T_B UW_E"), ("ah-n", "AH_B N_I <eps>"), ("SIL", "<eps> SIL <eps>"),
        ])
        {
            await Type(page, "#context", typed);
            int[] window = [.. meant.Split(' ').Select(IdOf)];
            IEnumerable<string> pdfs = Enumerable.Range(0, typed == "SIL" ? 5 : 3)
                .Select(state => $"pdf {tree.PdfOf([state, .. window])}");
            Assert.That(await Texts(page, "#answer h3 .pdf"), Is.EqualTo(pdfs), typed);
            Assert.That(await Texts(page, "#tree .on-path .pdf"), Is.SupersetOf(pdfs.Distinct()), typed);
        }

        await Type(page, "#context", "k-qq+t");
        Assert.That(await Texts(page, "#answer"), Is.EqualTo(["There is no phone qq."]));
    }

    [Test]
    public async Task The_roots_unfold_to_every_leaf_and_fold_again()
    {
        await using IPage page = await Report(Names, Tree);
        string[] pdfs = await page.EvaluateExpressionAsync<string[]>("""
            [...document.querySelectorAll("#roots button")].flatMap(root => {
              root.click();
              document.getElementById("unfold").click();
              return [...document.querySelectorAll("#tree .pdf")].map(leaf => leaf.textContent);
            })
            """);
        int count = TreeReader.Read(Tree, IoOptions.Default).PdfCount;
        Assert.That(pdfs.Distinct(), Is.EquivalentTo(Enumerable.Range(0, count).Select(pdf => $"pdf {pdf}")));

        await Type(page, "#context", "N");
        await page.ClickAsync("#fold");
        Assert.That(await Texts(page, "#tree .node"), Has.Length.EqualTo(1));
        await page.ClickAsync("#tree summary");
        await page.WaitForSelectorAsync("#tree .node .node");
        Assert.That(await Texts(page, "#tree .answer"), Is.EqualTo(["yes", "no"]));
    }

    [Test]
    public async Task Names_stay_text()
    {
        string[] odd = ["<UNK>", "@", "a\"b", "</script><b>x", "<!--", "a-b+c", "&amp;", "__proto__", "é\u0001"];
        string[] families = ["AA", "AE", "AH", "AO", "AW", "AY", "B", "CH", "D"];
        string table = families.Zip(odd).Aggregate(
            File.ReadAllText(Names), (text, pair) => text.Replace($"\n{pair.First}_", $"\n{pair.Second}_"));
        using var folder = new TempFolder();
        string other = $"--compare={TestPaths.Corpus("prompts", "expected/unmerged.tree")}";
        await using IPage page = await Report(folder.Write("<i>.txt", Encoding.Latin1.GetBytes(table)), Tree, other);

        string[] shown = [.. odd[..^1], @"\xE9\x01"];
        Assert.That(await Texts(page, "#roots .name"), Is.SupersetOf(shown));
        Assert.That(await Texts(page, "#comparison .name"), Is.SupersetOf(shown));
        Assert.That(await Texts(page, "#phones-chart text"), Is.SupersetOf(odd[..3]));
        Assert.That(await Texts(page, "b, unk, #settings i"), Is.Empty);
        await Type(page, "#context", "<UNK>-a-b+c+a\"b");
        Assert.That((await Texts(page, ".reading"))[0], Is.EqualTo("<UNK>_B-a-b+c_I+a\"b_E"));
    }

    [Test]
    public async Task A_pair_that_only_one_tree_ties_leads_to_its_paths_in_both()
    {
        await using IPage page = await Report(
            Names, Tree, $"--compare={TestPaths.Corpus("prompts", "expected/unmerged.tree")}");
        string[] states = await Texts(page, "#comparison tbody tr:first-child td:nth-child(7) small");
        var pdfs = new List<(string Here, string There)>();
        foreach ((int index, string state) in states.Index())
        {
            await page.ClickAsync($"#comparison tbody tr:first-child td:nth-child(7) a:nth-of-type({index + 1})");
            int card = int.Parse(state["state ".Length..], CultureInfo.InvariantCulture) + 1;
            string[] both = await Texts(page, $"#answer article:nth-child({card}) h3 .pdf");
            pdfs.Add((both[0], both[1]));
        }

        Assert.That(pdfs[0].Here, Is.EqualTo(pdfs[1].Here));
        Assert.That(pdfs[0].There, Is.Not.EqualTo(pdfs[1].There));
    }

    [Test]
    public async Task A_chain_of_100000_splits_puts_only_a_few_rows_in_the_page()
    {
        const int Depth = 100_000;
        TreeNode top = new LeafNode(Depth);
        for (int pdf = Depth - 1; pdf >= 0; pdf--)
            top = new SplitNode(0, [IdOf("K_B")], new LeafNode(pdf), top);
        using var folder = new TempFolder();
        TreeWriter.Write(folder["tree"], IoOptions.Default, true, new DecisionTree(ContextWindow.Triphone, top));
        await using IPage page = await Report(Names, folder["tree"]);

        await Type(page, "#context", "T");
        await page.ClickAsync("#unfold");

        Assert.That(await Texts(page, "#answer h3 .pdf"), Has.Length.EqualTo(3).And.All.EqualTo($"pdf {Depth}"));
        int elements = await page.EvaluateExpressionAsync<int>("document.querySelectorAll('*').length");
        Assert.That(elements, Is.LessThan(5000));
    }

    [Test]
    public async Task The_report_of_tie_has_every_part()
    {
        using var folder = new TempFolder();
        string corpus = TestPaths.Corpus("prompts");
        KlTree.Run("tie", $"{corpus}/lang", $"{corpus}/ali", $"ark:{corpus}/log-post/JOB.ark", folder.Root).Succeeded();
        await using IPage page = await Open(folder["report.html"]);

        Assert.That(await Texts(page, "h2"), Is.EqualTo(
        [
            "Gain per frame", "Frames in a leaf", "Leaves for each phone", "Look up a context", "The tree of each root",
            "Questions that won the most", "Settings",
        ]));
        Assert.That(await Texts(page, ".cards dd"), Does.Contain("80,719"));
        Assert.That(await Texts(page, "#gain .key"), Does.Contain("held out").And.Some.StartWith("chosen: "));
        Assert.That(await Texts(page, "#gain-chart polyline[style*='stroke-width:2.5']"), Has.Length.EqualTo(2));
        Assert.That(await Texts(page, "#settings dt"), Is.Not.Empty);
    }

    private static int IdOf(string phone) => Phones.Entries.Single(entry => entry.Name == phone).Id;

    private async Task<IPage> Report(string names, string tree, params string[] options)
    {
        using var folder = new TempFolder();
        KlTree.Run(["report", .. options, names, Topology, tree, folder["report.html"]]).Succeeded();
        return await Open(folder["report.html"]);
    }
}
