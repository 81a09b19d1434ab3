using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Checks a corpus of timed phones, and turns it into phones of a lang directory with whole frames.</summary>
internal sealed class TimedPhoneImporter
{
    private readonly IReadOnlyList<TimedUtterance> _utterances;
    private readonly Topology _topology;
    private readonly PhoneLookup _lookup;
    private readonly TimedPhoneOptions _options;
    private readonly Dictionary<string, LabelMatch?> _matches;
    private readonly PhoneTimeline _timeline;
    private readonly EvenAligner _aligner;
    private readonly ImportProblems _problems;
    private readonly ImportNotes _notes = new();

    /// <param name="utterances">At least one.</param>
    /// <param name="hmms">The model that the alignments are for.</param>
    /// <param name="lookup">Its phones.</param>
    /// <param name="options">The frames.</param>
    public TimedPhoneImporter(
        IReadOnlyList<TimedUtterance> utterances, TiedHmms hmms, PhoneLookup lookup, TimedPhoneOptions options)
    {
        _utterances = utterances;
        _topology = hmms.Model.Topology;
        _lookup = lookup;
        _options = options;
        _matches = lookup.MatchAll(utterances.SelectMany(all => all.Phones).Select(label => label.Text).ToHashSet());
        int minPause = lookup.Pause is { } pause ? _topology[lookup.PhoneOf(pause, "")].MinLength : 1;
        _timeline = new PhoneTimeline(options.FrameShift, IsPause, minPause);
        _aligner = new EvenAligner(hmms);
        _problems = new ImportProblems(utterances.Count);
    }

    /// <summary>Checks everything, and then makes the alignments as they are enumerated. Call it once.</summary>
    /// <exception cref="KlTreeException">The input must be mended, or no utterance is usable.</exception>
    public IEnumerable<(string Key, int[] Alignment)> Import(Action<string> info, Action<string> warn)
    {
        string? wrongUnit = TimeChecks.FindWrongUnit(_utterances, _options.FrameShift);
        if (_options.Lengths is { } lengths)
            wrongUnit ??= TimeChecks.FindWrongRate(_utterances, lengths, _options.FrameShift);
        if (wrongUnit is not null)
            _problems.Add(ImportProblem.WrongUnit, wrongUnit, _utterances.Count);

        int withUnknown = _utterances.Count(HasUnknownLabel);
        if (withUnknown > 0)
        {
            string explanation = UnknownLabels.Explain(_utterances, _matches, _lookup, _options);
            _problems.Add(ImportProblem.UnknownPhone, explanation, withUnknown);
        }

        Dictionary<string, string> fileOfKey = [];
        List<(string Key, PhoneSegment[] Phones)> usable = [];
        foreach (TimedUtterance utterance in _utterances)
        {
            // Each check is made even if another has failed, so that the counts show which problem costs most.
            bool hasKey = CheckKey(utterance, fileOfKey);
            bool hasLabels = CheckLabels(utterance);
            if (hasKey && hasLabels && wrongUnit is null && LengthOf(utterance) is int frames
                && !HasUnknownLabel(utterance) && Segment(utterance, frames) is { } phones)
                usable.Add((utterance.Key, phones));
        }

        _problems.Report(usable.Count, warn);
        ImportNotes.ReportLabels(_matches, info, warn);
        _notes.Report(info, warn);
        return usable.Select(utterance => (utterance.Key, _aligner.Align(utterance.Phones)));
    }

    private bool HasUnknownLabel(TimedUtterance utterance) =>
        utterance.Phones.Any(label => _matches[label.Text] is null);

    private bool IsPause(TimedLabel label) =>
        _matches[label.Text] is { Position: "" } match && match.Name == _lookup.Pause;

    private bool IsSilence(TimedLabel label) => _lookup.IsSilence(_matches[label.Text]!.Name);

    private bool CheckKey(TimedUtterance utterance, Dictionary<string, string> fileOfKey)
    {
        (string key, string file, _) = utterance;
        if (key.Length == 0 || key.AsSpan().ContainsAnyInRange('\0', ' '))
        {
            _problems.Add(
                ImportProblem.BadKey,
                $"{file}: the key '{_options.Quote(key)}' is empty or holds white space, which Kaldi does not allow; "
                + "rename it as in the features");
            return false;
        }

        if (fileOfKey.TryAdd(key, file))
            return true;
        _problems.Add(
            ImportProblem.SharedKey,
            $"{fileOfKey[key]} and {file} both have the key '{key}'; name each file as its features are named, "
            + "such as with its speaker in front");
        return false;
    }

    private bool CheckLabels(TimedUtterance utterance)
    {
        if (utterance.TierProblem is { } noTier)
            _problems.Add(ImportProblem.NoTier, $"{utterance.File}: {noTier}");
        else if (utterance.Phones is [])
            _problems.Add(ImportProblem.NoPhones, $"{utterance.File}: all its intervals are empty; align it again");
        else if (TimeChecks.FindOverlap(utterance) is { } overlap)
            _problems.Add(ImportProblem.Overlap, overlap);
        else
            return true;
        return false;
    }

