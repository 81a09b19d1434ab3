using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Finds the phones, states and words in an utterance's labels, in whichever layout they are.</summary>
/// <param name="topology">The phones' states.</param>
/// <param name="names">Kaldi's phones.</param>
/// <param name="grid">Turns times into frames.</param>
internal sealed class LabelParser(Topology topology, PhoneTable names, FrameGrid grid)
{
    private readonly PhoneTable _spellings = WordPositionPhones.WithBothSpellings(names);

    private enum Layout
    {
        /// <summary><c>model [word]</c>, as from <c>HVite -m</c>.</summary>
        Models,

        /// <summary><c>state [word]</c>, where the state's name holds its model, as from <c>HVite -f</c>.</summary>
        States,

        /// <summary><c>state [model [word]]</c>, as from <c>HVite -f -m</c>.</summary>
        StatesAndModels,
    }

    /// <returns>All phones, even those without frames.</returns>
    /// <exception cref="KlTreeException">A label names no phone, or the times leave a gap.</exception>
    public List<LabelledPhone> Parse(Transcription transcription)
    {
        StateLabel?[] states = [.. transcription.Labels.Select(label => StateOf(label.Names[0]))];
        Layout layout = LayoutOf(transcription.Labels, states);
        int wordColumn = layout == Layout.StatesAndModels ? 2 : 1;
        List<LabelledPhone> phones = [];
        foreach ((int index, (HtkLabel label, int frames)) in grid.Durations(transcription).Index())
        {
            StateLabel state = states[index].GetValueOrDefault();
            bool startsWord = label.Names.Length > wordColumn;
            string? newModel = layout switch
            {
                Layout.Models => label.Names[0],
                Layout.States => !startsWord && phones is [.., var last] && Continues(last, state) ? null : state.Model,
                _ => label.Names.ElementAtOrDefault(1),
            };
            if (newModel is not null)
                phones.Add(Start(newModel, label, startsWord, transcription));

            // A tee model that was skipped has a label and no frames.
            if (frames > 0)
            {
                int number = layout == Layout.Models ? LabelledPhone.WholePhone : NumberOf(states[index], phones[^1]);
                phones[^1].Visits.Add(new StateVisit(number, frames));
            }
        }

        return phones;
    }

    /// <summary>Whether a phone's HMM leads from one emitting state to another state.</summary>
    public static bool CanStep(PhoneHmm hmm, int from, int to)
    {
        foreach (HmmStep step in (uint)from < hmm.FinalState ? hmm.StepsFrom(from) : [])
        {
            if (step.To == to)
                return true;
        }

        return false;
    }

    private StateLabel? StateOf(string name) =>
        StateLabel.OfNumber(name) ?? (PhoneOf(name) is null ? StateLabel.OfMacro(name) : null);

    private Layout LayoutOf(IReadOnlyList<HtkLabel> labels, StateLabel?[] states)
    {
        bool hasSecondName = labels is [{ Names.Length: > 1 }, ..];
        if (hasSecondName && Array.TrueForAll(states, state => state is { Model: null }))
            return Layout.StatesAndModels;
        if (Array.TrueForAll(states, state => state is { Model: not null }))
            return hasSecondName && SecondNamesAreModels(labels, states) ? Layout.StatesAndModels : Layout.States;

        // Tied states may have any names.
        bool areMacros = hasSecondName && PhoneOf(labels[0].Names[1]) is not null
            && labels.Zip(states).All(pair => pair.Second is not null || PhoneOf(pair.First.Names[0]) is null);
        return areMacros ? Layout.StatesAndModels : Layout.Models;
    }

    /// <summary>
    /// Tells models from words: every phone has a second name, which is of that phone, or of a model with a single
    /// state, as when sp shares a state of sil.
    /// </summary>
    private bool SecondNamesAreModels(IReadOnlyList<HtkLabel> labels, StateLabel?[] states)
    {
        int? previous = null;
        foreach ((HtkLabel label, StateLabel? state) in labels.Zip(states))
        {
            int? own = PhoneOf(state!.Value.Model!);
            bool fits = label.Names is [_, var second, ..]
                ? PhoneOf(second) is { } phone && (phone == own || own is null || topology[phone].FinalState == 1)
                : own == previous || own is null || previous is null;
            if (!fits)
                return false;
            previous = own;
        }

        return true;
    }

    /// <summary>
    /// The number in the label, unless the state is named after another phone or has no number. It then follows the
    /// state before it.
    /// </summary>
    private int NumberOf(StateLabel? label, LabelledPhone phone)
    {
        bool isOfPhone = label?.Model is not { } model || model == phone.Model || PhoneOf(model) == phone.Id;
        int firstEmitting = topology[phone.Id].FirstEmittingState;
        if (label is { } state && isOfPhone)
            return firstEmitting + state.State;
        return phone.Visits is [.., var last] ? last.State + 1 : firstEmitting;
    }

    /// <summary>Whether a state belongs to the phone before it, as opposed to a new instance of that phone.</summary>
    private bool Continues(LabelledPhone last, StateLabel label)
    {
        if (PhoneOf(label.Model!) != last.Id || last.Visits is not [.., (int previous, _)])
            return false;

        int state = NumberOf(label, last);
        return state > previous || (state < previous && CanStep(topology[last.Id], previous, state));
    }

    private LabelledPhone Start(string model, HtkLabel label, bool startsWord, Transcription transcription)
    {
        ModelName name = ModelName.Parse(model, _spellings);
        if (PhoneOf(model) is { } phone)
        {
            bool needsMark = names.NameOf(phone) != name.Centre;
            return new LabelledPhone(model, name, label) { Id = phone, NeedsMark = needsMark, StartsWord = startsWord };
        }

        string cure = name.Centre == model
            ? "if the labels are words, align again with HVite -m or -f -m, without M among the flags of -o"
            : "give the phones of the system that made the labels";
        throw new KlTreeException(
            $"{transcription.PlaceOf(label)}: '{name.Centre}' is not a phone of phones.txt and the model; {cure}");
    }

    /// <summary>The central phone of a model, or its variant _S; null if there is neither.</summary>
    private int? PhoneOf(string model)
    {
        string centre = ModelName.Parse(model, _spellings).Centre;
        bool found = names.TryGetId(centre, out int phone)
            || names.TryGetId(centre + WordPositionPhones.MarkOf(hasLeft: false, hasRight: false), out phone);
        return found && topology.Contains(phone) ? phone : null;
    }
}
