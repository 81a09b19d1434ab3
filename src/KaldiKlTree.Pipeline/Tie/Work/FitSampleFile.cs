using KaldiKlTree.Core.Fit;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// One job's part of the sample for the check of fit. It is binary, because writing and parsing it as JSON takes longer
/// than the check itself.
/// </summary>
internal static class FitSampleFile
{
    private const string Token = "<KlTreeFitSample>";

    public static void Write(string path, FitSample sample) => WorkFile.WriteBinary(path, Token, writer =>
    {
        writer.WriteRaw(sample.Values);
        writer.WriteRaw(sample.FlooredValues);
        writer.WriteInt32(sample.Excerpts.Length);
        foreach (Excerpt excerpt in sample.Excerpts)
        {
            writer.WriteToken(excerpt.Key);
            writer.WriteIntegerVector(excerpt.States);
            writer.WriteIntegerVector(excerpt.Winners);
        }

        writer.WriteInt32(sample.Probes.Length);
        foreach (float[] probe in sample.Probes)
            writer.WriteVector<float>(probe);
    });

    public static FitSample Read(string path)
    {
        using KaldiReader reader = WorkFile.OpenBinary(path, Token);
        long values = reader.ReadRaw<long>();
        long flooredValues = reader.ReadRaw<long>();
        List<Excerpt> excerpts = [];
        for (int left = reader.ReadInt32("a number of utterances", 0, int.MaxValue); left > 0; left--)
        {
            string key = reader.ReadToken("a key");
            excerpts.Add(new Excerpt(key, States: reader.ReadIntegerVector(), Winners: reader.ReadIntegerVector()));
        }

        List<float[]> probes = [];
        for (int left = reader.ReadInt32("a number of rows", 0, int.MaxValue); left > 0; left--)
            probes.Add(reader.ReadVector<float>());
        return new FitSample([.. excerpts], values, flooredValues) { Probes = [.. probes] };
    }
}
