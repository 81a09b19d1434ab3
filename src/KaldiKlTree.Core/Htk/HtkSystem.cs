using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>A Kaldi system over HTK's phones and model names. The pdf ids are Kaldi's.</summary>
/// <param name="Tree">Its neighbours are those in a model's name, and 0 is none.</param>
/// <param name="Topology">The HMMs of HTK's phones.</param>
/// <param name="Names">HTK's phones.</param>
/// <param name="Rule">How HTK has to expand contexts.</param>
/// <param name="PhoneOf">The id in <paramref name="Names"/> of each of Kaldi's phones.</param>
internal sealed record HtkSystem(
    DecisionTree Tree, Topology Topology, PhoneTable Names, ContextRule Rule, Func<int, int> PhoneOf)
{
    /// <param name="tree">Kaldi's tree.</param>
    /// <param name="topology">Its phones and their states.</param>
    /// <param name="names">The names of those phones.</param>
    /// <param name="request">The user's rule. A tree that looks through phones names them itself.</param>
    /// <param name="warn">Receives a warning if HTK will give some frames other states than Kaldi.</param>
    /// <exception cref="KlTreeException">The tree does not follow the rule. The caller adds the files.</exception>
    public static HtkSystem Of(
        DecisionTree tree, Topology topology, PhoneTable names, ContextRequest request, Action<string> warn)
    {
        (DecisionTree narrow, ContextRule rule, bool looksThrough) = RuleOf(tree, names, request);
        if (rule.WordInternal)
            return WithoutPositions(narrow, topology, new WordPositionPhones(names), rule);

        if (rule.LooksThrough && !looksThrough && AsksAboutNeighbours(narrow))
        {
            string free = string.Join(" or ", rule.ContextFree);
            warn($"the tree takes {free} as a neighbour, but HTK will look through it, so the phones on either side of "
                + $"an {free} that has frames may get other states than in Kaldi's alignments; kltree htk-to-kaldi ali "
                + $"{Setting.ContextFree.Name} gives HTK's states, and a tree grown with the lang directory of "
                + $"kltree htk-to-kaldi lang {Setting.ContextFree.Name} agrees with HTK");
        }

        return new HtkSystem(narrow, topology, names, rule, phone => phone);
    }

    /// <summary>The tree over the neighbours that HTK names, and the rule, completed from the tree.</summary>
    /// <exception cref="KlTreeException">The tree looks through other phones. The caller adds the file.</exception>
    public static (DecisionTree Narrow, ContextRule Rule, bool TreeLooksThrough) RuleOf(
        DecisionTree tree, PhoneTable names, ContextRequest request)
    {
        (DecisionTree narrow, int[] free) = LookThroughTree.Narrow(tree);
        ContextRule rule = request.OrAdjacent();
        if (free is [])
            return (tree, rule, false);

        if (rule.WordInternal || (request.ContextFree is not null && !rule.ContextFreeIn(names).SequenceEqual(free)))
        {
            throw new KlTreeException(
                $"the tree is cross-word and looks through {names.Describe(free)}, but the contexts are said to be "
                + $"{rule}; drop {Setting.WordInternal.Name} and {Setting.ContextFree.Name}");
        }

        return (narrow, new ContextRule(WordInternal: false, [.. free.Select(names.NameOf)]), true);
    }

    /// <exception cref="KlTreeException">
    /// The phones have no word-position marks, or the tree looks into other words. The caller adds the files.
    /// </exception>
    public static void RequireWordInternal(DecisionTree tree, Topology topology, PhoneTable names) =>
        WordInternalTree.RemovePositions(tree, topology, new WordPositionPhones(names));

    /// <param name="contextIndependent">Kaldi's phones that are to be listed without neighbours.</param>
    /// <exception cref="KlTreeException">HTK cannot express the window, the topology or a phone's name.</exception>
    public ModelList ListModels(IEnumerable<int> contextIndependent) =>
        new(Tree, Topology, Names, [.. contextIndependent.Select(PhoneOf).Distinct()], Rule.ContextFreeIn(Names));

    private static bool AsksAboutNeighbours(DecisionTree tree) => tree.Top.SelfAndDescendants().OfType<InnerNode>()
        .Any(node => node.Key >= 0 && node.Key != tree.Window.CentralPosition);

    private static HtkSystem WithoutPositions(
        DecisionTree tree, Topology topology, WordPositionPhones phones, ContextRule rule)
    {
        HtkAlphabet.RequireNames(phones.Names, topology.Phones);
        string[] pauses = [.. phones.Pauses.Select(phones.Plain.NameOf)];
        if (rule.ContextFree.Except(pauses).FirstOrDefault() is { } marked)
        {
            throw new KlTreeException(
                $"{marked} has word-position marks, so it is a neighbour within words; give "
                + $"{Setting.ContextFree.Name} to kltree htk-to-kaldi lang too");
        }

        var plain = new Topology(
            from phone in phones.Names.Phones
            group topology[phone] by phones.PlainOf(phone) into hmms
            select new TopologyEntry([hmms.Key], CommonHmm([.. hmms], phones.Plain.NameOf(hmms.Key))));
        return new HtkSystem(
            WordInternalTree.RemovePositions(tree, topology, phones),
            plain,
            phones.Plain,
            rule with { ContextFree = pauses },
            phones.PlainOf);
    }

    private static PhoneHmm CommonHmm(PhoneHmm[] hmms, string phone)
    {
        static IEnumerable<int> PdfClasses(PhoneHmm hmm) => hmm.States.Select(state => state.ForwardPdfClass);

        return Array.TrueForAll(hmms, hmm => PdfClasses(hmm).SequenceEqual(PdfClasses(hmms[0])))
            ? hmms[0]
            : throw new KlTreeException(
                $"the states of {phone} depend on its position in the word, but HTK has one tree for each state of a "
                + "phone; give its four positions one topology");
    }
}
