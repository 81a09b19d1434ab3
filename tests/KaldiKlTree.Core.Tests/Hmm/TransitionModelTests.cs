using CsCheck;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using static KaldiKlTree.Core.Tests.Hmm.SampleHmms;

namespace KaldiKlTree.Core.Tests.Hmm;

internal sealed class TransitionModelTests
{
    [Test]
    public void Ids_count_from_one_through_the_transitions_of_each_state()
    {
        TransitionModel model = Monophones(Chain, phones: 2).Model;

        Assert.That(model.TransitionIdCount, Is.EqualTo(4));
        Assert.That(
            model[3], Is.EqualTo(new TransitionInfo(1, 0, Phone: 2, 0, PdfClass: 1, Pdf: 3, IsSelfLoop: true, false)));
        Assert.That(
            model[4], Is.EqualTo(new TransitionInfo(1, 1, Phone: 2, 0, PdfClass: 0, Pdf: 2, false, IsFinal: true)));
        Assert.That(model.LogProbabilities[4], Is.EqualTo(Math.Log(0.5)).Within(1e-7));
    }

    [Test]
    public void Chain_states_pair_only_the_pdfs_that_one_context_gives()
    {
        TreeNode ByLeft(int yes, int no) => new SplitNode(0, [1], new LeafNode(yes), new LeafNode(no));
        var top = new SplitNode(Context.PdfClassKey, [0], ByLeft(0, 1), ByLeft(2, 3));

        var model = TransitionModel.Create(new DecisionTree(new ContextWindow(2, 1), top), TopologyOf(Chain, 1));

        Assert.That(model.States.ToArray(), Is.EqualTo(new TransitionState[] { new(1, 0, 0, 2), new(1, 0, 1, 3) }));
    }

    [Test]
    public void Every_context_of_a_random_tree_has_its_transition_state()
    {
        var draws = Gen.Select(Gen.Int, Gen.Int[0, All.Count - 1], Gen.Int[1, 4]);
        Property.Check(draws, draw =>
        {
            var (seed, kind, width) = draw;
            var random = new Random(seed);
            var window = new ContextWindow(width, random.Next(width));
            Topology topology = TopologyOf(All[kind], phones: 3);
            TiedHmms hmms = Tie(new DecisionTree(window, RandomTree(random, width)), topology);
            foreach (int[] context in AllContexts.Of(topology, window).Where(context => context[0] == 0))
            {
                TransitionState state = hmms.Model.States[hmms.StateOf(context.AsSpan(1), All[kind].EntryStates[0])];
                Assert.That(state.ForwardPdf, Is.EqualTo(hmms.Tree.PdfOf(context)));
            }
            return true;
        });
    }

    [Test]
    public void A_tree_that_is_a_chain_of_100000_splits_needs_no_stack([Values] bool chain)
    {
        TreeNode top = new LeafNode(0);
        for (int pdf = 1; pdf <= 100_000; pdf++)
            top = new SplitNode(0, [pdf % 3], new LeafNode(pdf), top);

        TiedHmms hmms =
            Tie(new DecisionTree(new ContextWindow(2, 1), top), TopologyOf(chain ? Chain : PhoneHmm.LeftToRight(1), 2));

        Assert.That(hmms.Model.States[hmms.StateOf([2, 1], 0)].ForwardPdf, Is.EqualTo(99_998));
    }

    [Test]
    public void A_tree_that_lacks_phones_of_the_topology_names_them() => Assert.That(
        () => TransitionModel.Create(Monophones(Chain, phones: 2).Tree, TopologyOf(Chain, phones: 4)),
        Throws.TypeOf<KlTreeException>().With.Message.Contains("3, 4"));

    [Test]
    public void All_contexts_are_as_many_as_their_count()
    {
        var topology = new Topology([new([1, 4], Chain), new([2], Ergodic)]);

        string[] contexts = [.. AllContexts.Of(topology, ContextWindow.Triphone).Select(c => string.Join(' ', c))];

        Assert.That(contexts, Is.Unique.And.Length.EqualTo(4 * 4 * (2 + 2 + 4)));
        Assert.That(AllContexts.Count(topology, ContextWindow.Triphone), Is.EqualTo(contexts.Length));
    }

    private static TreeNode RandomTree(Random random, int width)
    {
        List<TreeNode> nodes = [.. Enumerable.Range(0, 12).Select(pdf => new LeafNode(pdf))];
        while (nodes.Count > 1)
        {
            int at = random.Next(nodes.Count - 1);
            int[] values = [.. Enumerable.Range(0, 4).Where(_ => random.Next(2) == 0)];
            nodes[at] = new SplitNode(random.Next(-1, width), values, nodes[at], nodes[at + 1]);
            nodes.RemoveAt(at + 1);
        }

        return nodes[0];
    }
}
