using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>What the alignments alone tell of the work ahead.</summary>
/// <param name="Sharding">The division of the roots.</param>
/// <param name="Rows">For each accumulating job and each shard, the rows of sums that it will make.</param>
/// <param name="FoldsAreBySpeaker">Whether the folds follow speakers, and not utterances.</param>
internal sealed record Survey(Sharding Sharding, long[][] Rows, bool FoldsAreBySpeaker)
{
    /// <summary>The rows that the sum of all jobs will have, in all shards and folds.</summary>
    public long TotalRows { get; init; }
}

/// <summary>
/// Reads all the alignments, which are small beside the frames. That checks them before the heavy work, balances the
/// shards, and gives each accumulating job its utterances, their folds, and its share of a common scp file.
/// </summary>
internal sealed class SurveyStage(TieRun run, Folds folds) : Stage(Id, "Reading alignments", JobSize.InProcess)
{
    public const string Id = "survey";

    private const string SurveyFile = "survey.json";

    private TieInputs Inputs => run.Inputs;

    public static Survey ResultOf(TieRun run) => WorkFile.Read<Survey>(run.Results.PathOf(Id, 1, SurveyFile));

    /// <summary>The file with the lines <c>key fold</c> of an accumulating job.</summary>
    public static string UtterancesOf(TieRun run, int job) => run.Results.PathOf(Id, 1, UtteranceFile(job));

    /// <summary>The table that an accumulating job reads.</summary>
    public static FrameTable FramesOf(TieRun run, int job) => run.Inputs.Frames.IsDivided
        ? run.Inputs.Frames.Table with { Share = run.Results.PathOf(Id, 1, ShareFile(job)) }
        : run.Inputs.Frames.Table.ForJob(job);

    public override string[] Fingerprints() =>
    [
        Fingerprint.Of(
        [
            .. Inputs.Source.Fingerprints(Inputs.Lang),
            .. folds.Description,
            Fingerprint.Of(Inputs.Accumulation),
            Fingerprint.Of(Inputs.Roots),
            $"{Inputs.Shards} {Inputs.Frames.AlignmentJobs.Length}",
            Inputs.Frames.IsDivided ? Inputs.Frames.Table.Script + new TableOrigin(Inputs.Frames.Table).Stamp : null,
        ]),
    ];

    public override void Run(int job, string folder)
    {
        int jobs = Inputs.Frames.AlignmentJobs.Length;
        var counter = new ContextCounter(Inputs, folds);
        var keys = new List<string>[jobs];
        var rowsOfPhone = new Dictionary<int, int>[jobs];
        Workers.For(jobs, run.Context.Parallel, i =>
        {
            (keys[i], rowsOfPhone[i]) = counter.Count(Inputs.Frames.AlignmentJobs[i], run.Io);
            WriteLines(Path.Combine(folder, UtteranceFile(i + 1)), keys[i].Select(key => $"{key} {folds.Of(key)}"));
        });

        CheckKeys(keys.SelectMany(some => some));
        if (Inputs.Frames.IsDivided)
            Divide(keys, folder);

        var sharding = Sharding.Balance(Inputs.Roots, Inputs.Shards, counter.ContextsOf);
        long[][] rows = [.. rowsOfPhone.Select(counts => sharding.TotalByShard(counts, Inputs.Shards))];
        var survey = new Survey(sharding, rows, folds.AreBySpeaker) { TotalRows = counter.TotalRows };
        WorkFile.Write(Path.Combine(folder, SurveyFile), survey);
    }

    private static string UtteranceFile(int job) => $"{job}.utterances";

    private static string ShareFile(int job) => $"{job}.share";

    private static void WriteLines(string path, IEnumerable<string> lines) => Files.WriteText(path, text =>
    {
        foreach (string line in lines)
            text.WriteLine(line);
    });

    private void CheckKeys(IEnumerable<string> keys)
    {
        int all = keys.Count();
        int withoutSpeaker = keys.Count(folds.LacksSpeaker);
        if (all == 0)
            throw new KlTreeException($"{Inputs.Alignments.Root}: expected alignments, found none; align again");
        if (withoutSpeaker == 0)
            return;

        string problem = $"the utt2spk file lacks {withoutSpeaker} of the {all} aligned utterances, such as "
            + $"'{ByteText.Printable(keys.First(folds.LacksSpeaker), 200)}'";
        if (withoutSpeaker == all)
            throw new KlTreeException($"{problem}; give {Setting.Utt2Spk.Name} that of the data that was aligned");
        run.Io.Warn($"{problem}; their folds are by utterance");
    }

    /// <summary>Lines that no job has an alignment for go to the first, which counts them.</summary>
    private void Divide(List<string>[] keys, string folder)
    {
        Dictionary<string, int> owners = [];
        foreach ((int index, List<string> some) in keys.Index())
            some.ForEach(key => owners.TryAdd(key, index));

        ILookup<int, ScriptEntry> shares =
            Inputs.Frames.Table.Entries(run.Io).ToLookup(entry => owners.GetValueOrDefault(entry.Key));
        for (int index = 0; index < keys.Length; index++)
            FrameTable.WriteShare(Path.Combine(folder, ShareFile(index + 1)), shares[index]);
    }
}
