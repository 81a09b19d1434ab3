using CsCheck;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Htk;

internal sealed class ContextRuleTests
{
    private static readonly string[] Speech = ["a", "aa", "b"];
    private static readonly PhoneTable Plain = PlainHtk.Table([.. Speech, "sp"]);
    private static readonly ContextRule WordInternal = new(WordInternal: true, ["sp"]);
    private static readonly ContextRule ThroughSp = new(WordInternal: false, ["sp"]);

    [Test]
    public void Kaldi_finds_the_states_of_HTK_in_any_sentence_and_so_does_the_export([Values] bool wordInternal) =>
        Property.Check(Gen.Int, seed =>
        {
            var random = new Random(seed);
            ContextRule rule = wordInternal ? WordInternal : ThroughSp;
            HtkPhoneSet kaldi = PhonesFor(rule);
            Dictionary<string, HtkTree> trees = Speech.ToDictionary(p => p, p => HtkTreeTests.RandomHtkTree(random, p));
            (DecisionTree tree, IReadOnlyList<string> states) =
                TreeImporter.Import(new HtkForest([], [.. trees.Values]), kaldi.Names, null, rule, _ => { });
            ModelList list =
                HtkSystem.Of(tree, kaldi.Topology, kaldi.Names, new(wordInternal), Assert.Fail).ListModels([]);
            Dictionary<string, PhysicalModel> exported = list.Models().ToDictionary();

            (string Phone, string Kaldi, string Htk)[] sentence = RandomSentence(random, wordInternal);
            PhoneSegment[] segments =
                [.. sentence.Select(phone => new PhoneSegment(IdOf(kaldi.Names, phone.Kaldi), 0, 0))];
            int[] window = new int[tree.Window.Width];
            return sentence.Index().Where(entry => entry.Item.Phone != "sp").All(entry =>
            {
                (int i, (string phone, _, string name)) = entry;
                Alignment.FillWindow(segments, i, tree.Window, window);
                int pdf = tree.PdfOf([0, .. window]);
                return states[pdf] == PlainHtk.MacroOf(trees[phone], name)
                    && exported[name].Macros[0] == list.MacroOf(pdf);
            });
        });

    [TestCase(3, 1)]
    [TestCase(2, 1)]
    [TestCase(2, 0)]
    public void A_widened_tree_looks_past_a_context_free_phone_and_is_recognised(int width, int centre) =>
        Property.Check(Gen.Int, seed =>
        {
            const int Free = 3;
            var random = new Random(seed);
            var narrow = new DecisionTree(new ContextWindow(width, centre), HtkTreeTests.RandomNode(random, width, 4));
            DecisionTree wide = LookThroughTree.Widen(narrow, [Free]);
            (DecisionTree back, int[] free) = LookThroughTree.Narrow(wide);

            int[] near = random.GetItems([0, 1, 2], width);
            int[] left = centre == 0 ? [] : random.Next(2) == 0 ? [near[0], Free] : [1, near[0]];
            int[] right = centre + 1 == width ? [] : random.Next(2) == 0 ? [Free, near[^1]] : [near[^1], 2];
            int pdf = narrow.PdfOf([0, .. near]);
            return wide.PdfOf([0, .. left, near[centre], .. right]) == pdf && back.PdfOf([0, .. near]) == pdf
                && free is [Free];
        });

    [Test]
    public void An_ordinary_quinphone_tree_is_not_taken_to_look_through()
    {
        var beyond = new SplitNode(0, [1], new LeafNode(0), new LeafNode(1));
        var top = new SplitNode(1, [3], beyond, new SplitNode(3, [3], new LeafNode(2), new LeafNode(3)));
        Assert.That(LookThroughTree.Narrow(new DecisionTree(new ContextWindow(5, 2), top)).ContextFree, Is.Empty);
    }

    [Test]
    public void A_question_about_the_position_of_a_phone_becomes_one_about_having_neighbours()
    {
        HtkPhoneSet kaldi = PhonesFor(WordInternal);
        var top = new SplitNode(0, [IdOf(kaldi.Names, "a_B")], new LeafNode(1), new LeafNode(0));
        ModelList list = HtkSystem
            .Of(new DecisionTree(new ContextWindow(1, 0), top), kaldi.Topology, kaldi.Names, new(true), Assert.Fail)
            .ListModels([]);
        Assert.That(
            list.Models().Where(model => model.Physical.Macros[0] == "ST_1").Select(model => model.Logical),
            Is.EquivalentTo(new[] { "a+a", "a+aa", "a+b" }));
    }

