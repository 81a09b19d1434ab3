using System.Diagnostics.CodeAnalysis;

namespace KaldiKlTree.Core.Hmm;

/// <summary>The settings of Kaldi's <c>convert-ali</c>.</summary>
internal sealed record ConversionOptions
{
    /// <summary>Frames of the old alignment for each frame of the new one.</summary>
    public int SubsamplingFactor { get; init; } = 1;

    /// <summary>
    /// Whether to interleave the subsampled alignments of all offsets, which restores the old length.
    /// </summary>
    public bool RepeatFrames { get; init; }

    /// <summary>Whether self-loops follow the transition that leaves their state.</summary>
    public bool Reorder { get; init; } = true;

    /// <summary>The new phone, indexed by the old one; negative where there is none.</summary>
    public int[]? PhoneMap { get; init; }
}

/// <summary>
/// Rewrites alignments in the transition ids of another model and tree. Threads may share an instance.
/// </summary>
/// <remarks>
/// A phone that keeps its HMM and its length keeps its path. Any other gets a random path of the right length, as in
/// Kaldi; but where Kaldi's draws differ from run to run, these depend only on the alignment. Kaldi also draws
/// a path when only the HMM's probabilities differ, which loses the states for no reason; here the path is kept.
/// </remarks>
internal sealed class AlignmentConverter
{
    private readonly TransitionModel _from;
    private readonly TiedHmms _to;
    private readonly ConversionOptions _options;

    /// <summary>Indexed by old phone: whether the phone that it maps to has an HMM of the same shape.</summary>
    private readonly bool[] _keepsHmm;

    public AlignmentConverter(TransitionModel from, TiedHmms to, ConversionOptions? options = null)
    {
        _from = from;
        _to = to;
        _options = options ?? new ConversionOptions();
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(_options.SubsamplingFactor);

        _keepsHmm = new bool[from.Topology.Phones[^1] + 1];
        foreach (int phone in from.Topology.Phones.Where(phone => to.Model.Topology.Contains(Map(phone))))
            _keepsHmm[phone] = from.Topology[phone].HasShapeOf(to.Model.Topology[Map(phone)]);
    }

    /// <summary>The old phones whose HMM changes, so that only their boundaries survive.</summary>
    public IEnumerable<int> PhonesWithNewHmm =>
        _from.Topology.Phones.Where(phone => !_keepsHmm[phone] && _to.Model.Topology.Contains(Map(phone)));

    /// <param name="alignment">Transition ids of the old model.</param>
    /// <param name="converted">Those of the new model.</param>
    /// <param name="reason">Why this one alignment must be left out.</param>
    /// <exception cref="KlTreeException">
    /// Models, tree and alignment do not belong together. The caller adds the key.
    /// </exception>
    public bool TryConvert(
        ReadOnlySpan<int> alignment, [NotNullWhen(true)] out int[]? converted, [NotNullWhen(false)] out string? reason)
    {
        converted = null;
        reason = null;
        var segments = new List<PhoneSegment>();
        if (!Alignment.SplitIntoPhones(_from, alignment, segments))
        {
            reason = Alignment.NotWhole;
            return false;
        }

        int factor = _options.SubsamplingFactor;
        if (!_options.RepeatFrames)
            return TrySubsample(alignment, segments, offset: 0, out converted, out reason);

        int[] interleaved = new int[alignment.Length];
        for (int offset = 0; offset < Math.Min(factor, alignment.Length + 1); offset++)
        {
            if (!TrySubsample(alignment, segments, offset, out int[]? part, out reason))
                return false;
            for (int frame = 0; frame < part.Length; frame++)
                interleaved[offset + frame * factor] = part[frame];
        }

        converted = interleaved;
        return true;
    }

    /// <summary>Makes an id for each of the old frames <c>offset</c>, <c>offset + factor</c> and so on.</summary>
    private bool TrySubsample(
        ReadOnlySpan<int> alignment,
        List<PhoneSegment> segments,
        int offset,
        [NotNullWhen(true)] out int[]? converted,
        [NotNullWhen(false)] out string? reason)
    {
        converted = null;
        reason = null;
        Topology topology = _to.Model.Topology;
        PhoneSegment[] phones = [.. segments.Select(segment => segment with { Phone = NewPhone(segment.Phone) })];
        if (!PhoneDurations.TrySubsample(phones, topology, _options.SubsamplingFactor, offset))
        {
            reason = $"the new topology needs {phones.Sum(phone => topology[phone.Phone].MinLength)} frames for these "
                + $"{phones.Length} phones, but there are only {phones.Sum(phone => phone.Length)}";
            return false;
        }

        int[] result = new int[phones.Length == 0 ? 0 : phones[^1].End];
        bool wasReordered = Alignment.IsReordered(_from, alignment);
        Span<int> window = stackalloc int[_to.Tree.Window.Width];
        RandomPaths? paths = null;
        for (int i = 0; i < phones.Length; i++)
        {
            Alignment.FillWindow(phones, i, _to.Tree.Window, window);
            Span<int> ids = result.AsSpan(phones[i].Frames);
            bool keepsPath = _keepsHmm[segments[i].Phone] && ids.Length == segments[i].Length;
            if (keepsPath)
            {
                CopyPath(alignment[segments[i].Frames], window, ids);
            }
            else if (!(paths ??= new RandomPaths(_to, seed: alignment.Length + offset + 1)).TryDraw(window, ids))
            {
                reason = $"the new topology has no path of {ids.Length} frames through phone {phones[i].Phone}";
                return false;
            }

            bool isReordered = keepsPath && wasReordered;
            if (_options.Reorder != isReordered)
                Alignment.SwitchOrder(_to.Model, ids);
        }

        converted = result;
        return true;
    }

    private void CopyPath(ReadOnlySpan<int> old, ReadOnlySpan<int> window, Span<int> ids)
    {
        for (int frame = 0, hmmState = -1, state = 0; frame < old.Length; frame++)
        {
            ref readonly TransitionInfo transition = ref _from[old[frame]];
            if (transition.HmmState != hmmState)
            {
                hmmState = transition.HmmState;
                state = _to.StateOf(window, transition.HmmState);
            }
            ids[frame] = _to.Model.TransitionId(state, transition.Index);
        }
    }

    private int Map(int phone) => _options.PhoneMap is not { } map ? phone : phone < map.Length ? map[phone] : -1;

    private int NewPhone(int phone) => Map(phone) switch
    {
        < 0 => throw new KlTreeException($"the phone map lacks phone {phone}; add a line for it"),
        int mapped when !_to.Model.Topology.Contains(mapped) => throw new KlTreeException(
            $"the new model has no phone {mapped}; where the two models number their phones differently, give a "
            + $"{Setting.PhoneMap.Name} from old ids to new ones"),
        int mapped => mapped,
    };
}
