using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Network;

/// <summary>The sums of each speaker's features, from which the mean to subtract follows.</summary>
internal sealed class SpeakerMoments(Speakers speakers)
{
    private const string Token = "<KlTreeSpeakerSums>";

    private readonly Dictionary<string, FeatureMoments> _ofSpeaker = [];

    /// <summary>Each utterance goes by its own mean.</summary>
    public static SpeakerMoments None { get; } = new(Speakers.Unknown);

    public bool IsEmpty => _ofSpeaker.Count == 0;

    /// <summary>Reads what <see cref="Write"/> wrote.</summary>
    public static SpeakerMoments Read(string path, Speakers speakers)
    {
        var moments = new SpeakerMoments(speakers);
        using KaldiReader reader = WorkFile.OpenBinary(path, Token);
        for (int left = reader.ReadInt32("a number of speakers", 0, int.MaxValue); left > 0; left--)
        {
            string speaker = reader.ReadToken("a speaker");
            long frames = (long)reader.ReadDouble();
            moments._ofSpeaker[speaker] = FeatureMoments.OfSums(frames, reader.ReadVector<double>());
        }

        return moments;
    }

    /// <summary>The sums of an utterance's speaker; null if it is to go by its own.</summary>
    public FeatureMoments? Of(string key) =>
        speakers.OfUtterance.TryGetValue(key, out string? speaker) ? _ofSpeaker.GetValueOrDefault(speaker) : null;

    public void Add(string key, FeatureMoments utterance)
    {
        if (!speakers.AreShared || !speakers.OfUtterance.TryGetValue(key, out string? speaker))
            return;
        if (!_ofSpeaker.TryGetValue(speaker, out FeatureMoments? sums))
            _ofSpeaker[speaker] = sums = new FeatureMoments(utterance.Sums.Length);
        sums.Add(utterance);
    }

    /// <summary>Writes an intermediate file, for the jobs that run the network.</summary>
    public void Write(string path) => WorkFile.WriteBinary(path, Token, writer =>
    {
        writer.WriteInt32(_ofSpeaker.Count);
        foreach ((string speaker, FeatureMoments sums) in _ofSpeaker)
        {
            writer.WriteToken(speaker);
            writer.WriteDouble(sums.Frames);
            writer.WriteVector<double>(sums.Sums);
        }
    });
}
