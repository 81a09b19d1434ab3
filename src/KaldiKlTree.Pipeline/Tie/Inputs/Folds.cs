using System.IO.Hashing;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Network;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>
/// Assigns utterances to the folds of a cross-validation: speakers in turn where they are known, and otherwise by a
/// hash of the key. Neither depends on how the data is divided into jobs. Speed-perturbed copies stay with their
/// original, which would otherwise be tested on what it was trained on.
/// </summary>
internal sealed class Folds
{
    private readonly int _count;
    private readonly Dictionary<string, int> _bySpeaker = [];

    /// <param name="count">The number of folds.</param>
    /// <param name="speakers">The speakers, if they are known.</param>
    /// <param name="warn">Told if there are too few.</param>
    public Folds(int count, Speakers speakers, Action<string> warn)
    {
        _count = count;
        if (count == 1 || speakers.Source is not { } utt2Spk)
            return;

        var speakerOf = speakers.OfUtterance.ToDictionary(entry => entry.Key, entry => Speakers.Original(entry.Value));
        Dictionary<string, int> rankOf = speakerOf.Values.Distinct().Order(ByteText.Comparer).Index()
            .ToDictionary(speaker => speaker.Item, speaker => speaker.Index);
        if (rankOf.Count < count)
            warn($"{utt2Spk}: {rankOf.Count} speakers are too few for {count} folds, so the folds are by utterance");
        else
            _bySpeaker = speakerOf.ToDictionary(entry => entry.Key, entry => rankOf[entry.Value] % count);
    }

    public bool AreBySpeaker => _bySpeaker.Count > 0;

    /// <summary>Equal when the utterances are assigned to the same folds.</summary>
    public IEnumerable<string> Description =>
        _bySpeaker.Select(entry => $"{entry.Key} {entry.Value}").Prepend($"{_count}");

    public bool LacksSpeaker(string key) => AreBySpeaker && !_bySpeaker.ContainsKey(key);

    public int Of(string key) =>
        _count == 1 ? 0
        : _bySpeaker.TryGetValue(key, out int fold) ? fold
        : (int)(XxHash3.HashToUInt64(ByteText.Encode(Speakers.Original(key))) % (uint)_count);
}
