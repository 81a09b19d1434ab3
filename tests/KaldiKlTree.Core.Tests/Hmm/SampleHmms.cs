using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Tests.Hmm;

/// <summary>Small HMMs and trees whose numbering is easy to work out by hand.</summary>
internal static class SampleHmms
{
    public static HmmState Final { get; } = new(HmmState.NoPdf, HmmState.NoPdf, []);

    /// <summary>One state, whose self-loop has a pdf class of its own.</summary>
    public static PhoneHmm Chain { get; } = new([new HmmState(0, 1, Arcs(0, 1)), Final]);

    /// <summary>Like Kaldi's silence: the middle states may be skipped or visited again.</summary>
    public static PhoneHmm Ergodic { get; } =
        new([State(0, 0, 1, 2), State(1, 1, 2, 3), State(2, 1, 2, 3), State(3, 3, 4), Final]);

    /// <summary>Starts in a state that emits nothing, and passes another such state.</summary>
    public static PhoneHmm WithSilentStates { get; } =
        new([State(HmmState.NoPdf, 1, 3), State(0, 1, 2), State(HmmState.NoPdf, 3), State(1, 3, 4), Final]);

    public static IReadOnlyList<PhoneHmm> All { get; } = [PhoneHmm.LeftToRight(3), Chain, Ergodic, WithSilentStates];

    public static HmmState State(int pdfClass, params int[] targets) => new(pdfClass, pdfClass, Arcs(targets));

    public static Topology TopologyOf(PhoneHmm hmm, int phones) => new([new([.. Enumerable.Range(1, phones)], hmm)]);

    /// <summary>Phone p and pdf class c have the pdf <c>(p − 1) · classes + c</c>.</summary>
    public static TiedHmms Monophones(PhoneHmm hmm, int phones)
    {
        TreeNode OfPhone(int phone) => new TableNode(
            Context.PdfClassKey,
            [.. Enumerable.Range((phone - 1) * hmm.PdfClassCount, hmm.PdfClassCount).Select(pdf => new LeafNode(pdf))]);
        var top = new TableNode(0, [null, .. Enumerable.Range(1, phones).Select(OfPhone)]);
        return Tie(new DecisionTree(new ContextWindow(1, 0), top), TopologyOf(hmm, phones));
    }

    public static TiedHmms Tie(DecisionTree tree, Topology topology) =>
        new(TransitionModel.Create(tree, topology), tree);

    /// <summary>An alignment in which each phone's frames are spread evenly over its states.</summary>
    public static int[] Align(TiedHmms hmms, bool reorder, params (int Phone, int Frames)[] phones)
    {
        PhoneSegment[] segments = [.. phones.Select(phone => new PhoneSegment(phone.Phone, 0, phone.Frames))];
        int[] window = new int[hmms.Tree.Window.Width];
        var alignment = new List<int>();
        foreach ((int index, PhoneSegment segment) in segments.Index())
        {
            Alignment.FillWindow(segments, index, hmms.Tree.Window, window);
            hmms.AppendPhone(
                window, hmms.Model.Topology[segment.Phone].SpreadEvenly(segment.Length), reorder, alignment);
        }

        return [.. alignment];
    }

    public static (int Phone, int Frames)[] PhonesOf(TransitionModel model, int[] alignment)
    {
        var segments = new List<PhoneSegment>();
        Assert.That(Alignment.SplitIntoPhones(model, alignment, segments), "The alignment is not whole.");
        return [.. segments.Select(segment => (segment.Phone, segment.Length))];
    }

    private static Transition[] Arcs(params int[] targets) =>
        [.. targets.Select(to => new Transition(to, 1f / targets.Length))];
}
