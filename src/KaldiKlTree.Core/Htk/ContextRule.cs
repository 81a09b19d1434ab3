using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>Which phones an HTK system takes as the neighbours in a model's name.</summary>
/// <param name="WordInternal">Whether contexts stop at the boundaries of words.</param>
/// <param name="ContextFree">
/// The phones that are never a neighbour. Cross-word contexts look through them. Word-internal contexts stop at them,
/// as in HVite.
/// </param>
internal sealed record ContextRule(bool WordInternal, string[] ContextFree)
{
    /// <summary>Kaldi's own rule: the neighbours are the phones before and after.</summary>
    public static ContextRule Adjacent { get; } = new(false, []);

    public bool IsAdjacent => !WordInternal && ContextFree is [];

    /// <summary>Whether a neighbour may lie beyond the adjacent phone.</summary>
    public bool LooksThrough => !WordInternal && ContextFree is not [];

    /// <summary>The ids of the context-free phones, ascending. One that is there only with marks has several.</summary>
    public int[] ContextFreeIn(PhoneTable names)
    {
        return [.. ContextFree.SelectMany(IdsOf).Order()];

        IEnumerable<int> IdsOf(string phone) => names.TryGetId(phone, out int id)
            ? [id]
            : names.Phones.Where(marked => WordPositionPhones.Unmarked(names.NameOf(marked)) == phone);
    }

    /// <summary>Kaldi's phones, grouped by the HTK phone that they stand for.</summary>
    public IEnumerable<int[]> VariantsIn(PhoneTable names, Topology topology) => topology.Phones
        .GroupBy(phone => WordInternal ? WordPositionPhones.Unmarked(names.NameOf(phone)) : $"{phone}")
        .Select(variants => variants.ToArray());

    /// <summary>The phones as HTK's models name them.</summary>
    /// <exception cref="KlTreeException">Kaldi's phones cannot carry word boundaries.</exception>
    public PhoneTable HtkNames(PhoneTable names) => WordInternal ? new WordPositionPhones(names).Plain : names;

    /// <summary>Makes the tree that gives HTK's states when Kaldi asks it about adjacent phones.</summary>
    /// <param name="tree">A tree over the phones of <see cref="HtkNames"/>, in which 0 is no neighbour.</param>
    /// <param name="names">Kaldi's phones.</param>
    public DecisionTree ToKaldi(DecisionTree tree, PhoneTable names) => WordInternal
        ? WordInternalTree.AddPositions(tree, new WordPositionPhones(names))
        : LookThroughTree.Widen(tree, ContextFreeIn(names));

    public override string ToString() =>
        (WordInternal ? "word-internal" : "cross-word")
        + (ContextFree is [] ? "" : $", with {string.Join(" and ", ContextFree)} context-free");
}

/// <summary>What the user has said about the <see cref="ContextRule"/>. Null is left unsaid.</summary>
internal sealed record ContextRequest(bool? WordInternal = null, string[]? ContextFree = null)
{
    /// <summary>The rule where there is no evidence.</summary>
    public ContextRule OrAdjacent() => new(WordInternal ?? false, ContextFree ?? []);
}
