using System.Globalization;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;
using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>
/// Turns timed labels into transition ids. A label may be a model (<c>HVite -m</c>), a model's state as in <c>AH[2]</c>
/// (<c>-f</c>), or a state as in <c>s2</c> with the model's name added to its first state (<c>-f -m</c>). HVite prints
/// physical names, so only a model's central phone is used, and contexts come from the neighbouring labels.
/// </summary>
/// <param name="hmms">The model and the tree.</param>
/// <param name="names">The phones.</param>
/// <param name="period">The frame period in 100 ns.</param>
/// <param name="reorder">Whether self-loops follow the transition that leaves their state.</param>
internal sealed partial class LabelImporter(TiedHmms hmms, PhoneTable names, int period, bool reorder)
{
    private const int WholePhone = -1;

    private readonly FrameGrid _grid = new(period);
    private int _withoutStateLabels;

    /// <summary>The alignment of each utterance, less those with a phone too short for its topology.</summary>
    /// <exception cref="KlTreeException">
    /// The labels do not fit the phones or the topology, or none is usable.
    /// </exception>
    public IEnumerable<(string Key, int[] Alignment)> Import(
        IEnumerable<Transcription> transcriptions, Action<string> warn)
    {
        int done = 0, skipped = 0;
        string? firstFault = null;
        foreach (Transcription transcription in transcriptions)
        {
            if (Align(transcription, out string? fault) is { } alignment)
            {
                done++;
                yield return (transcription.Key, alignment);
                continue;
            }

            skipped++;
            firstFault ??= fault;
        }

        if (done == 0)
            throw new KlTreeException($"no utterance could be converted; {firstFault ?? "the labels hold none"}");
        if (skipped > 0)
            warn($"{skipped} of {done + skipped} utterances are left out; the first is {firstFault}");
        if (_withoutStateLabels > 0)
        {
            warn(
                $"{_withoutStateLabels} of {done} utterances have no state labels, so each phone's frames are "
                + "shared evenly among its states; HVite -f writes them");
        }

        _grid.Report(warn);
    }

    private int[]? Align(Transcription transcription, out string? fault)
    {
        RefuseSeconds(transcription);
        List<LabelledPhone> phones = FindPhones(transcription);
        fault = phones.Count == 0 ? $"{transcription.File}: key '{transcription.Key}': there are no labels" : null;
        PhoneSegment[] segments = [.. phones.Select(phone => new PhoneSegment(phone.Id, 0, 0))];
        int[] window = new int[hmms.Tree.Window.Width];
        List<int> alignment = [];
        for (int i = 0; i < phones.Count && fault is null; i++)
        {
            (int phone, HtkLabel label, List<StateVisit> visits) = phones[i];
            PhoneHmm hmm = hmms.Model.Topology[phone];
            ReadOnlySpan<StateVisit> path =
                visits is [(WholePhone, int frames)] ? hmm.SpreadEvenly(frames) : CollectionsMarshal.AsSpan(visits);
            if (path.IsEmpty)
            {
                fault = $"{transcription.PlaceOf(label)}: '{names.NameOf(phone)}' lasts {visits[0].Frames} frames, "
                    + $"which its topology does not allow (the least is {hmm.MinLength}); "
                    + $"check {Setting.Period.Name}, or use a topology with fewer states";
                break;
            }

            RequirePath(transcription, phones[i], hmm, path);
            Alignment.FillWindow(segments, i, hmms.Tree.Window, window);
            hmms.AppendPhone(window, path, reorder, alignment);
        }

        _withoutStateLabels += fault is null && phones[0].Visits[0].State == WholePhone ? 1 : 0;
        return fault is null ? [.. alignment] : null;
    }

    /// <summary>Times with decimals that all lie within the first frame can only be seconds.</summary>
    private void RefuseSeconds(Transcription transcription)
    {
        if (transcription.Labels is [.., var last] && last.End < period / 2.0
            && transcription.Labels.Any(label => !double.IsInteger(label.End)))
        {
            throw new KlTreeException(
                $"{transcription.PlaceOf(last)}: the labels end at {last.End}, so their times look like seconds, but "
                + "HTK's count 100 ns; multiply them by 10000000, or write them as a CTM for kltree import-ali");
        }
    }