    /// <summary>The frames that the alignment is to have; null if the labels do not fit the features.</summary>
    private int? LengthOf(TimedUtterance utterance)
    {
        int labelled = _timeline.FrameAt(utterance.LastTime);
        string place = $"{utterance.PlaceOf(utterance.Phones[^1])}: '{utterance.Key}'";
        if (labelled > Limits.FramesInUtterance)
        {
            _problems.Add(
                ImportProblem.WrongLength,
                $"{place} ends past the limit of {Limits.FramesInUtterance} frames; check its times");
            return null;
        }

        if (_options.Lengths is not { } lengths)
            return labelled;
        if (!lengths.TryGetValue(utterance.Key, out int frames))
        {
            _problems.Add(
                ImportProblem.NoFeatures,
                $"{utterance.File}: '{utterance.Key}' is not in {_options.FeaturesName}, whose keys are like "
                + $"'{_options.Quote(lengths.Keys.First())}'; give both the same keys");
            return null;
        }

        // A CTM may leave out the last silence, however long that is.
        int difference = utterance.End is null ? labelled - frames : Math.Abs(labelled - frames);
        if (difference <= _options.LengthTolerance)
            return frames;
        _problems.Add(
            ImportProblem.WrongLength,
            $"{place} lasts {labelled} frames, but has {frames} in {_options.FeaturesName}; if both are of the same "
            + $"audio, check {Setting.FrameShift.Name} or give {Setting.LengthTolerance.Is(difference)}");
        return null;
    }

    private PhoneSegment[]? Segment(TimedUtterance utterance, int frames)
    {
        List<LabelSpan> spans = _timeline.Divide(utterance.Phones, frames);
        string place = $"{utterance.PlaceOf(utterance.Phones[0])}: '{utterance.Key}'";
        if (_lookup.Pause is null && spans.Exists(span => span.Label is null))
        {
            _problems.Add(
                ImportProblem.NoSilencePhone,
                $"{place} has gaps, but {_options.PhonesFile} has no silence to fill them; add a phone called sil");
            return null;
        }

        PhoneSegment[] phones = ChoosePhones(utterance, spans);
        int shortPhones = phones.Count(phone => phone.Length < _topology[phone.Phone].MinLength);

        // Subsampling by 1 keeps all frames, and only lends them to the phones that are too short.
        if (phones is [] || !PhoneDurations.TrySubsample(phones, _topology, factor: 1, offset: 0)
            || !phones.All(_aligner.Fits))
        {
            _problems.Add(
                ImportProblem.TooShort,
                $"{place} has {frames} frames, which the HMMs of its {phones.Length} phones cannot fit; check "
                + $"{Setting.FrameShift.Name}, or use a topology with fewer states");
            return null;
        }

        int labelled = _timeline.FrameAt(utterance.LastTime);
        _notes.Phones += phones.Length;
        _notes.ShortPhones += shortPhones;
        _notes.Frames += frames;
        _notes.AddedFrames += Math.Max(frames - labelled, 0);
        _notes.Fitted += frames == labelled ? 0 : 1;
        _notes.LateStart ??= _timeline.FrameAt(utterance.Start) > 0 ? utterance : null;
        return phones;
    }

    private PhoneSegment[] ChoosePhones(TimedUtterance utterance, List<LabelSpan> spans)
    {
        TimedLabel?[] spoken = [.. spans.Select(span => span.Label is { } label && IsPause(label) ? null : span.Label)];
        string[] positions = WordPositions.Of(spoken, utterance.Words ?? [], IsSilence);

        // Among marked labels, a noise without a mark is meant to have none.
        bool isMarked = utterance.Phones.Any(label => _matches[label.Text]!.Position is not "");
        bool addsPositions = false;
        var phones = new PhoneSegment[spans.Count];
        for (int i = 0, start = 0; i < phones.Length; start = spans[i++].End)
        {
            LabelMatch? match = spans[i].Label is { } label ? _matches[label.Text] : null;
            string name = match?.Name ?? _lookup.Pause!;
            string position = match?.Position ?? "";
            bool isSilence = _lookup.IsSilence(name);
            if (position is "" && _lookup.HasPositions(name) && !(isMarked && isSilence))
            {
                position = positions[i];
                addsPositions |= !isSilence;
            }

            phones[i] = new PhoneSegment(_lookup.PhoneOf(name, position), start, spans[i].End - start);
        }

        if (addsPositions && utterance.Words is null)
            _notes.MarkedByPauses++;
        else if (addsPositions)
            _notes.MarkedByWords++;
        return phones;
    }
}
