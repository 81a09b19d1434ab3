using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Hmm;

/// <summary>A transition model with the tree that it was made from: the HMM of any phone in any context.</summary>
/// <remarks>
/// A <c>window</c> is the phones of <see cref="DecisionTree.Window"/>. Threads may share an instance.
/// </remarks>
internal sealed class TiedHmms
{
    private const string Cure = "give the tree that the model was made from";

    private readonly Dictionary<TransitionState, int> _indexOfState = [];

    /// <exception cref="KlTreeException">The model is of another tree. The caller adds the files.</exception>
    public TiedHmms(TransitionModel model, DecisionTree tree)
    {
        // A model lacks those pdfs of its own tree that no phone of the topology can reach.
        int ReachablePdfs() => TransitionModel.Create(tree, model.Topology).PdfCount;
        if (model.PdfCount > tree.PdfCount || (model.PdfCount < tree.PdfCount && model.PdfCount != ReachablePdfs()))
            throw new KlTreeException($"the model has {model.PdfCount} pdfs, but the tree has {tree.PdfCount}; {Cure}");

        Model = model;
        Tree = tree;
        foreach (TransitionState state in model.States)
            _indexOfState.Add(state, _indexOfState.Count);
    }

    public TransitionModel Model { get; }

    public DecisionTree Tree { get; }

    /// <summary>The monophone tree and model of a topology, with a pdf for each pdf class of each phone.</summary>
    /// <param name="topology">The phones.</param>
    /// <param name="shared">If given, all phones in groups that share their pdfs.</param>
    public static TiedHmms Monophones(Topology topology, IEnumerable<int[]>? shared = null)
    {
        shared ??= topology.Phones.Select(phone => new[] { phone });
        Root[] roots = [.. shared.Select(phones => new Root(phones, Shared: false))];
        DecisionTree tree = StubTree.Of(roots, phone => topology[phone].PdfClassCount, new ContextWindow(1, 0));
        return new TiedHmms(TransitionModel.Create(tree, topology), tree);
    }

    /// <summary>The index in <see cref="TransitionModel.States"/> of an emitting state of the central phone.</summary>
    /// <exception cref="KlTreeException">The topology, the tree or the model does not know the state.</exception>
    public int StateOf(ReadOnlySpan<int> window, int hmmState)
    {
        int phone = window[Tree.Window.CentralPosition];
        (int forwardClass, int selfLoopClass, _) = Model.Topology[phone].States[hmmState];
        int forward = PdfOf(window, forwardClass);
        int selfLoop = selfLoopClass == forwardClass ? forward : PdfOf(window, selfLoopClass);
        return _indexOfState.TryGetValue(new TransitionState(phone, hmmState, forward, selfLoop), out int state)
            ? state
            : throw new KlTreeException(
                $"the tree ({Tree.PdfCount} pdfs) gives state {hmmState} of phone {phone} the pdf {forward}, which "
                + $"the model ({Model.PdfCount} pdfs) does not have for it; {Cure}");
    }

    /// <summary>Appends the transition ids of one phone, given the states that it passes through.</summary>
    /// <param name="window">The phone and its neighbours.</param>
    /// <param name="visits">
    /// The stays, in order; <see cref="PhoneHmm.SpreadEvenly"/> makes them from a duration.
    /// </param>
    /// <param name="reorder">
    /// Whether self-loops follow the transition that leaves their state, as Kaldi prefers.
    /// </param>
    /// <param name="alignment">Receives an id for each frame.</param>
    /// <exception cref="KlTreeException">The phone's HMM has no such path. The caller adds the place.</exception>
    public void AppendPhone(
        ReadOnlySpan<int> window, ReadOnlySpan<StateVisit> visits, bool reorder, List<int> alignment)
    {
        int phone = window[Tree.Window.CentralPosition];
        PhoneHmm hmm = Model.Topology[phone];
        if (!hmm.EntryStates.Contains(visits[0].State))
            throw new KlTreeException($"the topology does not let phone {phone} start in state {visits[0].State}");

        for (int i = 0; i < visits.Length; i++)
        {
            (int from, int frames) = visits[i];
            ArgumentOutOfRangeException.ThrowIfNegativeOrZero(frames);
            int state = StateOf(window, from), start = alignment.Count;
            for (int loops = frames - 1, loop = loops > 0 ? IdOfStep(from) : 0; loops > 0; loops--)
                alignment.Add(loop);

            int leave = IdOfStep(i + 1 < visits.Length ? visits[i + 1].State : hmm.FinalState);
            alignment.Insert(reorder ? start : alignment.Count, leave);

            int IdOfStep(int to)
            {
                foreach (HmmStep step in hmm.StepsFrom(from))
                {
                    if (step.To == to)
                        return Model.TransitionId(state, step.TransitionIndex);
                }

                string move = to == from ? "stay in" : to == hmm.FinalState ? "end in" : $"go to state {to} from";
                throw new KlTreeException($"the topology does not let phone {phone} {move} state {from}");
            }
        }
    }

    private int PdfOf(ReadOnlySpan<int> window, int pdfClass) => Tree.TryGetPdf(window, pdfClass, out int pdf)
        ? pdf
        : throw new KlTreeException(
            $"the tree has no pdf for pdf class {pdfClass} of phones [{string.Join(' ', window.ToArray())}]; {Cure}");
}