    private List<LabelledPhone> FindPhones(Transcription transcription)
    {
        IReadOnlyList<HtkLabel> labels = transcription.Labels;
        bool numbered =
            labels is [{ Names.Length: > 1 }, ..] && labels.All(label => NumberedState().IsMatch(label.Names[0]));
        bool bracketed = labels.All(label => BracketedState().IsMatch(label.Names[0]));
        List<LabelledPhone> phones = [];
        foreach ((HtkLabel label, int frames) in _grid.Durations(transcription))
        {
            Match match = numbered ? NumberedState().Match(label.Names[0])
                : bracketed ? BracketedState().Match(label.Names[0])
                : Match.Empty;
            int state = match.Success
                ? int.Parse(match.Groups["state"].ValueSpan, CultureInfo.InvariantCulture) - ModelName.FirstState
                : WholePhone;
            string? model = numbered ? label.Names.ElementAtOrDefault(1)
                : bracketed ? match.Groups["model"].Value
                : label.Names[0];
            if (model is not null)
            {
                int phone = PhoneOf(model, transcription, label);
                bool continuesLastPhone =
                    bracketed && label.Names.Length == 1 && phones is [.., var last] && Continues(last, phone, state);
                if (!continuesLastPhone)
                    phones.Add(new LabelledPhone(phone, label, []));
            }

            // A tee model that was skipped has a label and no frames.
            if (frames > 0)
                phones[^1].Visits.Add(new StateVisit(state, frames));
        }

        phones.RemoveAll(phone => phone.Visits.Count == 0);
        return phones;
    }

    /// <summary>
    /// Whether a state label continues the previous phone, as opposed to starting a new instance of the same phone.
    /// </summary>
    private bool Continues(LabelledPhone last, int phone, int state) =>
        last.Id == phone && last.Visits is [.., (int previous, _)]
        && (state > previous || (state < previous && CanStep(hmms.Model.Topology[phone], previous, state)));

    private int PhoneOf(string model, Transcription transcription, HtkLabel label)
    {
        string centre = ModelName.Parse(model, names).Centre;
        return names.TryGetId(centre, out int phone) && hmms.Model.Topology.Contains(phone)
            ? phone
            : throw new KlTreeException(
                $"{transcription.PlaceOf(label)}: '{centre}' is not a phone of phones.txt and the model; if the labels "
                + "are words, align again with HVite -m or -f -m");
    }

    private void RequirePath(
        Transcription transcription, LabelledPhone phone, PhoneHmm hmm, ReadOnlySpan<StateVisit> path)
    {
        bool fits = hmm.EntryStates.Contains(path[0].State);
        for (int i = 0; i < path.Length && fits; i++)
        {
            (int state, int frames) = path[i];
            fits = CanStep(hmm, state, i + 1 < path.Length ? path[i + 1].State : hmm.FinalState)
                && (frames == 1 || hmm.HasSelfLoop(state));
        }

        if (!fits)
        {
            IEnumerable<int> states = phone.Visits.Take(20).Select(visit => visit.State + ModelName.FirstState);
            throw new KlTreeException(
                $"{transcription.PlaceOf(phone.Label)}: '{names.NameOf(phone.Id)}' passes through the states "
                + $"{string.Join(", ", states)}, which its topology of {hmm.FinalState} emitting states does not "
                + $"allow; make the topology from HTK's models, with kltree htk-to-kaldi lang {Setting.Models.Name}");
        }
    }

    private static bool CanStep(PhoneHmm hmm, int from, int to)
    {
        foreach (HmmStep step in (uint)from < hmm.FinalState ? hmm.StepsFrom(from) : [])
        {
            if (step.To == to)
                return true;
        }

        return false;
    }

    [GeneratedRegex("^s(?<state>[2-9]|[1-9][0-9]{1,3})$")]
    private static partial Regex NumberedState();

    [GeneratedRegex(@"^(?<model>.+)\[(?<state>[2-9]|[1-9][0-9]{1,3})\]$")]
    private static partial Regex BracketedState();

    private sealed record LabelledPhone(int Id, HtkLabel Label, List<StateVisit> Visits);
}
