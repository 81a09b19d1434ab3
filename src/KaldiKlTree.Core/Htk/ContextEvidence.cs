using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>What the names of a system's models show of its <see cref="ContextRule"/>.</summary>
/// <remarks>
/// Across words, a silence is the neighbour of the phones beside it. Within words it never is, and the first and last
/// phone of each word have one neighbour only. A list that has both kinds of name serves either rule.
/// </remarks>
internal sealed class ContextEvidence
{
    /// <summary>For each phone that is a neighbour, the first name that shows it.</summary>
    private readonly Dictionary<string, string> _asNeighbour = [];

    /// <summary>For each phone that has a neighbour, the first name that shows it.</summary>
    private readonly Dictionary<string, string> _asCentre = [];

    private readonly string[] _silences;
    private readonly string? _biphone, _besideSilence;

    /// <param name="models">The names. Those of monophones show nothing.</param>
    /// <param name="names">The phones, as HTK names them.</param>
    /// <param name="areLogical">
    /// Whether the names are all that the system uses, as in a model list. A macro file and HVite's labels have only
    /// one name for each physical model.
    /// </param>
    public ContextEvidence(IEnumerable<string> models, PhoneTable names, bool areLogical)
    {
        HashSet<string> centres = [];
        HashSet<(bool Left, bool Right)> shapes = [];
        foreach (string model in models)
        {
            (string left, string centre, string right) = ModelName.Parse(model, names);
            centres.Add(centre);
            shapes.Add((left.Length > 0, right.Length > 0));
            if (left.Length > 0)
                _asNeighbour.TryAdd(left, model);
            if (right.Length > 0)
                _asNeighbour.TryAdd(right, model);
            if (left.Length > 0 || right.Length > 0)
                _asCentre.TryAdd(centre, model);
            if ((left.Length > 0) != (right.Length > 0))
                _biphone ??= model;
        }

        string[] independent = [.. names.Phones.Select(names.NameOf).Where(centres.Contains).Except(_asCentre.Keys)];
        _silences = independent.Where(HtkPhoneSet.IsUsualSilence).ToArray() is [_, ..] usual ? usual : independent;
        _besideSilence = _silences.Select(_asNeighbour.GetValueOrDefault).FirstOrDefault(model => model is not null);

        // Words of triphones have a beginning and an end. A system of biphones names only one of the sides.
        bool hasWordEdges = !shapes.Contains((true, true)) || shapes.IsSupersetOf([(true, false), (false, true)]);
        if (HasContexts && _biphone is null)
            WordInternal = false;
        else if (HasContexts && hasWordEdges && _silences is not [] && _besideSilence is null)
            WordInternal = true;

        // Without a neighbouring silence to compare with, a phone that is no neighbour may just stand between words.
        string[] candidates = areLogical ? independent : _silences;
        ContextFree = _besideSilence is null ? [] : [.. candidates.Except(_asNeighbour.Keys)];
    }

    public bool HasContexts => _asCentre.Count > 0;

    /// <summary>Null if the names fit either kind.</summary>
    public bool? WordInternal { get; }

    /// <summary>The phones that cross-word contexts look through.</summary>
    public string[] ContextFree { get; }

    /// <summary>What a macro file shows.</summary>
    public static ContextEvidence Of(IEnumerable<HtkModel> models, PhoneTable names) =>
        new(models.Select(model => model.Name), names, areLogical: false);

    /// <summary>Takes from the names whatever the user has left unsaid.</summary>
    /// <exception cref="KlTreeException">The names disagree with the user. The caller adds the file.</exception>
    public ContextRule Resolve(ContextRequest request)
    {
        bool wordInternal = request.WordInternal ?? WordInternal ?? false;
        var rule = new ContextRule(wordInternal, request.ContextFree ?? (wordInternal ? [] : ContextFree));
        return Objection(rule) is { } objection ? throw new KlTreeException(objection) : rule;
    }

    /// <summary>Why the names cannot be those of a system with this rule, and the cure; null if they can.</summary>
    public string? Objection(ContextRule rule)
    {
        foreach (string phone in rule.ContextFree)
        {
            if ((_asNeighbour.GetValueOrDefault(phone) ?? _asCentre.GetValueOrDefault(phone)) is { } model)
                return $"'{model}' shows that {phone} is not context-free; correct {Setting.ContextFree.Name}";
        }

        if (rule.WordInternal)
        {
            return WordInternal == false
                ? $"the system is cross-word, since no model has just one neighbour, as one at the edge of a word "
                    + $"would (they are like '{_besideSilence ?? _asCentre.Values.First()}'); "
                    + $"drop {Setting.WordInternal.Name}, also when making the lang directory"
                : null;
        }

        // A cross-word system that looks through all its silences has names of the same kinds.
        if (WordInternal == true && _silences.Except(rule.ContextFree).Any())
        {
            return $"the system is word-internal, since it has models like '{_biphone}' and none with "
                + $"{string.Join(" or ", _silences)} as a neighbour; give {Setting.WordInternal.Name}, "
                + "starting with kltree htk-to-kaldi lang";
        }

        return ContextFree.Except(rule.ContextFree).ToArray() is [_, ..] missing
            ? $"no model has {string.Join(" or ", missing)} as a neighbour, so HTK looks through it; "
                + $"give {Setting.ContextFree.Is(string.Join(':', rule.ContextFree.Union(missing)))}"
            : null;
    }
}
