using System.Runtime.InteropServices;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.KlHmm;

/// <summary>Finds the cheapest alignment of an utterance's phone sequence by Viterbi search. Not thread-safe.</summary>
/// <remarks>
/// No phone boundary moves by more than <paramref name="maxShift"/> frames, so time and memory grow only linearly with
/// the utterance, and the old alignment is always among the candidates. Alignments are reordered, as in Kaldi's graphs:
/// the first frame of a stay has the forward pdf, and the others the self-loop's.
/// </remarks>
internal sealed class Resegmenter(TiedHmms hmms, int maxShift)
{
    /// <summary>The back-pointer of a phone's first frame.</summary>
    private const short PhoneStart = -1;

    /// <summary>
    /// The old alignment is kept unless the new one saves more than this per frame, since less may be rounding error.
    /// </summary>
    private const double MinSaving = 1e-10;

    private readonly List<PhoneSegment> _phones = [];
    private readonly List<StateVisit> _visits = [];
    private readonly int[] _window = new int[hmms.Tree.Window.Width];

    /// <summary>A cheaper alignment, or else the same array.</summary>
    public int[] Improve(int[] alignment, FrameRows frames, StateCosts costs)
    {
        Alignment.SplitIntoPhones(hmms.Model, alignment, _phones);
        var trellises = new Trellis[_phones.Count];

        // By time: the least cost of the phones so far, if they end just before that frame.
        double[] ends = new double[alignment.Length + 1];
        ends.AsSpan(1).Fill(double.PositiveInfinity);
        for (int i = 0; i < trellises.Length; i++)
            trellises[i] = Search(i, frames, costs, ends);

        double oldCost = 0;
        for (int t = 0; t < alignment.Length; t++)
            oldCost += costs.RelativeCost(hmms.Model[alignment[t]].Pdf, frames[t]);
        return ends[^1] < oldCost - MinSaving * alignment.Length ? TraceBack(trellises, alignment.Length) : alignment;
    }

    /// <summary>
    /// Runs the Viterbi search through one phone. On entry <paramref name="ends"/> holds the costs of ending the
    /// previous phone at each time, and on return those of ending this one.
    /// </summary>
    private Trellis Search(int index, FrameRows frames, StateCosts costs, double[] ends)
    {
        PhoneSegment phone = _phones[index];
        PhoneHmm hmm = hmms.Model.Topology[phone.Phone];
        int states = hmm.FinalState, first = Math.Max(phone.Start - maxShift, 0);
        int end = phone.End + Math.Min(maxShift, frames.Count - phone.End);
        var trellis = new Trellis(first, states + 1, new short[(end - first + 1L) * (states + 1)]);

        Alignment.FillWindow(CollectionsMarshal.AsSpan(_phones), index, hmms.Tree.Window, _window);
        Span<TransitionState> pdfs = stackalloc TransitionState[states];
        for (int s = 0; s < states; s++)
            pdfs[s] = hmm.States[s].Emits ? hmms.Model.States[hmms.StateOf(_window, s)] : default;

        // The least costs of having spent the last frame in each state, and of moving into it for the next.
        Span<double> stay = stackalloc double[states], arrive = stackalloc double[states + 1];
        stay.Fill(double.PositiveInfinity);
        for (int t = first; t <= end; t++)
        {
            Span<short> backPointers = trellis.BackPointersAt(t);
            Move(hmm, ends[t], stay, arrive, backPointers);
            ends[t] = t >= phone.End - maxShift ? arrive[states] : double.PositiveInfinity;
            for (int s = 0; s < states && t < end; s++)
            {
                double held = hmm.HasSelfLoop(s) ? stay[s] : double.PositiveInfinity, moved = arrive[s];
                if (double.IsFinite(held) || double.IsFinite(moved))
                {
                    (_, _, int forward, int selfLoop) = pdfs[s];
                    double cost = costs.RelativeCost(forward, frames[t]);
                    moved += cost;
                    held += selfLoop == forward ? cost : costs.RelativeCost(selfLoop, frames[t]);
                }

                (stay[s], backPointers[s]) = held < moved ? (held, (short)s) : (moved, backPointers[s]);
            }
        }

        return trellis;
    }

    /// <summary>
    /// Finds the cheapest way into each state, the final one too, from another state or from the previous phone.
    /// </summary>
    private static void Move(
        PhoneHmm hmm, double start, ReadOnlySpan<double> stay, Span<double> arrive, Span<short> backPointers)
    {
        arrive.Fill(double.PositiveInfinity);
        foreach (int entry in hmm.EntryStates)
        {
            arrive[entry] = start;
            backPointers[entry] = PhoneStart;
        }
        for (short from = 0; from < stay.Length; from++)
        {
            foreach ((int to, _) in hmm.StepsFrom(from))
            {
                if (to != from && stay[from] < arrive[to])
                {
                    arrive[to] = stay[from];
                    backPointers[to] = from;
                }
            }
        }
    }

    private int[] TraceBack(Trellis[] trellises, int frames)
    {
        _visits.Clear();
        int[] visitCounts = new int[trellises.Length];
        for (int i = trellises.Length - 1, t = frames; i >= 0; i--)
        {
            for (int state = trellises[i].BackPointersAt(t)[^1]; state != PhoneStart; visitCounts[i]++)
            {
                int end = t--;
                while (trellises[i].BackPointersAt(t)[state] == state)
                    t--;
                _visits.Add(new StateVisit(state, end - t));
                state = trellises[i].BackPointersAt(t)[state];
            }
        }

        _visits.Reverse();
        var alignment = new List<int>(frames);
        for (int i = 0, first = 0; i < trellises.Length; first += visitCounts[i++])
        {
            Alignment.FillWindow(CollectionsMarshal.AsSpan(_phones), i, hmms.Tree.Window, _window);
            hmms.AppendPhone(
                _window, CollectionsMarshal.AsSpan(_visits).Slice(first, visitCounts[i]), reorder: true, alignment);
        }

        return [.. alignment];
    }

    /// <summary>For each frame that a phone may have and each of its states, the state of the frame before.</summary>
    private readonly record struct Trellis(int FirstFrame, int States, short[] BackPointers)
    {
        public Span<short> BackPointersAt(int frame) => BackPointers.AsSpan((frame - FirstFrame) * States, States);
    }
}
