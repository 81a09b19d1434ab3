using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Makes HTK's transition matrices from the trained probabilities of a Kaldi model.</summary>
internal sealed class TransitionExporter(TransitionModel model)
{
    private readonly Dictionary<(int Phone, int HmmState, int Pdf), int> _indexOfState = model.States.ToArray().Index()
        .ToDictionary(s => (s.Item.Phone, s.Item.HmmState, s.Item.ForwardPdf), s => s.Index);

    /// <summary>
    /// The topology without those non-emitting start states that HTK's entry state can stand for. Only the states and
    /// pdf classes of the phones that had one remain meaningful.
    /// </summary>
    public static Topology WithoutStartStates(Topology topology) => new(topology.Entries.Select(
        entry => HasStartState(entry.Hmm) ? entry with { Hmm = InSequence([.. entry.Hmm.States.Skip(1)]) } : entry));

    /// <summary>
    /// Probabilities as <c>[from][to]</c>, with HTK's entry state first and its exit state last. Each row sums to 1.
    /// </summary>
    /// <param name="phone">The phone.</param>
    /// <param name="pdfs">The pdf of each emitting state.</param>
    /// <returns>Null if the model does not have these pdfs for the phone.</returns>
    public float[][]? MatrixOf(int phone, int[] pdfs)
    {
        PhoneHmm hmm = model.Topology[phone];
        int firstEmitting = HasStartState(hmm) ? 1 : 0;
        float[][] rows = new float[pdfs.Length + 2][];
        rows[0] = Row(firstEmitting > 0 ? hmm.States[0].Transitions : [new Transition(0, 1)]);
        rows[^1] = new float[rows.Length];
        for (int i = 0; i < pdfs.Length; i++)
        {
            if (!_indexOfState.TryGetValue((phone, firstEmitting + i, pdfs[i]), out int state))
                return null;
            Transition[] arcs = hmm.States[firstEmitting + i].Transitions;
            rows[i + 1] = Row([.. arcs.Select((arc, index) => arc with { Probability = ProbabilityOf(state, index) })]);
        }

        return rows;

        float[] Row(Transition[] arcs)
        {
            float[] row = new float[rows.Length];
            float total = arcs.Sum(arc => arc.Probability);
            foreach ((int to, float probability) in arcs)
                row[to - firstEmitting + 1] = probability / total;
            return row;
        }
    }

    private float ProbabilityOf(int state, int transitionIndex) =>
        MathF.Exp(model.LogProbabilities[model.TransitionId(state, transitionIndex)]);

    /// <summary>Whether state 0 emits nothing and is never returned to.</summary>
    private static bool HasStartState(PhoneHmm hmm) =>
        hmm.States.Skip(1).SkipLast(1).All(state => state.Emits && state.IndexOfTransitionTo(0) < 0)
        && !hmm.States[0].Emits;

    private static PhoneHmm InSequence(HmmState[] states) =>
        new(states.Select((state, i) => state with { Transitions = state.Emits ? [new Transition(i + 1, 1)] : [] }));
}
