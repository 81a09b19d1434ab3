namespace KaldiKlTree.Core.Hmm;

// What an alignment says of each frame.
public sealed partial class TransitionModel
{
    /// <summary>The pdf of each frame, as <c>ali-to-pdf</c> gives it.</summary>
    /// <param name="alignment">The transition id of each frame.</param>
    /// <exception cref="KlTreeException">An id is not of this model.</exception>
    public int[] PdfsOf(ReadOnlySpan<int> alignment) => Map(alignment, transition => transition.Pdf);

    /// <summary>The phone of each frame, as <c>ali-to-phones --per-frame</c> gives it.</summary>
    /// <inheritdoc cref="PdfsOf" path="/param|/exception"/>
    public int[] PhonesOf(ReadOnlySpan<int> alignment) => Map(alignment, transition => transition.Phone);

    /// <summary>The state of its phone's HMM that each frame is in, from 0.</summary>
    /// <inheritdoc cref="PdfsOf" path="/param|/exception"/>
    public int[] HmmStatesOf(ReadOnlySpan<int> alignment) => Map(alignment, transition => transition.HmmState);

    /// <summary>
    /// The pdf class of each frame, which is what a tree asks about. In the usual topology it equals the state.
    /// </summary>
    /// <inheritdoc cref="PdfsOf" path="/param|/exception"/>
    public int[] PdfClassesOf(ReadOnlySpan<int> alignment) => Map(alignment, transition => transition.PdfClass);

    /// <summary>
    /// The phones in their order, with their frames, as <c>ali-to-phones --write-lengths</c> gives them.
    /// </summary>
    /// <param name="alignment">The transition id of each frame, reordered or not.</param>
    /// <exception cref="KlTreeException">An id is not of this model, or a phone starts or ends midway.</exception>
    public PhoneSegment[] SplitIntoPhones(ReadOnlySpan<int> alignment)
    {
        List<PhoneSegment> phones = [];
        return Alignment.SplitIntoPhones(this, alignment, phones)
            ? [.. phones]
            : throw new KlTreeException(Alignment.NotWhole);
    }

    /// <exception cref="KlTreeException">An id is not of this model. The caller adds the file and the key.</exception>
    internal void CheckIds(ReadOnlySpan<int> alignment)
    {
        int frame = alignment.IndexOfAnyExceptInRange(1, TransitionIdCount);
        if (frame >= 0)
        {
            throw new KlTreeException(
                $"frame {frame} has transition id {alignment[frame]}, but the model's ids run from 1 to "
                + $"{TransitionIdCount}; give the model that the alignments were made with");
        }
    }

    private int[] Map(ReadOnlySpan<int> alignment, Func<TransitionInfo, int> select)
    {
        CheckIds(alignment);
        int[] values = new int[alignment.Length];
        for (int frame = 0; frame < values.Length; frame++)
            values[frame] = select(_transitions[alignment[frame]]);
        return values;
    }
}
