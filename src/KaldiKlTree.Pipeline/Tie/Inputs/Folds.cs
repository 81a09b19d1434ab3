using System.IO.Hashing;
using System.Text.RegularExpressions;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Tie.Inputs;

/// <summary>
/// Assigns utterances to the folds of a cross-validation: speakers in turn where they are known, and otherwise by a
/// hash
/// of the key. Neither depends on how the data is divided into jobs. Speed-perturbed copies stay with their original,
/// which would otherwise be tested on what it was trained on.
/// </summary>
internal sealed partial class Folds
{
    private readonly int _count;
    private readonly Dictionary<string, int> _bySpeaker = [];

    /// <param name="count">The number of folds.</param>
    /// <param name="utt2Spk">The extended name of a file with the lines <c>utterance speaker</c>, if there is
    /// one.</param>
    /// <param name="io">How to open it.</param>
    public Folds(int count, string? utt2Spk, IoOptions io)
    {
        _count = count;
        if (count == 1 || utt2Spk is null)
            return;

        Dictionary<string, string> speakerOf = Read(utt2Spk, io);
        Dictionary<string, int> rankOf = speakerOf.Values.Distinct().Order(ByteText.Comparer).Index()
            .ToDictionary(speaker => speaker.Item, speaker => speaker.Index);
        if (rankOf.Count < count)
            io.Warn($"{utt2Spk}: {rankOf.Count} speakers are too few for {count} folds, so the folds are by utterance");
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
        : (int)(XxHash3.HashToUInt64(ByteText.Encode(Original(key))) % (uint)_count);

    private static string Original(string name) => Perturbation().Replace(name, "");

    private static Dictionary<string, string> Read(string name, IoOptions io)
    {
        Dictionary<string, string> speakerOf = [];
        using var lines = LineReader.Open(name, io, "an utt2spk file");
        while (lines.TryReadFields(out string[]? fields))
        {
            if (fields is not [string key, string speaker])
                throw lines.Error(
                    $"expected an utterance and its speaker, found {fields.Length} fields; give utt2spk, not spk2utt");
            if (!speakerOf.TryAdd(key, Original(speaker)))
                throw lines.Error($"the utterance '{ByteText.Printable(key, 200)}' is listed twice; remove one");
        }

        return speakerOf.Count > 0 ? speakerOf : throw lines.WrongKind();
    }

    /// <summary>The prefix that Kaldi's <c>perturb_data_dir_speed.sh</c> gives to utterances and speakers.</summary>
    [GeneratedRegex(@"^sp[0-9]\.[0-9]+-")]
    private static partial Regex Perturbation();
}
