using System.Text.RegularExpressions;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>Who spoke each utterance, as far as an <c>utt2spk</c> file says.</summary>
internal sealed partial class Speakers
{
    private Speakers(string? source, Dictionary<string, string> ofUtterance)
    {
        Source = source;
        OfUtterance = ofUtterance;
        AreShared = ofUtterance.Values.Distinct().Count() < ofUtterance.Count;
    }

    public static Speakers Unknown { get; } = new(null, []);

    /// <summary>The file, if there is one.</summary>
    public string? Source { get; }

    public IReadOnlyDictionary<string, string> OfUtterance { get; }

    /// <summary>
    /// Whether anyone has several utterances. Kaldi's recipes otherwise mean that speakers are unknown.
    /// </summary>
    public bool AreShared { get; }

    /// <param name="utt2Spk">An extended file name, or null.</param>
    /// <param name="io">How to open it.</param>
    public static Speakers Read(string? utt2Spk, IoOptions io) =>
        utt2Spk is null ? Unknown : new Speakers(utt2Spk, Utt2SpkFile.Read(utt2Spk, io));

    /// <summary>The name of an utterance or a speaker, less the prefix of a speed-perturbed copy.</summary>
    public static string Original(string name) => Perturbation().Replace(name, "");

    /// <summary>An utterance that is not listed is its own speaker.</summary>
    public string Of(string key) => OfUtterance.GetValueOrDefault(key, key);

    /// <summary>The prefix that Kaldi's <c>perturb_data_dir_speed.sh</c> gives to utterances and speakers.</summary>
    [GeneratedRegex(@"^sp[0-9]\.[0-9]+-")]
    private static partial Regex Perturbation();
}
