using System.Text;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Cli.Tests.Htk;

internal sealed class HtkStatisticsTests : HtkTest
{
    [Test]
    public void Growth_with_the_settings_of_HHEd_makes_its_325_splits()
    {
        MakeLang(Reference("tying/monophones"));
        StatisticsTable seen = Import(Reference("tying/untied.mmf.gz"), Reference("tying/stats"));
        ToKaldi("questions", Phones, Topo, Reference("tying/tree.hed"), Folder["qst"]).Succeeded();
        ToKaldi("tree", Phones, Reference("tying/trees"), Folder["theirs"]).Succeeded();
        KlTree.Run(
            "build-tree", "--min-count=100", "--thresh=350", "--cluster-thresh=0", "--round-num-leaves=false",
            Folder["treeacc"], Folder["lang/phones/roots.int"], Folder["qst"], Topo, Folder["ours"]).Succeeded();

        string[] theirs = Splits(Folder["theirs"], seen);
        Assert.That(theirs, Has.Length.EqualTo(325));
        Assert.That(Splits(Folder["ours"], seen), Is.EqualTo(theirs));
    }

    [Test]
    public void The_questions_of_a_script_come_back_from_Kaldi()
    {
        MakeLang(Reference("tying/monophones"));
        ToKaldi("questions", Phones, Topo, Reference("tying/tree.hed"), Folder["qst"]).Succeeded();
        ToHtk("questions", Phones, Folder["qst"], Folder["hed"]).Succeeded();
        Assert.That(
            File.ReadAllText(Folder["hed"]),
            Does.Contain("{ \"AY-*\",\"EY-*\",\"IY-*\",\"Y-*\" }")
                .And.Not.Contain("\"*+AY\",\"*+EY\",\"*+IY\",\"*+Y\" }"));
        Assert.That(
            ToKaldi("questions", Phones, Topo, Folder["hed"], "-").Succeeded().OutputBytes,
            Is.EqualTo(File.ReadAllBytes(Folder["qst"])));
    }

    [Test]
    public void A_state_gives_its_occupancy_times_its_moments()
    {
        StatisticsTable table = ImportSample();
        Assert.That(
            Enumerable.Range(0, table.Count).Select(
                row => $"{string.Join(' ', table.ContextOf(row).ToArray())}: "
                    + string.Join(' ', table.DenseRows![row].ToArray())),
            Is.EquivalentTo(new[]
            {
                "0 5 3 5: 10 -20 40 80 10",
                "0 0 4 5: 2 0 10 2 2",
                "0 -1 5 -1: 0 0 7.5 7.5 7.5",
                "0 -1 1 -1: 0 0 10 10 10",
                "1 -1 1 -1: 0 0 4 4 4",
                "0 -1 2 -1: 0 0 4 4 4",
            }));
    }

    [Test]
    [Category("Htk")]
    public void Binary_models_of_either_byte_order_give_the_same_statistics([Values("F", "T")] string naturalOrder)
    {
        ImportSample();
        byte[] fromText = File.ReadAllBytes(Folder["treeacc"]);
        Folder.Write("config", $"NATURALWRITEORDER = {naturalOrder}\n");
        Folder.Write("models", "sil\nsp\nb-a+b\naa+b\nb\n");
        RunHtk(": >none.hed; HHEd -C config -B -H mmf -w binary none.hed models");
        Assert.That(Encoding.Latin1.GetString(File.ReadAllBytes(Folder["binary"])), Does.Not.Contain("<MEAN>"));
        Import(Folder["binary"], Folder["stats"]);
        Assert.That(File.ReadAllBytes(Folder["treeacc"]), Is.EqualTo(fromText));
    }

    [TestCase("<MEAN> 2 1 -2 <VARIANCE> 2 3 4 <GCONST> 6.16", "~s \"silst\"", "'b-a+b' is already tied, as 'silst'")]
    [TestCase("\"aa+b\"", "\"aa\"", "stats: line 4: ")]
    public void Models_that_do_not_fit_are_refused(string text, string replacement, string message)
    {
        MakeLang(Folder.Write("list", HtkSamples.Phones));
        string models = Folder.Write("mmf", HtkSamples.Models.Replace(text, replacement));
        string occupancies = Folder.Write("stats", HtkSamples.Occupancies);
        Assert.That(ToKaldi("stats", Phones, models, occupancies, "-").Failed(), Does.Contain(message));
    }

    /// <summary>Each split about a neighbour, as the two groups that it divides the seen states into.</summary>
    private static string[] Splits(string file, StatisticsTable seen)
    {
        List<string> splits = [];
        var pending = new Stack<(TreeNode Node, int[] Rows)>(
            [(TreeReader.Read(file, IoOptions.Default).Top, [.. Enumerable.Range(0, seen.Count)])]);
        while (pending.TryPop(out var at))
        {
            var parts = at.Rows.ToLookup(row => at.Node switch
            {
                SplitNode split => split.ChildFor(Context.ValueOf(seen.ContextOf(row), split.Key)),
                TableNode table => table.ChildFor(Context.ValueOf(seen.ContextOf(row), table.Key)),
                _ => null,
            });
            if (at.Node is SplitNode { Key: 0 or 2 })
                splits.Add(string.Join(" | ", parts.Select(rows => string.Join(' ', rows))));
            foreach (var part in parts.Where(part => part.Key is not null))
                pending.Push((part.Key!, [.. part]));
        }

        return [.. splits.Order()];
    }

    private StatisticsTable ImportSample()
    {
        MakeLang(Folder.Write("list", HtkSamples.Phones));
        return Import(Folder.Write("mmf", HtkSamples.Models), Folder.Write("stats", HtkSamples.Occupancies));
    }

    private StatisticsTable Import(string models, string occupancies)
    {
        ToKaldi("stats", Phones, models, occupancies, Folder["treeacc"]).Succeeded();
        return StatisticsFile.Load(Folder["treeacc"], IoOptions.Default);
    }
}
