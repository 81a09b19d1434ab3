using KaldiKlTree.Core.Hmm;

namespace KaldiKlTree.Core.TimedPhones;

/// <summary>Makes alignments that divide each phone's frames evenly among its states. Not thread-safe.</summary>
internal sealed class EvenAligner(TiedHmms hmms)
{
    private readonly Dictionary<(PhoneHmm Hmm, int Frames), StateVisit[]?> _paths = [];

    /// <summary>Whether the phone's HMM has a left-to-right path of that length.</summary>
    public bool Fits(PhoneSegment phone) => PathOf(phone) is not null;

    /// <summary>The reordered transition ids of phones that all fit.</summary>
    public int[] Align(PhoneSegment[] phones)
    {
        var alignment = new List<int>(phones[^1].End);
        int[] window = new int[hmms.Tree.Window.Width];
        for (int i = 0; i < phones.Length; i++)
        {
            Alignment.FillWindow(phones, i, hmms.Tree.Window, window);
            hmms.AppendPhone(window, PathOf(phones[i]), reorder: true, alignment);
        }

        return [.. alignment];
    }

    private StateVisit[]? PathOf(PhoneSegment phone)
    {
        PhoneHmm hmm = hmms.Model.Topology[phone.Phone];
        if (!_paths.TryGetValue((hmm, phone.Length), out StateVisit[]? path))
            _paths[(hmm, phone.Length)] = path = hmm.SpreadEvenly(phone.Length);
        return path;
    }
}
