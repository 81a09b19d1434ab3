using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Formats;

/// <summary>
/// Reads and writes HTK's features, labels and trees. No command is ever run. Input may be gzipped, and an output file
/// appears whole or not at all.
/// </summary>
public static class HtkFiles
{
    /// <summary>Reads a feature file: plain or compressed, with or without a checksum, in either byte order.</summary>
    /// <param name="path">The file.</param>
    /// <exception cref="ArgumentException">The path is null or empty.</exception>
    /// <exception cref="KaldiFormatException">The file is damaged, or holds something else.</exception>
    /// <exception cref="KlTreeException">The file cannot be read.</exception>
    public static HtkFeatureFile ReadFeatures(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        using var file = new ByteReader(Input.OpenFile(path), path);
        HtkFeatures features = FeatureReader.Read(file);
        FeatureHeader header = features.Header;
        var frames = new FloatMatrix(features.Values, features.Frames, header.Dimension);
        return new HtkFeatureFile(frames, header.Kind.ToString(), TimeSpan.FromTicks(header.Period));
    }

    /// <summary>Writes a big-endian feature file, with the bytes that HCopy writes for the same values.</summary>
    /// <param name="path">The file.</param>
    /// <param name="features">Its content.</param>
    /// <exception cref="ArgumentException">An argument is null or empty, or the kind is IREFC.</exception>
    /// <exception cref="KlTreeException">The file cannot be written, or HTK cannot hold these frames.</exception>
    public static void WriteFeatures(string path, HtkFeatureFile features)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(features);
        if (features.ParameterKind.IsScaledReflection)
            throw new ArgumentException("IREFC is only read; write such frames as LPREFC.", nameof(features));

