using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Checks the tied state of every frame against its label. HVite prints physical names, whose neighbours may be those
/// of another context, but a tree gives a physical name the same states as each logical name that it stands for.
/// </summary>
internal sealed class LabelCheck
{
    private readonly TiedHmms _hmms;
    private readonly PhoneTable _names;
    private readonly ContextRule _rule;
    private readonly DecisionTree _narrow;
    private readonly bool _listsFrames;
    private readonly HashSet<string> _models = [];
    private long _frames;
    private bool _hasContexts, _differsInsideWords;

    /// <param name="hmms">The model and the tree.</param>
    /// <param name="names">The phones.</param>
    /// <param name="rule">How the contexts were found.</param>
    /// <param name="listsFrames">Whether the user gets every difference, so that none has to stop the run.</param>
    public LabelCheck(TiedHmms hmms, PhoneTable names, ContextRule rule, bool listsFrames)
    {
        _hmms = hmms;
        _names = names;
        _rule = rule;
        _narrow = LookThroughTree.Narrow(hmms.Tree).Narrow;
        _listsFrames = listsFrames;
        FromLabels = new FrameDifferences(listsFrames);
        FromAdjacent = new FrameDifferences(listsFrames);
    }

    /// <summary>Frames whose label names a model with another state. Empty after a report on monophones.</summary>
    public FrameDifferences FromLabels { get; private set; }

    /// <summary>
    /// Frames to which Kaldi's programs, which ask the tree about adjacent phones, give another state.
    /// </summary>
    public FrameDifferences FromAdjacent { get; }

    /// <summary>Checks one phone.</summary>
    /// <param name="place">Where it is.</param>
    /// <param name="path">Its states.</param>
    /// <param name="window">The context that gives its states.</param>
    /// <param name="adjacent">The adjacent phones.</param>
    public void Add(PhonePlace place, ReadOnlySpan<StateVisit> path, int[] window, int[] adjacent)
    {
        (string key, int start, LabelledPhone phone, bool isInsideWord) = place;
        _models.Add(phone.Model);
        _hasContexts |= phone.Name.HasContext;
        bool isComparable = LookThroughTree.CanWiden(_narrow.Window);
        int[]? named = isComparable ? WindowOf(phone) : null;
        foreach ((int state, int frames) in path)
        {
            int pdfClass = _hmms.Model.Topology[phone.Id].States[state].ForwardPdfClass;
            _hmms.Tree.TryGetPdf(window, pdfClass, out int pdf);
            var difference = new FrameDifference(key, start, start + frames - 1, phone.Model, pdf, OtherPdf: -1);
            if (isComparable && named is null)
            {
                FromLabels.Add(difference);
            }
            else if (named is not null && _narrow.PdfOf([pdfClass, .. named]) is var labelPdf && labelPdf != pdf)
            {
                FromLabels.Add(difference with { OtherPdf = labelPdf });
                _differsInsideWords |= isInsideWord;
            }

            if (_rule.LooksThrough && _hmms.Tree.PdfOf([pdfClass, .. adjacent]) is var kaldiPdf && kaldiPdf != pdf)
                FromAdjacent.Add(difference with { OtherPdf = kaldiPdf });
            start += frames;
            _frames += frames;
        }
    }

    /// <param name="file">The labels, for messages.</param>
    /// <param name="warn">Receives the differences that may be intended.</param>
    /// <exception cref="KlTreeException">Frames differ because the labels follow another rule.</exception>
    public void Report(string file, Action<string> warn)
    {
        string listing = _listsFrames ? "" : $"; {Setting.Differences.Is("FILE")} lists them";
        if (FromAdjacent.Frames > 0)
        {
            string free = string.Join(" or ", _rule.ContextFree);
            warn($"{FromAdjacent.Describe(_frames)} have HTK's states, but Kaldi's own programs would give them "
                + $"others, since the tree cannot look through {free} there{listing}");
        }

        if (!_hasContexts)
        {
            FromLabels = new FrameDifferences(keepAll: false);
            return;
        }

        var evidence = new ContextEvidence(_models, WordPositionPhones.WithBothSpellings(_names), areLogical: false);
        string? objection = evidence.Objection(_rule);
        if (FromLabels.Frames == 0)
        {
            if (objection is not null && _narrow.Window.Width == 1)
            {
                warn($"{file}: every frame has its monophone state, but a tree that is grown on them will be {_rule}, "
                    + $"unlike that of the labels: {objection}");
            }

            return;
        }

        // The rules agree inside words, so a difference there shows that the tree is another system's.
        string finding = $"{file}: {FromLabels.Describe(_frames)} get another tied state than the model in their label";
        if (objection is null || _differsInsideWords)
        {
            warn($"{finding}, which is right only if the tree is not that of the system that made the labels{listing}"
                + (objection is null ? "" : $". To follow that system: {objection}"));
        }
        else if (_listsFrames)
        {
            warn($"{finding}: {objection}");
        }
        else
        {
            throw new KlTreeException($"{finding}: {objection}; or list them with {Setting.Differences.Is("FILE")}");
        }
    }

    /// <summary>The context that a label's name spells; null if the phones or the rule cannot have it.</summary>
    private int[]? WindowOf(LabelledPhone phone)
    {
        (string left, string centre, string right) = phone.Name;
        int centreId = phone.Id;
        if (_rule.WordInternal && phone.NeedsMark)
            _names.TryGetId(centre + WordPositionPhones.MarkOf(left.Length > 0, right.Length > 0), out centreId);
        if (IdOf(left) is not { } leftId || IdOf(right) is not { } rightId)
            return null;

        ContextWindow window = _narrow.Window;
        int[] triphone = [leftId, centreId, rightId];
        return triphone.AsSpan(1 - window.CentralPosition, window.Width).ToArray();
    }

    private int? IdOf(string neighbour)
    {
        if (neighbour.Length == 0)
            return 0;
        if (_names.TryGetId(neighbour, out int id))
            return _rule.WordInternal ? null : id;
        string inside = neighbour + WordPositionPhones.MarkOf(hasLeft: true, hasRight: true);
        return _names.TryGetId(inside, out id) ? id : null;
    }
}

/// <summary>A phone in its utterance.</summary>
/// <param name="Key">The utterance.</param>
/// <param name="Start">The phone's first frame.</param>
/// <param name="Phone">The phone.</param>
/// <param name="IsInsideWord">Whether the labels show that both its neighbours are of its own word.</param>
internal readonly record struct PhonePlace(string Key, int Start, LabelledPhone Phone, bool IsInsideWord);
