using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Hmm;

/// <summary>
/// Works on alignments: a transition id for each frame. A stay in a state is its self-loops and then the transition
/// that leaves it or, in a <em>reordered</em> alignment (Kaldi's default), that transition and then the self-loops.
/// </summary>
internal static class Alignment
{
    /// <summary>The explanation for the user when <see cref="SplitIntoPhones"/> returns false.</summary>
    public const string NotWhole = "a phone starts or ends midway, so the alignment is cut short or of another model";

    /// <summary>
    /// Finds the phones, in whichever order the self-loops stand, as Kaldi's <c>SplitToPhones</c> does.
    /// </summary>
    /// <param name="model">The model of the ids.</param>
    /// <param name="alignment">The ids.</param>
    /// <param name="phones">
    /// Cleared, then filled with segments that cover all frames even if the result is false.
    /// </param>
    /// <returns>False if some phone does not start in its first state or does not reach its last.</returns>
    /// <exception cref="KlTreeException">An id is not of this model. The caller adds the file and the key.</exception>
    public static bool SplitIntoPhones(TransitionModel model, ReadOnlySpan<int> alignment, List<PhoneSegment> phones)
    {
        model.CheckIds(alignment);
        phones.Clear();
        bool reordered = IsReordered(model, alignment), complete = true;
        for (int start = 0, end; start < alignment.Length; start = end)
        {
            ref readonly TransitionInfo first = ref model[alignment[start]];
            complete &= first.HmmState == 0 || !model.Topology[first.Phone].States[0].Emits;

            end = start + 1;
            while (!model[alignment[end - 1]].IsFinal && end < alignment.Length
                && model[alignment[end]].Phone == first.Phone)
                end++;

            ref readonly TransitionInfo last = ref model[alignment[end - 1]];
            complete &= last.IsFinal;
            for (; reordered && last.IsFinal && end < alignment.Length && model[alignment[end]].IsSelfLoop; end++)
                complete &= model[alignment[end]].State == last.State;

            phones.Add(new PhoneSegment(first.Phone, start, end - start));
        }

        return complete;
    }

    /// <summary>
    /// Whether self-loops follow the forward transition, judging by the first change of state that has a self-loop
    /// beside it.
    /// </summary>
    public static bool IsReordered(TransitionModel model, ReadOnlySpan<int> alignment)
    {
        for (int frame = 1; frame < alignment.Length; frame++)
        {
            ref readonly TransitionInfo before = ref model[alignment[frame - 1]], after = ref model[alignment[frame]];
            if (before.State != after.State && (before.IsSelfLoop || after.IsSelfLoop))
                return before.IsSelfLoop;
        }

        return !alignment.IsEmpty && !model[alignment[0]].IsSelfLoop && model[alignment[^1]].IsSelfLoop;
    }

    /// <summary>Turns either order of self-loops into the other, by exchanging the two ends of each stay.</summary>
    public static void SwitchOrder(TransitionModel model, Span<int> alignment)
    {
        for (int start = 0, end; start < alignment.Length; start = end)
        {
            ref readonly TransitionInfo first = ref model[alignment[start]];
            end = start + 1;
            while (end < alignment.Length && model[alignment[end]] is { IsSelfLoop: true } loop
                && loop.State == first.State)
                end++;
            if (first.IsSelfLoop && end < alignment.Length && model[alignment[end]].State == first.State)
                end++;
            (alignment[start], alignment[end - 1]) = (alignment[end - 1], alignment[start]);
        }
    }

    /// <summary>Copies the phones around one segment, with 0 beyond the edges of the utterance.</summary>
    public static void FillWindow(
        ReadOnlySpan<PhoneSegment> phones, int index, ContextWindow window, Span<int> destination)
    {
        for (int position = 0; position < window.Width; position++)
        {
            int neighbour = index - window.CentralPosition + position;
            destination[position] = (uint)neighbour < (uint)phones.Length ? phones[neighbour].Phone : 0;
        }
    }

    /// <summary>Like <see cref="FillWindow"/>, but passes over the neighbours that are context-free.</summary>
    public static void FillWindowThrough(
        HashSet<int> contextFree,
        ReadOnlySpan<PhoneSegment> phones,
        int index,
        ContextWindow window,
        Span<int> destination)
    {
        destination[window.CentralPosition] = phones[index].Phone;
        for (int step = -1; step <= 1; step += 2)
        {
            int neighbour = index;
            for (int position = window.CentralPosition + step; (uint)position < window.Width; position += step)
            {
                do
                    neighbour += step;
                while ((uint)neighbour < (uint)phones.Length && contextFree.Contains(phones[neighbour].Phone));
                destination[position] = (uint)neighbour < (uint)phones.Length ? phones[neighbour].Phone : 0;
            }
        }
    }
}