    [TestCase(0, "b_E", "left of a it tells <eps> from b_E")]
    [TestCase(0, "b_B", "left of a it tells b_B from b_I")]
    [TestCase(2, "sp", "right of a it tells <eps> from sp")]
    public void A_tree_that_asks_more_than_a_word_internal_name_holds_is_refused(int key, string phone, string message)
    {
        HtkPhoneSet kaldi = PhonesFor(WordInternal);
        var top = new SplitNode(key, [IdOf(kaldi.Names, phone)], new LeafNode(1), new LeafNode(0));
        var tree = new DecisionTree(ContextWindow.Triphone, top);
        Assert.That(
            () => HtkSystem.Of(tree, kaldi.Topology, kaldi.Names, new(true), Assert.Fail),
            Throws.TypeOf<KlTreeException>().With.Message.Contains(message));
    }

    [TestCase("sil sp a b", "cross-word")]
    [TestCase("sil sp a+b a-b+a b-a", "word-internal")]
    [TestCase("pau a+b a-b+a b-a", "word-internal")]
    [TestCase("sil sp sil-a+b a-b+sil", "cross-word, with sp context-free")]
    [TestCase("sil sp sil-a+sp sp-b+sil", "cross-word")]
    [TestCase("sil sil-a+b a-b+sil a+b a-b", "cross-word")]
    [TestCase("sil sil-a a-b b-a", "cross-word")]
    [TestCase("a+b a-b+a b-a", "cross-word")]
    [TestCase("sil a+b a-b+a", "cross-word")]
    [TestCase("sil a a-b b-a", "word-internal")]
    public void The_names_of_a_list_show_its_rule(string list, string rule) =>
        Assert.That(Evidence(list).Resolve(new ContextRequest()).ToString(), Is.EqualTo(rule));

    [TestCase("sil sil-a+b a-b+sil", true, null, "the system is cross-word")]
    [TestCase("sil a+b a-b+a b-a", false, null, "the system is word-internal")]
    [TestCase("sil sp sil-a+sp sp-b+sil", null, "sp", "'sil-a+sp' shows that sp is not context-free")]
    [TestCase("sil sp sil-a+b a-b+sil", null, "", "HTK looks through it")]
    public void Options_that_the_names_contradict_are_refused(
        string list, bool? internally, string? free, string message)
    {
        var request = new ContextRequest(internally, free?.Split(' ', StringSplitOptions.RemoveEmptyEntries));
        Assert.That(
            () => Evidence(list).Resolve(request), Throws.TypeOf<KlTreeException>().With.Message.Contains(message));
    }

    [TestCase("ax ax-h hh h", "ax ax-h hh h")]
    [TestCase("+breath+ ++um++ i- 6 2: a", "+breath+ ++um++ i- 6 2: a")]
    [TestCase("t ax-h t-ax-h+t ax-h-t+ax-h ax-h+t", "t ax-h")]
    [TestCase("sil a b a+b a-b b-a", "sil a b")]
    [TestCase("x^x-m+a=x@1_2/A:0+0+1 x~m-a+x=x:2_1/J:3+2-1", "m a")]
    public void A_list_has_these_phones(string list, string phones) =>
        Assert.That(CentralPhones.Of(list.Split(' ')), Is.EqualTo(phones.Split(' ')));

    private static ContextEvidence Evidence(string list) =>
        new(list.Split(' '), HtkPhoneSet.NamesIn(list.Split(' ')), areLogical: true);

    private static HtkPhoneSet PhonesFor(ContextRule rule) =>
        new HtkPhoneSet(Plain, PlainHtk.Topology(Plain), []).Following(rule);

    private static int IdOf(PhoneTable names, string phone) => names.Entries.Single(entry => entry.Name == phone).Id;

    /// <summary>Each phone with Kaldi's name for it and HTK's. A word may be followed by sp.</summary>
    private static (string Phone, string Kaldi, string Htk)[] RandomSentence(Random random, bool wordInternal)
    {
        (string Phone, int Word)[] spoken =
        [
            .. from word in Enumerable.Range(0, 6)
               from phone in random.GetItems(Speech, random.Next(1, 5))
               select (phone, word),
        ];
        List<(string, string, string)> sentence = [];
        foreach ((int i, (string phone, int word)) in spoken.Index())
        {
            bool starts = i == 0 || spoken[i - 1].Word != word;
            bool ends = i + 1 == spoken.Length || spoken[i + 1].Word != word;
            string left = i == 0 || (wordInternal && starts) ? "" : $"{spoken[i - 1].Phone}-";
            string right = i + 1 == spoken.Length || (wordInternal && ends) ? "" : $"+{spoken[i + 1].Phone}";
            string mark = !wordInternal ? "" : starts ? (ends ? "_S" : "_B") : (ends ? "_E" : "_I");
            sentence.Add((phone, phone + mark, left + phone + right));
            if (ends && random.Next(2) == 0)
                sentence.Add(("sp", "sp", "sp"));
        }

        return [.. sentence];
    }
}
