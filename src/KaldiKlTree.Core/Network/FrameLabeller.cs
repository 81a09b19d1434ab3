using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Network;

/// <summary>
/// Reads a network's labels from alignments. The monophone states are the pdfs that
/// <c>gmm-init-mono --shared-phones</c> would make for their topology, so whatever tree the alignments came from, a
/// frame's phone and pdf class give its state.
/// </summary>
internal sealed class FrameLabeller
{
    /// <summary>The label of a frame that is not learnt from.</summary>
    public const int Unused = -1;

    private readonly TransitionModel _model;
    private readonly OutputGroup[] _groups;

    /// <summary>For each phone of the model that is in a set.</summary>
    private readonly Dictionary<int, Member> _members = [];

    /// <param name="model">The model of the alignments.</param>
    /// <param name="sets">The lines of <c>sets.int</c>.</param>
    /// <param name="silences">The phones of silence and noise.</param>
    /// <param name="names">The names of the phones in the sets.</param>
    /// <param name="phoneMap">The phone in the sets for each phone of the model, if they differ.</param>
    /// <exception cref="KlTreeException">A phone is in no set. The caller adds the file.</exception>
    public FrameLabeller(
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

        List<OutputGroup> groups = [];
        int firstState = 0;
        foreach (int[] set in sets.Where(set => set.Any(sourcesOf.Contains)))
        {
            int[] sources = [.. set.SelectMany(phone => sourcesOf[phone])];
            foreach (int phone in sources)
                _members.TryAdd(phone, new Member(firstState, set.All(silences.Contains)));
            int states = sources.Max(phone => model.Topology[phone].PdfClassCount);
            groups.Add(new OutputGroup([.. set.Select(names.NameOf)], states));
            firstState += states;
        }

        _model = model;
        _groups = [.. groups];
    }

    public NetworkOutputs OutputsFor(NetworkTargets targets) =>
        new(targets, _groups, targets == NetworkTargets.Pdfs ? _model.PdfCount : _groups.Sum(group => group.States));

    public static int CountUsed(ReadOnlySpan<int> labels) => labels.Length - labels.Count(Unused);

    /// <summary>The state or the pdf of each frame, or <see cref="Unused"/>.</summary>
    /// <param name="alignment">Transition ids.</param>
    /// <param name="options">The targets, and how much of the silence is used.</param>
    /// <exception cref="KlTreeException">An id is not of the model. The caller adds the file and the key.</exception>
    public int[] LabelsOf(ReadOnlySpan<int> alignment, NetworkOptions options)
    {
        List<PhoneSegment> segments = [];
        Alignment.SplitIntoPhones(_model, alignment, segments);

        int[] labels = new int[alignment.Length];
        Array.Fill(labels, Unused);
        int silentFrames = 0;
        foreach (PhoneSegment segment in segments)
        {
            if (!_members.TryGetValue(segment.Phone, out Member member))
                continue;

            for (int frame = segment.Start; frame < segment.End; frame++)
            {
                if (member.IsSilence && silentFrames++ % options.SilenceStep != 0)
                    continue;

                TransitionInfo id = _model[alignment[frame]];
                labels[frame] = options.Targets == NetworkTargets.Pdfs ? id.Pdf : member.FirstState + id.PdfClass;
            }
        }

        return labels;
    }

    private readonly record struct Member(int FirstState, bool IsSilence);
}
