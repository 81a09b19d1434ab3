using KaldiKlTree.Core.Gmm;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>An HTK system as Kaldi's model and tree, with HTK's name for the state of each pdf id.</summary>
internal sealed record ImportedModel(GmmModel Model, DecisionTree Tree, IReadOnlyList<string> StateNames);

/// <summary>Turns HTK's models into a Kaldi system in which every listed name keeps its Gaussians.</summary>
internal sealed class ModelImporter
{
    /// <summary>Averaging that changes no transition probability by more than this is not worth a warning.</summary>
    public const double NegligibleChange = 1e-4;

    private readonly HtkGmmSet _set;
    private readonly ListedModels _list;
    private readonly Action<string> _warn;

    /// <summary>By the ids of the list's phones.</summary>
    private readonly Dictionary<int, PhoneTransitions> _transitions = [];

    /// <param name="set">The models.</param>
    /// <param name="list">The model of each name.</param>
    /// <param name="warn">Hears of all that Kaldi cannot express exactly.</param>
    /// <exception cref="KlTreeException">Kaldi cannot express an HMM.</exception>
    public ModelImporter(HtkGmmSet set, ListedModels list, Action<string> warn)
    {
        _set = set;
        _list = list;
        _warn = warn;
        foreach (int phone in list.Phones.Phones)
        {
            _transitions[phone] = ErrorContext.At(
                $"{set.Models.File}: phone '{list.Phones.NameOf(phone)}'",
                () => new PhoneTransitions(list.OfPhone(phone)));
        }
    }

    /// <summary>Kaldi's phones for a rule, numbered as in a lang directory that is made from the same list.</summary>
    /// <exception cref="KlTreeException">Kaldi would misread the name of a phone.</exception>
    public PhoneTable KaldiPhones(ContextRule rule)
    {
        var phones = new HtkPhoneSet(_list.Phones, TopologyOf(_list.Phones), HtkPhoneSet.UsualSilences(_list.Phones));
        return ErrorContext.At(_list.File, () => phones.Following(rule).Names);
    }

    /// <param name="phones">Kaldi's phones: those of the list, with or without word-position marks.</param>
    /// <param name="rule">Which phones HTK takes as neighbours.</param>
    /// <param name="saved">HHEd's trees, for the names that are not listed.</param>
    /// <exception cref="KlTreeException">The phones or the trees do not fit the models.</exception>
    public ImportedModel Import(PhoneTable phones, ContextRule rule, HtkForest? saved)
    {
        Topology topology = TopologyOf(phones);
        Dictionary<int, int> listedPhone = topology.Phones.ToDictionary(p => p, p => ListedPhone(phones, p));
        if (_list.Phones.Phones.Except(listedPhone.Values).Select(_list.Phones.NameOf).FirstOrDefault() is { } missing)
            throw new KlTreeException($"{phones.Source} lacks the phone '{missing}' of {_list.File}; add it");

        var states = new StateNames(_set);
        HtkForest forest = ListedForest.Make(_list, states, saved, _warn);
        (DecisionTree tree, IReadOnlyList<string> names) = TreeImporter.Import(forest, phones, null, rule, _warn);
        if (forest.Questions.Count == 0)
            tree = WithoutNeighbours(tree, topology);
        HtkState[] pdfs = [.. names.Select(name => states.Find(name)!)];

        TransitionState[] tuples = new TransitionStateSearch(tree, topology).FindAll();
        List<float> logProbabilities = [0];
        foreach ((int phone, int hmmState, int pdf, _) in tuples)
            logProbabilities.AddRange(_transitions[listedPhone[phone]].LogProbabilities(hmmState, pdfs[pdf]));
        WarnOfTeeModels();
        WarnOfAveraging();

        var transitions = new TransitionModel(topology, tuples, [.. logProbabilities]);
        return new ImportedModel(new GmmModel(transitions, [.. pdfs.Select(pdf => _set.Mixtures[pdf])]), tree, names);
    }

    private Topology TopologyOf(PhoneTable phones) => new(
        from phone in phones.Phones
        group phone by ListedPhone(phones, phone) into variants
        select new TopologyEntry([.. variants], _transitions[variants.Key].Hmm));

    /// <summary>The id in the list of the phone that one of Kaldi's phones stands for.</summary>
    private int ListedPhone(PhoneTable phones, int phone)
    {
        string name = phones.NameOf(phone);
        if (_list.Phones.TryGetId(name, out int id) || _list.Phones.TryGetId(WordPositionPhones.Unmarked(name), out id))
            return id;
        throw new KlTreeException(
            $"{phones.Source}: the phone '{name}' has no model in {_list.File}; give phones that all have one");
    }

    /// <summary>The monophone form of a tree that asks about no neighbour. It gives smaller decoding graphs.</summary>
    private static DecisionTree WithoutNeighbours(DecisionTree tree, Topology topology)
    {
        int[] context = new int[tree.Window.Width + 1];
        var byPhone = new TreeNode?[topology.Phones[^1] + 1];
        foreach (int phone in topology.Phones)
        {
            var leaves = new TreeNode?[topology[phone].PdfClassCount];
            context[tree.Window.CentralPosition + 1] = phone;
            for (int pdfClass = 0; pdfClass < leaves.Length; pdfClass++)
            {
                context[Context.PdfClassKey + 1] = pdfClass;
                leaves[pdfClass] = new LeafNode(tree.PdfOf(context));
            }

            byPhone[phone] = new TableNode(Context.PdfClassKey, leaves);
        }

        return new DecisionTree(new ContextWindow(1, 0), new TableNode(0, byPhone));
    }

    private void WarnOfTeeModels()
    {
        foreach ((int phone, PhoneTransitions tee) in _transitions.Where(phone => phone.Value.SkipProbability > 0))
        {
            _warn($"'{_list.Phones.NameOf(phone)}' is a tee model, which a Kaldi phone cannot be; let the lexicon make "
                + $"it optional instead, present with probability {1 - tee.SkipProbability:G3}");
        }
    }

    private void WarnOfAveraging()
    {
        Dictionary<int, double> changes = _transitions.ToDictionary(p => p.Key, p => p.Value.LargestChange());
        if (changes.Keys.Where(phone => changes[phone] > NegligibleChange).ToArray() is [_, ..] changed)
        {
            _warn("Kaldi keeps transition probabilities with tied states, so those of models that share a state are "
                + $"averaged, which changes them by up to {changes.Values.Max():G2}, for the phones "
                + string.Join(", ", changed.Select(_list.Phones.NameOf)));
        }
    }
}
