namespace KaldiKlTree.Core.Hmm;

/// <summary>Phones that have the same HMM.</summary>
internal sealed record TopologyEntry(int[] Phones, PhoneHmm Hmm);

/// <summary>The HMM of each phone: Kaldi's <c>HmmTopology</c>. It does not change once made.</summary>
public sealed class Topology
{
    private readonly PhoneHmm?[] _hmms;

    /// <exception cref="KlTreeException">A phone is out of range or listed twice, or an entry has none.</exception>
    internal Topology(IEnumerable<TopologyEntry> entries)
    {
        Entries = [.. entries.Select(entry => entry with { Phones = [.. entry.Phones.Order()] })];
        if (Entries.Count == 0 || Entries.Any(entry => entry.Phones.Length == 0))
            throw new KlTreeException("expected at least one topology entry, and at least one phone in each");

        Phones = [.. Entries.SelectMany(entry => entry.Phones).Order()];
        int extremeId = Phones[0] < 1 ? Phones[0] : Phones[^1];
        if (extremeId is < 1 or > Limits.PhoneId)
            throw new KlTreeException($"expected phone ids from 1 to {Limits.PhoneId}, found {extremeId}");

        _hmms = new PhoneHmm?[Phones[^1] + 1];
        foreach ((int[] phones, PhoneHmm hmm) in Entries)
        {
            foreach (int phone in phones)
            {
                _hmms[phone] = _hmms[phone] is null
                    ? hmm
                    : throw new KlTreeException($"phone {phone} is listed twice; each phone has one topology entry");
            }
        }

        HasSelfLoopPdfClasses = Entries.SelectMany(entry => entry.Hmm.States)
            .Any(state => state.ForwardPdfClass != state.SelfLoopPdfClass);
    }

    /// <summary>The phones that have an HMM, ascending.</summary>
    public IReadOnlyList<int> PhoneIds => Phones.AsReadOnly();

    /// <summary>In the order of the file, each with its phones ascending.</summary>
    internal IReadOnlyList<TopologyEntry> Entries { get; }

    /// <summary>Ascending.</summary>
    internal int[] Phones { get; }

    /// <summary>Whether some self-loop has a pdf class of its own, as in chain models.</summary>
    internal bool HasSelfLoopPdfClasses { get; }

    internal int MaxPdfClassCount => Entries.Max(entry => entry.Hmm.PdfClassCount);

    /// <exception cref="KlTreeException">The topology lacks the phone.</exception>
    internal PhoneHmm this[int phone] =>
        Contains(phone) ? _hmms[phone]! : throw new KlTreeException($"the topology has no entry for phone {phone}");

    /// <summary>The number of a phone's pdf classes: 3 for the usual three states.</summary>
    /// <param name="phone">One of <see cref="PhoneIds"/>.</param>
    /// <exception cref="ArgumentOutOfRangeException">The topology lacks the phone.</exception>
    public int PdfClassCountOf(int phone) => HmmOfArgument(phone).PdfClassCount;

    /// <summary>The transitions of a phone's HMM, state by state, in the order of the file.</summary>
    /// <inheritdoc cref="PdfClassCountOf" path="/param|/exception"/>
    public IReadOnlyList<HmmArc> ArcsOf(int phone) =>
    [
        .. from state in HmmOfArgument(phone).States.Index()
           from arc in state.Item.Transitions
           let pdfClass = arc.To == state.Index ? state.Item.SelfLoopPdfClass : state.Item.ForwardPdfClass
           select new HmmArc(state.Index, arc.To, arc.Probability, state.Item.Emits ? pdfClass : null),
    ];

    internal bool Contains(int phone) => (uint)phone < (uint)_hmms.Length && _hmms[phone] is not null;

    /// <exception cref="KlTreeException">Some phone has no name. The caller adds the files.</exception>
    internal void CheckNames(PhoneTable names)
    {
        if (Phones.Where(phone => !names.Contains(phone)).ToArray() is [_, ..] unnamed)
        {
            throw new KlTreeException(
                $"phones of the topology have no name: {names.Describe(unnamed)}; take both from one lang directory");
        }
    }

    /// <summary>
    /// The number of pdf classes, indexed by phone id; 0 for ids that are not phones of the topology.
    /// </summary>
    internal int[] PdfClassCounts() => [.. _hmms.Select(hmm => hmm?.PdfClassCount ?? 0)];

    private PhoneHmm HmmOfArgument(int phone) => Contains(phone)
        ? this[phone]
        : throw new ArgumentOutOfRangeException(nameof(phone), phone, "The topology lacks this phone.");
}
