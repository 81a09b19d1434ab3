using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Core.TimedPhones;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.TimedPhones;
using KaldiKlTree.Pipeline.Alignments;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline.TimedPhones;

/// <summary>What <c>import-ali</c> does: an alignment directory from another aligner's timed phones.</summary>
/// <param name="Lang">The lang directory.</param>
/// <param name="Labels">A CTM, a TextGrid or a folder of TextGrids.</param>
/// <param name="Destination">The alignment directory to write.</param>
internal sealed record ImportAlignmentsJob(string Lang, string Labels, string Destination)
{
    private const string OptionalSilenceFile = "phones/optional_silence.csl";

    /// <summary>The name of the TextGrids' tier of phones, unless it is the usual one.</summary>
    public string? Tier { get; init; }

    public TimedPhoneOptions Options { get; init; } = new();

    /// <summary>A data directory or an rspecifier, whose lengths the alignments are to have.</summary>
    public string? Features { get; init; }

    /// <summary>If set, such a network is trained on the <see cref="Features"/> to place the states.</summary>
    public NetworkOptions? Realignment { get; init; }

    /// <returns>The figures for the summary.</returns>
    public List<(string Name, string Value)> Run(RunContext context)
    {
        var lang = new LangDirectory(Lang, context.Io);
        lang.CheckNames();
        CheckDestination();
        FeatureCorpus? corpus = Features is null ? null : FeatureCorpus.Open(Features, null, null, context.Io);
        if (Realignment is not null)
            corpus!.RequireRereadable();

        List<TimedUtterance> utterances = TimedPhoneReader.Read(Labels, Tier, context.Io);
        TimedPhoneOptions options = Options with
        {
            Lengths = corpus is null ? null : ReadLengths(corpus, context),
            FeaturesName = Features ?? "",
            PhonesFile = lang.PathOf(LangDirectory.PhonesFile),
            Quote = label => ByteText.Printable(label),
        };
        var hmms = TiedHmms.Monophones(lang.Topology);
        IEnumerable<(string Key, int[] Alignment)> alignments =
            new TimedPhoneImporter(utterances, hmms, LookupOf(lang, context.Io), options)
                .Import(context.Info, context.Warn);
        IReadOnlyDictionary<string, string>? speakers = corpus?.Speakers.Source is null
            ? SpeakersOf(utterances, options.Lengths?.Keys ?? [])
            : corpus.Speakers.OfUtterance;

        List<(string Name, string Value)> figures = [];
        if (Realignment is null)
        {
            Advise(utterances[0], context);
        }
        else
        {
            var realigner = new StateRealigner(lang, hmms, Features!, Realignment);
            alignments = realigner.Realign(alignments, speakers, Destination, figures, context);
        }

        int count = MonophoneFolders.WriteAlignments(Destination, lang.Phones, hmms, alignments, speakers);
        string speakerCount = speakers is null ? "not known" : $"{speakers.Values.Distinct().Count()}, in utt2spk";
        return [("Utterances", $"{count} of {utterances.Count}"), ("Speakers", speakerCount), .. figures];
    }

    private static PhoneLookup LookupOf(LangDirectory lang, IoOptions io)
    {
        int[] optional = lang.Has(OptionalSilenceFile) ? ColonList.Read(lang.PathOf(OptionalSilenceFile), io) : [];
        return new PhoneLookup(lang.Phones, lang.Topology, lang.ReadSilences(), optional is [int only] ? only : null);
    }

    private static Dictionary<string, int> ReadLengths(FeatureCorpus corpus, RunContext context)
    {
        Dictionary<string, int> lengths = [];
        using ProgressScope progress = context.StartProgress("Reading lengths, utterances");
        foreach (FrameTable table in corpus.Tables)
        {
            using TableReader reader = table.Open(context.Io);
            for (var matrix = new MatrixRecord(); reader.TryRead(matrix, out string? key); progress.Advance())
            {
                if (!lengths.TryAdd(key, matrix.Rows))
                    throw new KlTreeException($"{reader.PlaceOf(key)}: this key occurs twice; remove one entry");
            }
        }

        return lengths.Count > 0
            ? lengths
            : throw new KlTreeException(
                $"{corpus.Name}: expected features, found none; check the step that writes them");
    }

    /// <summary>The speakers that the TextGrids name, if any do. Each other utterance is its own speaker.</summary>
    private static Dictionary<string, string>? SpeakersOf(List<TimedUtterance> utterances, IEnumerable<string> others)
    {
        if (utterances.TrueForAll(utterance => utterance.Speaker is null))
            return null;
        Dictionary<string, string> speakers = others.ToDictionary(key => key);
        foreach (TimedUtterance utterance in utterances)
        {
            string[] words = LineReader.Split(utterance.Speaker ?? "");
            speakers[utterance.Key] = words is [] ? utterance.Key : string.Join('_', words);
        }

        return speakers;
    }

    /// <summary>Fails before the work, and not after it, if the destination holds something to keep.</summary>
    private void CheckDestination()
    {
        AlignmentOutput.RefuseTrainedModel(Destination);
        bool Holds(string name) => File.Exists(PhysicalPath.ForOpening(Path.Join(Destination, name)));
        if (Holds("feats.scp") || Holds("wav.scp"))
        {
            throw new KlTreeException(
                $"{Destination}: this is a data directory, whose utt2spk could be overwritten; choose another "
                + $"output directory, and give the data with {Setting.Frames.Name}");
        }
    }

    private void Advise(TimedUtterance first, RunContext context)
    {
        context.Info(
            "Timed phones hold no states, so each phone's frames are divided evenly among its states. "
            + $"{Setting.Realign.Is("<data-dir>")} places them with the auxiliary network.");
        if (Features is not null)
            return;
        string risk = first.End is null
            ? "Each alignment ends with its last phone, which may be before the audio ends"
            : "Each alignment is as long as its TextGrid, which is usually two frames more than Kaldi's features";
        context.Info($"{risk}. {Setting.Frames.Is("<data-dir>")} fits the lengths exactly.");
    }
}
