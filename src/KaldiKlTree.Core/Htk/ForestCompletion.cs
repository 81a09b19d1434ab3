using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Gives a single-leaf tree to each state that HHEd never clustered, as is usual for silence.</summary>
internal static class ForestCompletion
{
    /// <summary>The trees of each phone, one for every state and in their order.</summary>
    /// <exception cref="KlTreeException">The models do not fit the trees or the phones.</exception>
    public static ILookup<string, HtkTree> Complete(
        HtkForest forest, PhoneTable phones, HtkModelSet? models, Action<string> warn)
    {
        ILookup<string, HtkTree> treesOf = forest.Trees.ToLookup(tree => tree.Phone);
        ILookup<string, HtkModel>? modelsOf =
            models?.Models.ToLookup(model => ModelName.Parse(model.Name, phones).Centre);
        int usualCount = treesOf.CountBy(StatesIn).MaxBy(count => count.Value).Key;

        List<HtkTree> all = [];
        List<string> guessed = [];
        foreach (string phone in phones.Phones.Select(phones.NameOf))
        {
            HtkModel[]? own = modelsOf is null ? null : [.. modelsOf[phone]];
            int count = treesOf.Contains(phone) ? StatesIn(treesOf[phone]) : usualCount;
            if (own is not null)
                count = StatesIn(own, phone, treesOf[phone], models!.File);
            else if (!treesOf.Contains(phone))
                guessed.Add(phone);

            Dictionary<int, HtkTree> known = treesOf[phone].ToDictionary(tree => tree.State);
            foreach (int state in Enumerable.Range(ModelName.FirstState, count))
            {
                all.Add(known.GetValueOrDefault(state) ?? SingleLeaf(phone, state, MacroOf(own, state, models?.File)));
            }
        }

        if (guessed.Count > 0)
        {
            warn($"these phones have no tree and get {usualCount} states of their own: {string.Join(", ", guessed)}; "
                + $"give {Setting.Models.Name} if they have another number or share states");
        }

        return all.ToLookup(tree => tree.Phone);
    }

    /// <summary>The name of a state that is no macro.</summary>
    public static string NameOfOwnState(string phone, int state) => $"{phone}[{state}]";

    private static HtkTree SingleLeaf(string phone, int state, string? macro) =>
        new(phone, state, new HtkBranch(macro ?? NameOfOwnState(phone, state)), []);

    private static int StatesIn(IEnumerable<HtkTree> trees) => trees.Max(tree => tree.State) - ModelName.FirstState + 1;

    private static int StatesIn(HtkModel[] models, string phone, IEnumerable<HtkTree> trees, string file)
    {
        if (models.Length == 0)
        {
            throw new KlTreeException(
                $"{file}: found no model of the phone '{phone}'; give the models of these phones");
        }

        int count = models[0].States.Length;
        if (Array.Find(models, model => model.States.Length != count) is { } other)
        {
            throw new KlTreeException(
                $"{file}: '{models[0].Name}' has {count} emitting states and '{other.Name}' has {other.States.Length}, "
                + "but Kaldi gives all contexts of a phone one topology");
        }

        if (trees.FirstOrDefault(tree => tree.State >= ModelName.FirstState + count) is { } extra)
        {
            throw new KlTreeException(
                $"{extra.Place}: found a tree for {phone}[{extra.State}], but '{models[0].Name}' in {file} has no such "
                + "state; give the models that the trees were made from");
        }

        return count;
    }

    private static string? MacroOf(HtkModel[]? models, int state, string? file)
    {
        if (models is null)
            return null;

        HtkState first = models[0].States[state - ModelName.FirstState];
        if (Array.Find(models, model => model.States[state - ModelName.FirstState] != first) is { } other)
        {
            throw new KlTreeException(
                $"{file}: state {state} differs between '{models[0].Name}' and '{other.Name}', and no tree says which "
                + "contexts take which; give the tied models that HHEd wrote with the trees");
        }

        return first.Macro;
    }
}
