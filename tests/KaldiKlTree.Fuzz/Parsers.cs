using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using KaldiKlTree.Cli.CommandLine;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.KlHmm;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Formats.NumPy;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Formats.TimedPhones;

namespace KaldiKlTree.Fuzz;

/// <summary>Every parser of the product. None of them opens a file or runs a command that its input names.</summary>
internal static class Parsers
{
    private const string FileName = "input";

    // Where a value stood in its file is no part of what the file says.
    private static readonly JsonSerializerOptions WithoutPlaces = new()
    {
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        TypeInfoResolver = new DefaultJsonTypeInfoResolver().WithAddedModifier(type =>
        {
            foreach (JsonPropertyInfo place in type.Properties.Where(p => p.Name is "Line" or "Place").ToList())
                type.Properties.Remove(place);
        }),
    };

    public static IReadOnlyList<Parser> All { get; } =
    [
        KaldiObject("tree", TreeReader.Read, TreeWriter.Write),
        KaldiObject("questions", QuestionsReader.Read, QuestionsWriter.Write),
        KaldiObject("codebook", CodebookReader.Read, WriteCodebook),
        KaldiObject("topology", TopologyReader.Read, TopologyWriter.Write),
        KaldiObject("model", TransitionModelReader.Read, TransitionModelWriter.Write),
        KaldiObject("gmm-model", GmmModelReader.Read, GmmModelWriter.Write),
        new("htk-gmms", CopyHtkGmms),
        new("kaldi-stats", FileParsers.CopyStatistics),
        new("posterior-stats", FileParsers.CopyStatistics),
        new("klhmm", (input, output) => KlHmmFile.Write(output, KlHmmFile.Read(ObjectReader(input)))),
        new("network", (input, output) => NetworkFile.Write(output, NetworkFile.Read(ObjectReader(input)))),
        Archive<MatrixRecord>("matrices", WriteMatrix),
        Archive<IntegerVectorRecord>("integers", (writer, record) => IntegerVectorRecord.Write(writer, record.Values)),
        Archive<PairVectorRecord>("pairs", (writer, record) => PairVectorRecord.Write(writer, record.Pairs)),
        Archive<PosteriorRecord>("posteriors", PosteriorRecord.Write),
        new("sphinx", (input, output) => CopyMatrix(new SphinxRecord(), input, output)),
        new("npy", (input, output) => CopyMatrix(new MatrixRecord(), input, output)),
        new("npz", CopyNpz),
        new("gzip", (input, output) => Input.Open("-", new IoOptions { StandardInput = input }).CopyTo(output)),
        Lines("roots", (lines, output) => RootsFile.Write(output, RootsFile.Read(lines, Names))),
        Lines("phone-sets", (lines, output) => PhoneSetsFile.Write(output, PhoneSetsFile.Read(lines, Names))),
        Lines("phone-map", (lines, output) => PhoneSetsFile.Write(output, [PhoneMapFile.Read(lines)[^1..]])),
        Lines("phones", (lines, output) => PhoneTableFile.Write(output, PhoneTableFile.Read(lines))),
        Lines("colon-list", (lines, output) => PhoneSetsFile.Write(output, [ColonList.Read(lines)])),
        Lines("scp", CopyScript),
        EachLine("specifier", LineParsers.WriteSpecifier),
        EachLine("rspecifier", LineParsers.ReadSpecifier),
        EachLine("shell-words", LineParsers.Words),
        EachLine("call", LineParsers.Call),
        EachLine("htk-names", LineParsers.HtkName),
        new("work-contexts", FileParsers.ReadContextFrames),
        new("work-fit", FileParsers.ReadFitSample),
        new("work-sums", FileParsers.ReadGroupSums),
        Values("utt2spk", lines => Utt2SpkFile.Read(lines).Select(entry => $"{entry.Key} {entry.Value}")),
        Values("config", lines => ConfigFile.Read(lines).Select(line => line.Option)),
        new("any-questions", CopyAnyQuestions),
        new("htk-features", (input, output) => CopyMatrix(new HtkMatrixRecord(), input, output)),
        new("htk-models", (input, output) => Describe(ModelSetReader.Read(input, FileName), output)),
        Values("htk-scp", lines => FeatureScriptReader.Read(lines, path => path.Contains('=') ? null : path)),
        Values("htk-labels", lines => new LabelReader(_ => { }).Read(lines)),
        Values("htk-questions", QuestionScriptReader.Read),
        Values("htk-trees", TreesFileReader.Read),
        Values("htk-occupancies", OccupancyReader.Read),
        Values("htk-list", TiedListFile.Read),
        Values("htk-contexts", lines => ContextRuleFile.Read(lines).ToString()),
        Values("criterion", lines => CriterionFile.Read(lines).ToString()),
        Values("ctm", lines => TimedPhoneReader.Read(lines, tier: null)),
        Values("textgrid", lines => TimedPhoneReader.Read(lines, tier: null)),
    ];

