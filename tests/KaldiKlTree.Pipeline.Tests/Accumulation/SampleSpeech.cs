using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Accumulation;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.Tests.Accumulation;

/// <summary>A few real utterances, which a test may change and then accumulate.</summary>
internal sealed class SampleSpeech : IDisposable
{
    private const int Utterances = 8;

    private readonly TempFolder _folder = new();
    private int _files;

    public static TransitionModel Model { get; } =
        TransitionModelReader.Read(TestPaths.TestData("prompts/ali/final.mdl"), IoOptions.Default);

    public OrderedDictionary<string, float[][]> Features { get; } = ReadFrames("feats/1.ark");

    public OrderedDictionary<string, float[][]> LogPosteriors { get; } = ReadFrames("log-post/1.ark");

    public OrderedDictionary<string, int[]> Alignments { get; } =
        Read("ali/ali.1.gz", (IntegerVectorRecord record) => record.Values.ToArray());

    public List<string> Warnings { get; } = [];

    public static string Table(string path) => "ark:" + TestPaths.Corpus("prompts", path);

    public AccumulationResult Run(string frames, AccumulationOptions options, int threads = 3)
    {
        string alignments = WriteText(Alignments.Select(entry => $"{entry.Key} {string.Join(' ', entry.Value)}"));
        return AccumulationPass.Run(
            new(Model, new FrameTable(frames), alignments), options, new IoOptions { Warn = Warnings.Add }, threads);
    }

    /// <summary>Writes an archive in text form, and returns its rspecifier.</summary>
    public string WriteText(IEnumerable<string> entries) =>
        "ark:" + _folder.Write($"{++_files}.ark", string.Join('\n', entries));

    public string WriteBytes(byte[] archive) => "ark:" + _folder.Write($"{++_files}.ark", archive);

    public string WriteFrames(
        IEnumerable<KeyValuePair<string, float[][]>> utterances, Func<float[], int, IEnumerable<float>>? change = null)
    {
        string Row(float[] frame, int index) => string.Join(' ', change?.Invoke(frame, index) ?? frame);
        return WriteText(utterances.Select(entry => $"{entry.Key} [\n{string.Join('\n', entry.Value.Select(Row))} ]"));
    }

    /// <summary>
    /// The sums of a row for each frame, with a count, by triphone; phones 1 to 5 have no neighbours.
    /// </summary>
    public Dictionary<string, double[]> SumFrames(
        OrderedDictionary<string, float[][]> utterances, Func<float[], double[]> rowOf)
    {
        var records = new List<(string, double[])>();
        var phones = new List<PhoneSegment>();
        foreach ((string key, int[] alignment) in Alignments)
        {
            Alignment.SplitIntoPhones(Model, alignment, phones);
            foreach ((int i, (int phone, int start, int length)) in phones.Index())
            {
                string window = phone <= 5
                    ? $"-1 {phone} -1"
                    : $"{phones.ElementAtOrDefault(i - 1).Phone} {phone} {phones.ElementAtOrDefault(i + 1).Phone}";
                for (int frame = start; frame < start + length; frame++)
                {
                    string context = $"{Model[alignment[frame]].PdfClass} {window}";
                    records.Add((context, [.. rowOf(utterances[key][frame]), 1]));
                }
            }
        }

        return SampleStatistics.Totals(records);
    }

    /// <summary>Wide Gaussians around some of the frames.</summary>
    public Codebook DrawCodebook(int gaussians)
    {
        const float Precision = 0.01f;
        IEnumerable<float[]> all = Features.Values.SelectMany(frames => frames);
        float[] means = [.. all.Where((_, i) => i % 11 == 0).Take(gaussians).SelectMany(mean => mean)];
        return new(
            means.Length / gaussians,
            [.. Enumerable.Range(1, gaussians).Select(rank => 1f / rank)],
            [.. means.Select(mean => mean * Precision)],
            [.. means.Select(_ => Precision)]);
    }

    public void Dispose() => _folder.Dispose();

    private static OrderedDictionary<string, float[][]> ReadFrames(string path) =>
        Read(path, (MatrixRecord record) => record.ToArray().Chunk(record.Columns).ToArray());

    private static OrderedDictionary<string, T> Read<TRecord, T>(string path, Func<TRecord, T> convert)
        where TRecord : ITableRecord, new()
    {
        using var reader = TableReader.Open(Table(path), IoOptions.Default);
        OrderedDictionary<string, T> entries = [];
        for (var record = new TRecord(); entries.Count < Utterances && reader.TryRead(record, out string? key);)
            entries.Add(key, convert(record));
        return entries;
    }
}
