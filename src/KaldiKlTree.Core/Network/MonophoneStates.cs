using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Network;

/// <summary>Phones that share their outputs, such as the variants of one phone by stress and word position.</summary>
/// <param name="Phones">Their names.</param>
/// <param name="States">The outputs that they have, one for each pdf class.</param>
internal sealed record OutputGroup(string[] Phones, int States);

/// <summary>
/// The classes that a network learns: the pdfs that <c>gmm-init-mono --shared-phones</c> would make for the topology
/// of some alignments. Whatever tree the alignments came from, a frame's phone and pdf class give its label.
/// </summary>
internal sealed class MonophoneStates
{
    /// <summary>By transition id.</summary>
    private readonly int[] _labels;

    private readonly bool[] _isSilence;

    /// <param name="model">The model of the alignments.</param>
    /// <param name="sets">The lines of <c>sets.int</c>.</param>
    /// <param name="silences">The phones of silence and noise.</param>
    /// <param name="names">The names of the phones in the sets.</param>
    /// <param name="phoneMap">The phone in the sets for each phone of the model, if they differ.</param>
    /// <exception cref="KlTreeException">A phone is in no set. The caller adds the file.</exception>
    public MonophoneStates(
        TransitionModel model,
        IReadOnlyList<int[]> sets,
        IReadOnlyCollection<int> silences,
        PhoneTable names,
        int[]? phoneMap = null)
    {
        int Map(int phone) => phoneMap is null ? phone : phoneMap.ElementAtOrDefault(phone);
        ILookup<int, int> sourcesOf = model.Topology.Phones.Where(phone => Map(phone) > 0).ToLookup(Map);
        if (sourcesOf.Select(group => group.Key).Except(sets.SelectMany(set => set)).ToArray() is [_, ..] unlisted)
            throw new KlTreeException($"no set holds {names.Describe(unlisted)}; add a line for each phone");

        Dictionary<int, int> firstOutputOf = [];
        List<OutputGroup> groups = [];
        List<bool> isSilence = [];
        foreach (int[] set in sets.Where(set => set.Any(sourcesOf.Contains)))
        {
            int[] sources = [.. set.SelectMany(phone => sourcesOf[phone])];
            foreach (int phone in sources)
                firstOutputOf.TryAdd(phone, isSilence.Count);
            int states = sources.Max(phone => model.Topology[phone].PdfClassCount);
            groups.Add(new OutputGroup([.. set.Select(names.NameOf)], states));
            isSilence.AddRange(Enumerable.Repeat(set.All(silences.Contains), states));
        }

        Groups = [.. groups];
        _isSilence = [.. isSilence];
        _labels = new int[model.TransitionIdCount + 1];
        for (int id = 1; id < _labels.Length; id++)
            _labels[id] = firstOutputOf.TryGetValue(model[id].Phone, out int first) ? first + model[id].PdfClass : -1;
    }

    public OutputGroup[] Groups { get; }

    public int Count => _isSilence.Length;

    /// <summary>The label of each frame; −1 for one that is not to be learnt from.</summary>
    /// <param name="alignment">Transition ids that have been checked against the model.</param>
    /// <param name="silenceStep">One in so many frames of silence keeps its label.</param>
    public int[] LabelsOf(ReadOnlySpan<int> alignment, int silenceStep)
    {
        int[] labels = new int[alignment.Length];
        for (int frame = 0, silentFrames = 0; frame < labels.Length; frame++)
        {
            int label = _labels[alignment[frame]];
            bool isSkipped = label >= 0 && _isSilence[label] && silentFrames++ % silenceStep != 0;
            labels[frame] = isSkipped ? -1 : label;
        }

        return labels;
    }
}
