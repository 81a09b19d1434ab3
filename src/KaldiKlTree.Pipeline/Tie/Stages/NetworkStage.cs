using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Network;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Pipeline.Network;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>What the network's job has to tell the process that leads the run.</summary>
/// <param name="Shape">The widths of the network's layers.</param>
/// <param name="Training">Null if the network was given.</param>
/// <param name="Warnings">They are given again whenever the result is used.</param>
internal sealed record NetworkReport(string Shape, TrainingSummary? Training, string[] Warnings);

/// <summary>
/// One job that trains the auxiliary network, or checks a given one against the features. It also leaves each speaker's
/// sums, so that every accumulating job can run the network by itself.
/// </summary>
internal sealed class NetworkStage(TieRun run, NetworkInput input)
    : Stage(Id, "Preparing the network", JobSize.WholeMachine)
{
    public const string Id = "network";

    private const string SpeakersFile = "speakers.sums", ReportFile = "network.json";

    public override bool ShowsProgress => true;

    private TieInputs Inputs => run.Inputs;

    public static string PathIn(TieRun run) => run.Results.PathOf(Id, 1, NetworkFile.Name);

    public static NetworkReport ResultOf(TieRun run) =>
        WorkFile.Read<NetworkReport>(run.Results.PathOf(Id, 1, ReportFile));

    public static NetworkRunner RunnerOf(TieRun run) => new(
        NetworkFile.Read(PathIn(run), run.Io),
        SpeakerMoments.Read(run.Results.PathOf(Id, 1, SpeakersFile), run.Inputs.Speakers),
        run.Inputs.Network!.OutputStep);

    public override string[] Fingerprints() => ForEach(
        1,
        [
            .. input.Corpus.Tables.Select(table => table.Rspecifier + new TableOrigin(table).Stamp),
            Fingerprint.Of(input.Corpus.Speakers.OfUtterance.Select(entry => $"{entry.Key} {entry.Value}")),
            Fingerprint.OfFile(Inputs.Lang.PathOf(LangDirectory.PhonesFile)),
            run.Settings.Network is { } given ? FingerprintOf(given) : FingerprintOfTraining(),
        ]);

    public override void Run(int job, string folder)
    {
        List<string> warnings = [];

        // Accumulation reads the same tables, and gives their warnings.
        RunContext context = run.Context.WithWarnings(warnings.Add, ofFiles: _ => { });
        NetworkTraining? training = run.Settings.Network is null
            ? NetworkTraining.Run(input.Corpus, Labels(), run.Settings.Training, context)
            : null;
        (AuxiliaryNetwork network, SpeakerMoments speakers) =
            training is null ? CheckGiven(context) : (training.Network, training.Speakers);

        Files.Write(Path.Combine(folder, NetworkFile.Name), stream => NetworkFile.Write(stream, network));
        speakers.Write(Path.Combine(folder, SpeakersFile));
        WorkFile.Write(
            Path.Combine(folder, ReportFile), new NetworkReport(network.Shape, training?.Summary, [.. warnings]));
    }

    private string FingerprintOf(string network)
    {
        using var content = new MemoryStream();
        NetworkFile.Write(content, NetworkFile.Read(network, run.Io));
        return Fingerprint.OfValues<byte>(content.ToArray());
    }

    /// <summary>The new topology and frame rate are no part of it, so one network serves a chain tree too.</summary>
    private string FingerprintOfTraining() => Fingerprint.Of(
    [
        $"{run.Settings.Training} {input.AlignmentStep}",
        Fingerprint.OfFile(Inputs.Alignments.PathOf(AlignmentDirectory.ModelFile)),
        .. Inputs.Alignments.Jobs.Select(job => Fingerprint.OfFile(Inputs.Alignments.ArchiveOf(job))),
        .. Inputs.Lang.ReadSets().Select(set => Fingerprint.OfValues<int>(set)),
        Fingerprint.OfValues<int>(Inputs.Lang.ReadSilences()),
        Fingerprint.OfValues<int>(Inputs.Source.Conversion.PhoneMap),
    ]);

    private TrainingLabels Labels() =>
        TrainingLabels.Of(Inputs.Lang, Inputs.Alignments, input.AlignmentStep, Inputs.Source.Conversion.PhoneMap);

    private (AuxiliaryNetwork Network, SpeakerMoments Speakers) CheckGiven(RunContext context)
    {
        AuxiliaryNetwork network = NetworkFile.Read(run.Settings.Network!, run.Io);
        var runner = NetworkRunner.Prepare(network, input.Corpus, input.OutputStep, context);

        // Any classes can tell contexts apart, as those of another language do, so this is no error.
        HashSet<string> known = [.. network.Outputs.Groups.SelectMany(group => group.Phones)];
        PhoneTable names = Inputs.Lang.Phones;
        int[] others = [.. Inputs.Lang.Topology.Phones.Where(phone => !known.Contains(names.NameOf(phone)))];
        if (others is not [])
        {
            context.Warn(
                $"{run.Settings.Network} was trained for other phones, "
                + $"and has no outputs for {names.Describe(others)}; "
                + "the tree is grown on its classes as they are, so if that is not meant, "
                + $"drop {Setting.Network.Name}");
        }

        return (network, runner.Speakers);
    }
}
