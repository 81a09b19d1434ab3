namespace KaldiKlTree.Core.Hmm;

/// <summary>Phones that have the same HMM.</summary>
internal sealed record TopologyEntry(int[] Phones, PhoneHmm Hmm);

/// <summary>The HMM of each phone: Kaldi's <c>HmmTopology</c>.</summary>
internal sealed class Topology
{
    private readonly PhoneHmm?[] _hmms;

    /// <exception cref="KlTreeException">A phone is out of range or listed twice, or an entry has none.</exception>
    public Topology(IEnumerable<TopologyEntry> entries)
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

    /// <summary>In the order of the file, each with its phones ascending.</summary>
    public IReadOnlyList<TopologyEntry> Entries { get; }

    /// <summary>Ascending.</summary>
    public int[] Phones { get; }

    /// <summary>Whether some self-loop has a pdf class of its own, as in chain models.</summary>
    public bool HasSelfLoopPdfClasses { get; }

    public int MaxPdfClassCount => Entries.Max(entry => entry.Hmm.PdfClassCount);

    /// <exception cref="KlTreeException">The topology lacks the phone.</exception>
    public PhoneHmm this[int phone] =>
        Contains(phone) ? _hmms[phone]! : throw new KlTreeException($"the topology has no entry for phone {phone}");

    public bool Contains(int phone) => (uint)phone < (uint)_hmms.Length && _hmms[phone] is not null;

    /// <exception cref="KlTreeException">Some phone has no name. The caller adds the files.</exception>
    public void CheckNames(PhoneTable names)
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
    public int[] PdfClassCounts() => [.. _hmms.Select(hmm => hmm?.PdfClassCount ?? 0)];
}
