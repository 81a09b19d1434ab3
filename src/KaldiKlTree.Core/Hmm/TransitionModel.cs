using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Hmm;

/// <summary>
/// Numbers the transitions of all context-dependent HMMs from 1, state by state. An alignment holds one such
/// <em>transition id</em> for each frame. Immutable, so threads may share it.
/// </summary>
public sealed partial class TransitionModel
{
    internal const int MaxTransitionIds = 1 << 26;

    private readonly TransitionState[] _states;
    private readonly int[] _firstIds;
    private readonly TransitionInfo[] _transitions;
    private readonly float[] _logProbabilities;

    /// <param name="topology">The HMMs.</param>
    /// <param name="states">In <see cref="TransitionState.Order"/>.</param>
    /// <param name="logProbabilities">By transition id, with an unused first element; null for the topology's.</param>
    /// <exception cref="KlTreeException">The three do not fit each other.</exception>
    internal TransitionModel(Topology topology, TransitionState[] states, float[]? logProbabilities = null)
    {
        Topology = topology;
        _states = states;
        _firstIds = NumberTransitions();
        if (logProbabilities is not null && logProbabilities.Length != _firstIds[^1])
        {
            throw new KlTreeException(
                $"expected {_firstIds[^1]} log-probabilities for these states, found {logProbabilities.Length}");
        }

        _transitions = new TransitionInfo[_firstIds[^1]];
        _logProbabilities = logProbabilities ?? new float[_transitions.Length];
        for (int state = 0, id = 1; state < states.Length; state++)
        {
            (int phone, int from, int forwardPdf, int selfLoopPdf) = states[state];
            PhoneHmm hmm = topology[phone];
            (int forwardClass, int selfLoopClass, Transition[] arcs) = hmm.States[from];
            PdfCount = Math.Max(PdfCount, Math.Max(forwardPdf, selfLoopPdf) + 1);
            for (int index = 0; index < arcs.Length; index++, id++)
            {
                bool loops = arcs[index].To == from;
                (int pdfClass, int pdf) = loops ? (selfLoopClass, selfLoopPdf) : (forwardClass, forwardPdf);
                _transitions[id] =
                    new(state, index, phone, from, pdfClass, pdf, loops, arcs[index].To == hmm.FinalState);
                if (logProbabilities is null)
                    _logProbabilities[id] = MathF.Log(arcs[index].Probability);
                if (!(_logProbabilities[id] <= 0 && float.IsFinite(_logProbabilities[id])))
                {
                    throw new KlTreeException(
                        $"a transition from state {from} of phone {phone} has probability "
                        + $"{MathF.Exp(_logProbabilities[id])}; expected more than 0 and at most 1");
                }
            }
        }
    }

    /// <summary>The HMMs of the phones.</summary>
    public Topology Topology { get; }

    internal ReadOnlySpan<TransitionState> States => _states;

    /// <summary>All transitions in order of id.</summary>
    internal IEnumerable<TransitionInfo> Transitions => _transitions.Skip(1);

    /// <summary>The log-probability of each transition, indexed by its id. Element 0 is unused.</summary>
    public ReadOnlySpan<float> LogProbabilities => _logProbabilities;

    /// <summary>The number of transition ids, which run from 1 to this.</summary>
    public int TransitionIdCount => _transitions.Length - 1;

    /// <summary>One more than the largest pdf id.</summary>
    public int PdfCount { get; }

    /// <summary>What an id stands for. Ids from a file go through <see cref="CheckIds"/> first.</summary>
    internal ref readonly TransitionInfo this[int transitionId] => ref _transitions[transitionId];

    /// <summary>
    /// The model that Kaldi starts from: every state that the tree allows, with the topology's probabilities.
    /// </summary>
    /// <param name="tree">The tree.</param>
    /// <param name="topology">The HMMs of its phones.</param>
    /// <exception cref="ArgumentNullException">An argument is null.</exception>
    /// <exception cref="KlTreeException">The tree has no pdf for some state of the topology.</exception>
    public static TransitionModel Create(DecisionTree tree, Topology topology)
    {
        ArgumentNullException.ThrowIfNull(tree);
        ArgumentNullException.ThrowIfNull(topology);
        return new(topology, new TransitionStateSearch(tree, topology).FindAll());
    }

    /// <summary>
    /// The id of a transition, given an index in <see cref="States"/> and one among that state's transitions.
    /// </summary>
    internal int TransitionId(int state, int transitionIndex) => _firstIds[state] + transitionIndex;

    /// <summary>For each pdf, the phones that can use it, ascending.</summary>
    internal ILookup<int, int> PhonesByPdf() =>
        Transitions.Select(id => (id.Pdf, id.Phone)).Distinct().ToLookup(use => use.Pdf, use => use.Phone);

    private int[] NumberTransitions()
    {
        if (_states.Length == 0)
            throw new KlTreeException("expected at least one transition state, found none");

        int[] firstIds = new int[_states.Length + 1];
        firstIds[0] = 1;
        for (int i = 0; i < _states.Length; i++)
        {
            if (FaultOf(i) is { } fault)
                throw new KlTreeException($"transition state {i + 1} {fault}");
            firstIds[i + 1] = firstIds[i] + Topology[_states[i].Phone].States[_states[i].HmmState].Transitions.Length;
            if (firstIds[i + 1] > MaxTransitionIds)
                throw new KlTreeException($"expected at most {MaxTransitionIds} transition ids, found more");
        }

        return firstIds;
    }

    private string? FaultOf(int index)
    {
        (int phone, int state, int forwardPdf, int selfLoopPdf) = _states[index];
        if (!Topology.Contains(phone))
            return $"is of phone {phone}, which the topology lacks";
        if (state < 0 || state >= Topology[phone].FinalState || !Topology[phone].States[state].Emits)
            return $"is state {state} of phone {phone}, which is not an emitting state of the topology";
        if ((uint)forwardPdf > Limits.PdfId || (uint)selfLoopPdf > Limits.PdfId)
            return $"has pdfs {forwardPdf} and {selfLoopPdf}; expected 0 to {Limits.PdfId}";
        if (index > 0 && TransitionState.Order.Compare(_states[index - 1], _states[index]) >= 0)
            return "is out of order; expected ascending phones, states and pdfs";
        return null;
    }
}
