using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>What tying needs to know of the phones of an HTK system, in Kaldi's terms.</summary>
/// <param name="Names">The phones, numbered from 1 in the order of their list.</param>
/// <param name="Topology">Their HMMs.</param>
/// <param name="Silences">The phones that take no context.</param>
internal sealed record HtkPhoneSet(PhoneTable Names, Topology Topology, int[] Silences)
{
    private const string Edge = "<eps>";

    /// <summary>How the system names neighbours. Set it through <see cref="Following"/>.</summary>
    public ContextRule Rule { get; private init; } = ContextRule.Adjacent;

    /// <summary>
    /// A root for each state of each of HTK's phones, whatever its position in a word. Those of silences are not split.
    /// </summary>
    public IEnumerable<Root> Roots =>
        from phones in Rule.VariantsIn(Names, Topology)
        select new Root(phones, Shared: false, Split: !Silences.Contains(phones[0]));

    /// <summary>The phones of a list of model names, which may be monophones or triphones.</summary>
    /// <param name="models">The names.</param>
    /// <param name="warn">Receives a warning if a phone's own name holds <c>-</c> or <c>+</c>.</param>
    /// <exception cref="KlTreeException">
    /// A phone has a name that Kaldi keeps for itself. The caller adds the file.
    /// </exception>
    public static PhoneTable NamesIn(IEnumerable<string> models, Action<string>? warn = null)
    {
        string[] phones = CentralPhones.Of([.. models.Distinct()]);
        if (Array.FindAll(phones, phone => ModelName.Parse(phone).HasContext) is [var first, ..] odd)
        {
            warn?.Invoke(
                $"{string.Join(", ", odd)}: each is taken as one phone, although HTK would read '{first}' as "
                + $"'{ModelName.Parse(first).Centre}' with a neighbour; rename them before a tree goes to HTK");
        }

        var names =
            new PhoneTable([(Edge, 0), .. phones.Where(name => name != Edge).Select((name, i) => (name, i + 1))]);
        IEnumerable<string> reserved = phones.Except(names.Phones.Select(names.NameOf));
        IEnumerable<string> withSpaces = phones.Where(name => name.Any(char.IsWhiteSpace));
        if (reserved.Concat(withSpaces).FirstOrDefault() is { } invalid)
            throw new KlTreeException($"'{invalid}' cannot be the name of a phone in Kaldi; rename it");

        return names;
    }

    /// <summary>The phones that are called <c>sil</c> or <c>sp</c>, in either case.</summary>
    public static int[] UsualSilences(PhoneTable names) =>
        [.. names.Phones.Where(phone => IsUsualSilence(names.NameOf(phone)))];

    public static bool IsUsualSilence(string phone) => phone.ToUpperInvariant() is "SIL" or "SP";

    public static Topology LeftToRight(PhoneTable names, int states) =>
        new([new TopologyEntry([.. names.Phones], PhoneHmm.LeftToRight(states))]);

    /// <summary>Gives each phone the transitions of its models, averaged over contexts.</summary>
    /// <exception cref="KlTreeException">A phone has no model, or one that Kaldi cannot express.</exception>
    public static Topology TopologyOf(PhoneTable names, HtkModelSet models)
    {
        ILookup<string, HtkModel> modelsOf =
            models.Models.ToLookup(model => ModelName.Parse(model.Name, names).Centre);
        return new Topology(
            from phone in names.Phones
            let name = names.NameOf(phone)
            select new TopologyEntry(
                [phone], ErrorContext.At($"{models.File}: phone '{name}'", () => HmmOf([.. modelsOf[name]]))));
    }

    /// <summary>
    /// The phones that Kaldi needs to follow a rule. Context-free phones join the silences. For word-internal contexts,
    /// every other phone becomes four, one for each position in a word, and the ids change.
    /// </summary>
    /// <exception cref="KlTreeException">A silence has a word-position mark. The caller adds the file.</exception>
    public HtkPhoneSet Following(ContextRule rule)
    {
        int[] silences = [.. Silences.Union(rule.ContextFreeIn(Names)).Order()];
        if (!rule.WordInternal)
            return this with { Silences = silences, Rule = rule };

        if (silences.Select(Names.NameOf).FirstOrDefault(name => WordPositionPhones.Unmarked(name) != name) is { } odd)
            throw new KlTreeException($"Kaldi would take the end of '{odd}' for a word-position mark; rename it");

        List<(string Name, int Id)> entries = [(Edge, 0)];
        List<TopologyEntry> hmms = [];
        List<int> pauses = [];
        foreach (int phone in Names.Phones)
        {
            int first = entries.Count;
            bool isPause = silences.Contains(phone);
            foreach (string mark in isPause ? [""] : WordPositionPhones.Marks)
                entries.Add((Names.NameOf(phone) + mark, entries.Count));
            hmms.Add(new TopologyEntry([.. Enumerable.Range(first, entries.Count - first)], Topology[phone]));
            if (isPause)
                pauses.Add(first);
        }

        return new HtkPhoneSet(new PhoneTable(entries), new Topology(hmms), [.. pauses]) { Rule = rule };
    }

    /// <summary>
    /// Averages the transitions of a phone's models. A tee transition, from entry straight to exit, is dropped, because
    /// a skipped phone does not appear in an alignment.
    /// </summary>
    private static PhoneHmm HmmOf(HtkModel[] models)
    {
        if (models.Length == 0)
            throw new KlTreeException("found no model; give the models of this phone list");

        int count = models[0].States.Length;
        if (models.Any(model => model.States.Length != count))
        {
            throw new KlTreeException(
                "its models differ in their number of states, but Kaldi gives a phone one topology");
        }

        if (models.Any(model => model.Transitions[0].AsSpan(2..^1).ContainsAnyExcept(0f)))
            throw new KlTreeException("a model can be entered past its first emitting state, which is not supported");

        return new PhoneHmm(
        [
            .. Enumerable.Range(0, count).Select(from => new HmmState(from, from,
            [
                .. Enumerable.Range(0, count + 1)
                    .Select(to => new Transition(to, models.Average(model => model.Transitions[from + 1][to + 1])))
                    .Where(transition => transition.Probability > 0),
            ])),
            new HmmState(HmmState.NoPdf, HmmState.NoPdf, []),
        ]);
    }
}
