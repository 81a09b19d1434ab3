using System.Runtime.InteropServices;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>How to turn labels into transition ids.</summary>
/// <param name="Period">The frame period in 100 ns.</param>
/// <param name="Contexts">What is known of the system's rule for neighbours.</param>
internal sealed record LabelOptions(int Period, ContextRequest Contexts)
{
    /// <summary>Whether self-loops follow the transition that leaves their state.</summary>
    public bool Reorder { get; init; } = true;

    /// <summary>Whether <see cref="LabelImporter.Check"/> is to keep every frame that differs.</summary>
    public bool ListsDifferences { get; init; }
}

/// <summary>
/// Turns timed labels into transition ids. HVite prints physical names, so only a model's central phone is used, and
/// contexts come from the neighbouring labels.
/// </summary>
internal sealed class LabelImporter
{
    private readonly TiedHmms _hmms;
    private readonly LabelOptions _options;
    private readonly FrameGrid _grid;
    private readonly LabelParser _parser;
    private readonly WordMarker _words;
    private readonly HashSet<int> _lookedThrough;
    private int _withoutStateLabels;

    /// <exception cref="KlTreeException">The tree does not follow the rule. The caller adds the files.</exception>
    public LabelImporter(TiedHmms hmms, PhoneTable names, LabelOptions options)
    {
        ContextRule rule = HtkSystem.RuleOf(hmms.Tree, names, options.Contexts).Rule;
        if (rule.WordInternal)
            HtkSystem.RequireWordInternal(hmms.Tree, hmms.Model.Topology, names);

        _hmms = hmms;
        _options = options;
        _grid = new FrameGrid(options.Period);
        _parser = new LabelParser(hmms.Model.Topology, names, _grid);
        _words = new WordMarker(names);
        _lookedThrough = rule.LooksThrough ? [.. rule.ContextFreeIn(names)] : [];
        Check = new LabelCheck(hmms, names, rule, options.ListsDifferences);
    }

    /// <summary>Complete once the alignments have been enumerated.</summary>
    public LabelCheck Check { get; }

    /// <summary>The alignment of each utterance, less those with a phone too short for its topology.</summary>
    /// <exception cref="KlTreeException">
    /// The labels do not fit the phones, the topology or the rule, or none is usable.
    /// </exception>
    public IEnumerable<(string Key, int[] Alignment)> Import(
        IEnumerable<Transcription> transcriptions, Action<string> warn)
    {
        int done = 0, skipped = 0;
        string? firstFault = null, firstFile = null;
        foreach (Transcription transcription in transcriptions.Select(_grid.InHtkUnits))
        {
            firstFile ??= transcription.File;
            List<LabelledPhone> phones = _parser.Parse(transcription);
            _words.Mark(phones, transcription);
            if (FindFault(transcription, phones) is { } fault)
            {
                skipped++;
                firstFault ??= fault;
                continue;
            }

            done++;
            _withoutStateLabels += phones[0].Visits[0].State == LabelledPhone.WholePhone ? 1 : 0;
            yield return (transcription.Key, Align(transcription, phones));
        }

        if (done == 0)
            throw new KlTreeException($"no utterance could be converted; {firstFault ?? "the labels hold none"}");

        Check.Report(firstFile!, warn);
        if (skipped > 0)
            warn($"{skipped} of {done + skipped} utterances are left out; the first is {firstFault}");
        if (_withoutStateLabels > 0)
        {
            warn(
                $"{_withoutStateLabels} of {done} utterances have no state labels, so each phone's frames are "
                + "shared evenly among its states; HVite -f writes them");
        }

        _words.Report(warn);
        _grid.Report(warn);
    }

    /// <summary>Why an utterance has to be left out; null if it need not be.</summary>
    private string? FindFault(Transcription transcription, List<LabelledPhone> phones)
    {
        if (phones.Count == 0)
        {
            return transcription.Labels is [.., var last]
                ? $"{transcription.PlaceOf(last)}: the labels end at {last.End}, within the first frame; "
                    + $"if their times count samples at 16 kHz, give {Setting.Period.Is(160)}, "
                    + $"and if frames, {Setting.Period.Is(1)}"
                : $"{transcription.File}: key '{transcription.Key}': there are no labels";
        }

        if (phones.Find(phone => PathOf(phone).IsEmpty) is not { } brief)
            return null;
        return $"{transcription.PlaceOf(brief.Label)}: '{brief.Name.Centre}' lasts {brief.Visits[0].Frames} frames, "
            + $"which its topology does not allow (the least is {_hmms.Model.Topology[brief.Id].MinLength}); "
            + $"check {Setting.Period.Name}, or make a topology that fits with kltree htk-to-kaldi lang "
            + Setting.Labels.Name;
    }

    private int[] Align(Transcription transcription, List<LabelledPhone> phones)
    {
        PhoneSegment[] segments = [.. phones.Select(phone => new PhoneSegment(phone.Id, 0, 0))];
        bool hasWords = phones.Exists(phone => phone.StartsWord);
        int[] window = new int[_hmms.Tree.Window.Width];
        int[] adjacent = new int[window.Length];
        List<int> alignment = [];
        foreach ((int i, LabelledPhone phone) in phones.Index())
        {
            ReadOnlySpan<StateVisit> path = PathOf(phone);
            RequirePath(transcription, phone, path);
            Alignment.FillWindow(segments, i, _hmms.Tree.Window, adjacent);
            Alignment.FillWindowThrough(_lookedThrough, segments, i, _hmms.Tree.Window, window);

            bool isInsideWord = hasWords && !phone.StartsWord && i + 1 < phones.Count && !phones[i + 1].StartsWord
                && !HtkPhoneSet.IsUsualSilence(phones[i + 1].Name.Centre);
            Check.Add(new PhonePlace(transcription.Key, alignment.Count, phone, isInsideWord), path, window, adjacent);
            _hmms.AppendPhone(window, path, _options.Reorder, alignment);
        }

        return [.. alignment];
    }

    /// <summary>Empty if a phone without state labels is too short for its topology.</summary>
    private ReadOnlySpan<StateVisit> PathOf(LabelledPhone phone) =>
        phone.Visits is [(LabelledPhone.WholePhone, int frames)]
            ? _hmms.Model.Topology[phone.Id].SpreadEvenly(frames)
            : CollectionsMarshal.AsSpan(phone.Visits);

    private void RequirePath(Transcription transcription, LabelledPhone phone, ReadOnlySpan<StateVisit> path)
    {
        PhoneHmm hmm = _hmms.Model.Topology[phone.Id];
        bool fits = hmm.EntryStates.Contains(path[0].State);
        for (int i = 0; i < path.Length && fits; i++)
        {
            (int state, int frames) = path[i];
            fits = LabelParser.CanStep(hmm, state, i + 1 < path.Length ? path[i + 1].State : hmm.FinalState)
                && (frames == 1 || hmm.HasSelfLoop(state));
        }

        if (!fits)
        {
            int first = hmm.FirstEmittingState;
            IEnumerable<int> states = phone.Visits.Take(20).Select(visit => visit.State - first + ModelName.FirstState);
            throw new KlTreeException(
                $"{transcription.PlaceOf(phone.Label)}: '{phone.Name.Centre}' passes through the states "
                + $"{string.Join(", ", states)}, which its topology of {hmm.FinalState - first} emitting states "
                + "does not allow; make the topology from HTK's models, with kltree htk-to-kaldi lang "
                + $"{Setting.Models.Name}, or if there are none, from the labels with {Setting.Labels.Name}");
        }
    }
}
