namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Makes a tree for every state of every phone, such that each listed name has the states of its model. A name that is
/// not listed takes its states from HHEd's trees, as with the <c>AU</c> command, or else from a listed model.
/// </summary>
internal sealed class ListedForest
{
    private readonly ListedModels _list;
    private readonly StateNames _states;
    private readonly HtkAlphabet _alphabet;
    private readonly StateTables _tables;
    private readonly Dictionary<(string Phone, int State), HtkTree> _saved;
    private readonly Findings _overruled = new();
    private readonly Findings _unlisted = new();

    private ListedForest(ListedModels list, StateNames states, HtkForest? saved)
    {
        _list = list;
        _states = states;
        _alphabet = HtkAlphabet.ForReading(list.Phones, [.. list.Phones.Phones], PhoneNames(list), _ => { });
        _tables = new StateTables(_alphabet);
        _saved = (saved?.Trees ?? []).ToDictionary(tree => (tree.Phone, tree.State));
    }

    /// <param name="list">The models.</param>
    /// <param name="states">The names of their states, which become the leaves.</param>
    /// <param name="saved">HHEd's trees, if they are at hand. Each is kept if the list agrees with it.</param>
    /// <param name="warn">Hears of contexts without a model, and of those where the list and the trees differ.</param>
    /// <exception cref="KlTreeException">The trees are of other models.</exception>
    public static HtkForest Make(ListedModels list, StateNames states, HtkForest? saved, Action<string> warn)
    {
        var forest = new ListedForest(list, states, saved);
        HtkTree[] trees = [.. list.Phones.Phones.SelectMany(forest.TreesOf)];
        if (forest._overruled.First is { } overruled)
        {
            warn($"{list.File}: {forest._overruled.Count} names, such as '{overruled}', have other states than the "
                + "trees give them; the list counts, as in HVite");
        }

        if (forest._unlisted.First is { } unlisted)
        {
            string cure = saved is null ? $"give {Setting.Trees.Name}" : "their phones have no trees";
            warn($"{list.File}: {forest._unlisted.Count} contexts, such as '{unlisted}', are not listed and take the "
                + $"states of their monophone, or else of a similar context; {cure}");
        }

        IEnumerable<HtkQuestion> questions = trees.SelectMany(tree => tree.Splits).Select(split => split.Question);
        return new HtkForest([.. questions.Distinct()], trees);
    }

    private static string[] PhoneNames(ListedModels list) => [.. list.Phones.Phones.Select(list.Phones.NameOf)];

    private IEnumerable<HtkTree> TreesOf(int centre)
    {
        HtkModel?[,] listed = Tabulate((left, right) => _list.Find(left, centre, right));
        HtkModel first = _list.OfPhone(centre)[0];
        HtkModel[,]? substitutes = null;
        for (int index = 0; index < first.States.Length; index++)
        {
            int state = index + ModelName.FirstState;
            HtkTree? saved = _saved.GetValueOrDefault((_alphabet.Names[centre], state));
            if (saved is null)
            {
                substitutes ??= WithSubstitutes(listed, centre, first);
                yield return Build(Tabulate((l, r) => _states.NameOf(substitutes[l, r].States[index])), centre, state);
                continue;
            }

            string[,] answers = _tables.TableOf(saved, centre);
            string[,] table = Tabulate((anyLeft, anyRight) =>
            {
                (int left, int right) = AsListed(anyLeft, anyRight);
                return listed[left, right] is { } model
                    ? _states.NameOf(model.States[index])
                    : RequireState(answers[left, right], saved);
            });
            NoteOverruled(table, answers, listed, centre);
            yield return StateTables.AreEqual(table, answers) ? saved : Build(table, centre, state);
        }
    }

    /// <summary>A system of biphones has no neighbours on one side, and HVite then leaves that side out.</summary>
    private (int Left, int Right) AsListed(int left, int right) => (_list.Lefts.Count, _list.Rights.Count) switch
    {
        (1, > 1) => (0, right),
        ( > 1, 1) => (left, 0),
        _ => (left, right),
    };

    /// <summary>
    /// Gives every context a model: its own, the monophone as in HVite, or one with a neighbour in common. A phone that
    /// is never listed as a neighbour counts as none.
    /// </summary>
    private HtkModel[,] WithSubstitutes(HtkModel?[,] listed, int centre, HtkModel lastResort)
    {
        int[] all = [.. Enumerable.Range(0, _alphabet.Count)];
        HtkModel?[] withLeft = [.. all.Select(left => all.Select(right => listed[left, right]).FirstOrDefault(Exists))];
        HtkModel?[] withRight = [.. all.Select(right => all.Select(l => listed[l, right]).FirstOrDefault(Exists))];
        bool takesContext = listed.Cast<HtkModel?>().Skip(1).Any(Exists) || listed[0, 0] is null;
        return Tabulate((anyLeft, anyRight) =>
        {
            int left = _list.Lefts.Contains(anyLeft) ? anyLeft : 0;
            int right = _list.Rights.Contains(anyRight) ? anyRight : 0;
            if (takesContext && listed[left, right] is null)
                _unlisted.Add(NameOf(left, centre, right));
            return listed[left, right] ?? listed[0, 0] ?? withLeft[left] ?? withRight[right] ?? lastResort;
        });

        static bool Exists(HtkModel? model) => model is not null;
    }

    private void NoteOverruled(string[,] table, string[,] answers, HtkModel?[,] listed, int centre)
    {
        for (int left = 0; left < _alphabet.Count; left++)
        {
            for (int right = 0; right < _alphabet.Count; right++)
            {
                if (listed[left, right] is not null && table[left, right] != answers[left, right])
                    _overruled.Add(NameOf(left, centre, right));
            }
        }
    }

    private string RequireState(string macro, HtkTree tree) => _states.Find(macro) is not null
        ? macro
        : throw new KlTreeException(
            $"{tree.Place}: the tree of {tree.Phone}[{tree.State}] leads to '{macro}', which the models lack; give the "
            + "trees that HHEd saved when it tied these models");

    private HtkTree Build(string[,] table, int centre, int state)
    {
        HtkTree tree = _tables.TreeOf(table, centre, state);
        return StateTables.AreEqual(table, _tables.TableOf(tree, centre))
            ? tree
            : throw new KlTreeException(
                $"{_list.File}: no patterns tell the contexts of '{tree.Phone}' apart, because the name of a phone "
                + "holds one of * ? - +; rename that phone");
    }

    private T[,] Tabulate<T>(Func<int, int, T> value)
    {
        var table = new T[_alphabet.Count, _alphabet.Count];
        for (int left = 0; left < _alphabet.Count; left++)
        {
            for (int right = 0; right < _alphabet.Count; right++)
                table[left, right] = value(left, right);
        }

        return table;
    }

    private ModelName NameOf(int left, int centre, int right) =>
        new(_alphabet.Names[left], _alphabet.Names[centre], _alphabet.Names[right]);

    /// <summary>Counts the different names that a warning is about, and keeps the first as an example.</summary>
    private sealed class Findings
    {
        private readonly HashSet<ModelName> _ofPhone = [];
        private string? _phone;

        public ModelName? First { get; private set; }

        public long Count { get; private set; }

        /// <summary>The names of one phone must be added together.</summary>
        public void Add(ModelName name)
        {
            if (name.Centre != _phone)
                _ofPhone.Clear();
            _phone = name.Centre;
            First ??= name;
            Count += _ofPhone.Add(name) ? 1 : 0;
        }
    }
}
