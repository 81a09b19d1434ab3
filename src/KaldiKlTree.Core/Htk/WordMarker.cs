using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.Htk;

/// <summary>Gives the phones of HTK's labels Kaldi's word-position marks.</summary>
/// <param name="names">Kaldi's phones. Those without marks are pauses, which end a word.</param>
internal sealed class WordMarker(PhoneTable names)
{
    private int _withoutWords;

    /// <summary>Removes the phones that have no frames, and marks the others.</summary>
    /// <exception cref="KlTreeException">Marks are needed, but the labels do not show where words end.</exception>
    public void Mark(List<LabelledPhone> phones, Transcription transcription)
    {
        bool isAmbiguous = phones.Zip(phones.Skip(1)).Any(pair => pair.First.NeedsMark && pair.Second.NeedsMark);
        if (isAmbiguous && !phones.Exists(phone => phone.StartsWord))
            FindWords(phones, transcription);

        for (int i = 0; i + 1 < phones.Count; i++)
        {
            if (phones[i].Visits.Count == 0 && (phones[i].StartsWord || !phones[i].NeedsMark))
                phones[i + 1].StartsWord = true;
        }

        phones.RemoveAll(phone => phone.Visits.Count == 0);
        foreach ((int i, LabelledPhone phone) in phones.Index().Where(entry => entry.Item.NeedsMark))
        {
            string marked = phone.Name.Centre + WordPositionPhones.MarkOf(ContinuesWord(i), ContinuesWord(i + 1));
            phone.Id = names.TryGetId(marked, out int id)
                ? id
                : throw new KlTreeException(
                    $"{transcription.PlaceOf(phone.Label)}: phones.txt has no phone {marked}; give one that has each "
                    + "phone in every position of a word");
        }

        bool ContinuesWord(int i) =>
            i > 0 && i < phones.Count && !phones[i].StartsWord && phones[i].NeedsMark && phones[i - 1].NeedsMark;
    }

    public void Report(Action<string> warn)
    {
        if (_withoutWords > 0)
        {
            warn($"{_withoutWords} utterances name no words, so their words are taken to end only at pauses, "
                + "even those of no length; unless each word of the dictionary ends in one, align without W among the "
                + "flags of -o");
        }
    }

    /// <summary>Whether the names are logical ones, in which phones either name each other or do not.</summary>
    private static bool NameTheirNeighbours(List<LabelledPhone> phones) =>
        phones.Exists(phone => phone.Name.HasContext)
        && phones.Zip(phones.Skip(1), (first, second) => (First: first.Name, Second: second.Name)).All(pair =>
            (pair.First.Right.Length == 0 && pair.Second.Left.Length == 0)
            || (pair.First.Right == pair.Second.Centre && pair.Second.Left == pair.First.Centre));

    private void FindWords(List<LabelledPhone> phones, Transcription transcription)
    {
        if (NameTheirNeighbours(phones))
        {
            phones.ForEach(phone => phone.StartsWord = phone.Name.Left.Length == 0);
            return;
        }

        // HVite lists a skipped sp among models, but not among states.
        bool showsEveryPause = phones.Exists(phone => phone.Visits is [] or [(LabelledPhone.WholePhone, _)]);
        if (!showsEveryPause)
        {
            throw new KlTreeException(
                $"{transcription.PlaceOf(phones[0].Label)}: the labels name no words, but the phones' marks need their "
                + "boundaries; align with HVite -a -f -m, without W among the flags of -o");
        }

        _withoutWords++;
    }
}
