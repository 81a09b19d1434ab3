using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>What a label stands for.</summary>
internal enum LabelLevel
{
    /// <summary>A phone, as from <c>HVite -m</c>.</summary>
    Phone,

    /// <summary>
    /// A stay in a state, as in <c>s2</c>, with the phone's name added to its first state, as from <c>HVite -f -m</c>.
    /// </summary>
    State,
}

/// <summary>Turns transition ids into timed labels.</summary>
/// <param name="model">The model of the ids.</param>
/// <param name="names">The phones.</param>
/// <param name="level">The unit of the labels.</param>
/// <param name="period">The frame period in 100 ns.</param>
/// <param name="wordInternal">If given, phones are written as the word-internal models that they stand for.</param>
internal sealed class LabelExporter(
    TransitionModel model, PhoneTable names, LabelLevel level, int period, WordPositionPhones? wordInternal = null)
{
    private readonly List<PhoneSegment> _phones = [];

    /// <exception cref="KlTreeException">
    /// The ids are not whole phones of this model. The caller adds the place.
    /// </exception>
    public Transcription Export(string key, ReadOnlySpan<int> alignment)
    {
        if (!Alignment.SplitIntoPhones(model, alignment, _phones))
            throw new KlTreeException(Alignment.NotWhole);

        List<HtkLabel> labels = [];
        foreach ((int index, PhoneSegment phone) in _phones.Index())
        {
            string name = wordInternal is null ? names.NameOf(phone.Phone) : ModelAt(index, wordInternal);
            int firstEmitting = model.Topology[phone.Phone].FirstEmittingState;
            for (int start = phone.Start, end; start < phone.End; start = end)
            {
                int state = model[alignment[start]].HmmState;
                end = level == LabelLevel.Phone ? phone.End : start + 1;
                while (end < phone.End && model[alignment[end]].HmmState == state)
                    end++;

                string number = $"s{state - firstEmitting + ModelName.FirstState}";
                string[] units = level == LabelLevel.Phone ? [name] : start == phone.Start ? [number, name] : [number];
                labels.Add(new HtkLabel((double)start * period, (double)end * period, units));
            }
        }

        return new Transcription(key, labels);
    }

    private string ModelAt(int index, WordPositionPhones phones)
    {
        string centre = phones.Plain.NameOf(phones.PlainOf(_phones[index].Phone));
        return new ModelName(Neighbour(-1), centre, Neighbour(+1)).ToString();

        string Neighbour(int side)
        {
            int plain = phones.NeighbourOf(_phones.ElementAtOrDefault(index + side).Phone, side);
            return plain == 0 ? "" : phones.Plain.NameOf(plain);
        }
    }
}