        var writer = new FeatureWriter(features.ParameterKind, (int)features.Period.Ticks);
        using var file = new MemoryStream();
        ErrorContext.At(path, () => writer.Write(file, features.Frames.Values.Span, features.Frames.Columns));
        Files.Write(path, file.WriteTo);
    }

    /// <summary>Reads labels that have times.</summary>
    /// <param name="path">A master label file, a label file, or a folder of <c>.lab</c> or <c>.rec</c> files.</param>
    /// <param name="logger">Receives warnings about labels that are left out.</param>
    /// <returns>The labels of each utterance, in the file's order. A key is a file's name less its extension.</returns>
    /// <exception cref="ArgumentException">The path is null or empty.</exception>
    /// <exception cref="KaldiFormatException">A file is damaged, or holds something else.</exception>
    /// <exception cref="KlTreeException">A file cannot be read, or a key occurs twice.</exception>
    public static IReadOnlyDictionary<string, HtkTimedLabel[]> ReadLabels(string path, ILogger? logger = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        OrderedDictionary<string, HtkTimedLabel[]> utterances = [];
        foreach (Transcription utterance in LabelReader.Read(path, CallerOptions.Io(allowPipes: false, logger)))
            utterances.Add(utterance.Key, [.. utterance.Labels.Select(label => ToTimedLabel(label, utterance))]);
        return utterances;
    }

    /// <summary>Writes a master label file.</summary>
    /// <param name="path">The file.</param>
    /// <param name="utterances">The labels of each key, which go under the pattern <c>*/key.lab</c>.</param>
    /// <exception cref="ArgumentException">An argument is null or empty.</exception>
    /// <exception cref="KlTreeException">The file cannot be written, or a key repeats or names no file.</exception>
    public static void WriteLabels(string path, IEnumerable<KeyValuePair<string, HtkTimedLabel[]>> utterances)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(utterances);
        Transcription[] transcriptions = [.. utterances.Select(ToTranscription)];
        using var culture = CultureScope.Invariant();
        Files.WriteText(path, text => MlfWriter.Write(text, transcriptions));

        static Transcription ToTranscription(KeyValuePair<string, HtkTimedLabel[]> utterance)
        {
            (string key, HtkTimedLabel[] labels) = utterance;
            if (string.IsNullOrEmpty(key) || key.AsSpan().ContainsAnyInRange('\0', ' '))
                throw new ArgumentException($"The key '{key}' is not one word.", nameof(utterances));
            if (labels is null || Array.Exists(labels, label => label is null))
                throw new ArgumentException($"A label of the key '{key}' is null.", nameof(utterances));
            return new Transcription(key, Array.ConvertAll(labels, ToHtkLabel));
        }

        static HtkLabel ToHtkLabel(HtkTimedLabel label) => new(label.Start.Ticks, label.End.Ticks, [.. label.Names]);
    }

    /// <summary>
    /// Joins the trees that HHEd's <c>ST</c> saves into one, as <c>kltree htk-to-kaldi tree</c> does.
    /// </summary>
    /// <param name="path">The file.</param>
    /// <param name="phones">The ids to give the phones.</param>
    /// <param name="models">
    /// The file of the tied models. It gives the states of phones that have no tree, such as silence, and shows which
    /// phones count as neighbours.
    /// </param>
    /// <param name="logger">Receives warnings.</param>
    /// <returns>The tree, and HTK's name for the tied state of each pdf id.</returns>
    /// <exception cref="ArgumentException">An argument is null or empty.</exception>
    /// <exception cref="KaldiFormatException">A file is damaged, or holds something else.</exception>
    /// <exception cref="KlTreeException">A file cannot be read, or the trees do not fit the phones.</exception>
    public static (DecisionTree Tree, IReadOnlyList<string> StateNames) ReadTrees(
        string path, SymbolTable phones, string? models = null, ILogger? logger = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(phones);
        if (models is not null)
            ArgumentException.ThrowIfNullOrEmpty(models);

        using var culture = CultureScope.Invariant();
        IoOptions io = CallerOptions.Io(allowPipes: false, logger);
        PhoneTable names = phones.AsPhones(nameof(phones));
        HtkForest forest = TreesFileReader.Read(path, io);
        HtkModelSet? modelSet = models is null ? null : ModelSetReader.Read(models, io);
        ContextRule rule = TreeEvidence.Resolve(forest, modelSet, names, new ContextRequest(), io.Warn);
        (DecisionTree tree, IReadOnlyList<string> states) = TreeImporter.Import(forest, names, modelSet, rule, io.Warn);
        return (tree, states);
    }

    /// <summary>Writes a tree for HHEd's <c>LT</c>: the file <c>trees</c> of <c>kltree kaldi-to-htk tree</c>.</summary>
    /// <param name="path">The file.</param>
    /// <param name="tree">A tree over triphones, biphones or monophones.</param>
    /// <param name="topology">Its phones and their states.</param>
    /// <param name="phones">The names of those phones.</param>
    /// <param name="logger">Receives warnings.</param>
    /// <exception cref="ArgumentException">An argument is null or empty.</exception>
    /// <exception cref="KlTreeException">The file cannot be written, or HTK cannot express the tree.</exception>
    public static void WriteTrees(
        string path, DecisionTree tree, Topology topology, SymbolTable phones, ILogger? logger = null)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(tree);
        ArgumentNullException.ThrowIfNull(topology);
        ArgumentNullException.ThrowIfNull(phones);
        using var culture = CultureScope.Invariant();
        Action<string> warn = CallerOptions.Io(allowPipes: false, logger).Warn;
        var system = HtkSystem.Of(tree, topology, phones.AsPhones(nameof(phones)), new ContextRequest(), warn);
        HtkForest forest = TreeExporter.Export(system.ListModels([]), warn);
        Files.WriteText(path, text => HtkScriptWriter.WriteTrees(text, forest));
    }

    private static HtkTimedLabel ToTimedLabel(HtkLabel label, Transcription utterance)
    {
        // A double holds every whole number up to this, which is 28 years.
        const double MaxTicks = 1L << 53;

        KaldiFormatException Error(string problem) => new(utterance.File, utterance.Key, $"line {label.Line}", problem);

        if (utterance.IsTimit)
            throw Error("expected times in units of 100 ns, but those of TIMIT's .phn files count samples");
        if (!(Math.Abs(label.Start) <= MaxTicks && Math.Abs(label.End) <= MaxTicks))
            throw Error($"expected times in units of 100 ns, found {label.Start} and {label.End}");
        if (!label.Names.All(HtkTimedLabel.IsName))
            throw Error("expected a name, found one that is empty or spans lines");

        var start = TimeSpan.FromTicks((long)Math.Round(label.Start));
        var end = TimeSpan.FromTicks((long)Math.Round(label.End));
        return new HtkTimedLabel(start, end, label.Names);
    }
}