    private static PhoneTable Names => new([("<eps>", 0), ("sil", 1), ("a", 2), ("ʃ", 3)]);

    public static Parser Named(string name) => All.Single(parser => parser.Name == name);

    private static KaldiReader ObjectReader(Stream input) => new KaldiReader(input, FileName).ReadHeader();

    private static Parser KaldiObject<T>(string name, Func<KaldiReader, T> read, Action<KaldiWriter, T> write) =>
        new(name, (input, output) =>
        {
            using KaldiReader reader = ObjectReader(input);
            T value = read(reader);
            KaldiWriter.WriteObject(output, reader.Binary, writer => write(writer, value));
        });

    private static Parser Archive<T>(string name, Action<KaldiWriter, T> write)
        where T : ITableRecord, new() => new(name, (input, output) =>
        {
            var reader = new KaldiReader(input, FileName);
            using var archive = new ArchiveReader(reader);
            KaldiWriter[] writers = [new(output, binary: false), new(output, binary: true)];
            for (var record = new T(); archive.TryRead(record, out string? key);)
            {
                KaldiWriter writer = writers[reader.Binary ? 1 : 0];
                writer.WriteToken(key);
                writer.WriteHeader();
                write(writer, record);
                writer.Flush();
            }
        });

    private static Parser Lines(string name, Action<LineReader, TextWriter> copy) => new(name, (input, output) =>
    {
        using var lines = new LineReader(input, FileName);
        using var writer = new ByteTextWriter(output);
        copy(lines, writer);
        writer.Flush();
    });

    private static Parser EachLine(string name, Func<string, string> parse) => Lines(name, (lines, output) =>
    {
        while (lines.TryReadLine(out string? line))
            output.WriteLine(parse(line));
    });

    private static Parser Values<T>(string name, Func<LineReader, T> read) =>
        new(name, (input, output) => Describe(read(new LineReader(input, FileName)), output));

    private static void Describe<T>(T value, Stream output) => JsonSerializer.Serialize(output, value, WithoutPlaces);

    private static void CopyHtkGmms(Stream input, Stream output) => Describe(
        ModelSetReader.ReadGmms(["-"], new IoOptions { StandardInput = input }).Models.Mixtures.Values, output);

    private static void CopyAnyQuestions(Stream input, Stream output) =>
        Describe(QuestionSource.Read(new KaldiReader(input, FileName), Names).ToHtk(Names, 1, _ => { }), output);

    private static void WriteMatrix(KaldiWriter writer, MatrixRecord matrix) =>
        writer.WriteMatrix<float>(matrix.ToArray(), matrix.Rows, matrix.Columns);

    private static void CopyMatrix(MatrixRecord matrix, Stream input, Stream output)
    {
        using var reader = new KaldiReader(input, FileName);
        matrix.Read(reader);
        KaldiWriter.WriteObject(output, binary: true, writer => WriteMatrix(writer, matrix));
    }

    private static void CopyNpz(Stream input, Stream output)
    {
        using var archive = new NpzArchive(input, FileName);
        var writer = new KaldiWriter(output, binary: true);
        for (var matrix = new MatrixRecord(); archive.TryRead(matrix, out string? key);)
        {
            writer.WriteToken(key);
            WriteMatrix(writer, matrix);
        }

        writer.Flush();
    }

    private static void WriteCodebook(KaldiWriter writer, Codebook codebook)
    {
        writer.WriteVector<float>(codebook.Weights);
        writer.WriteMatrix<float>(codebook.MeansOverVariances, codebook.Count, codebook.Dimension);
        writer.WriteMatrix<float>(codebook.InverseVariances, codebook.Count, codebook.Dimension);
    }

    private static void CopyScript(LineReader lines, TextWriter output)
    {
        var matrix = new MatrixRecord();
        foreach (ScriptEntry entry in ScriptEntry.ReadAll(lines).Values)
        {
            (string location, MatrixRange? range) = MatrixRange.SplitOff(entry.Location);
            matrix.Set(new float[8 * 8], 8, 8);
            matrix.Select(range.GetValueOrDefault());
            output.WriteLine($"{entry.Key} {location} {range} {matrix.ToArray().Length}");
        }
    }
}
