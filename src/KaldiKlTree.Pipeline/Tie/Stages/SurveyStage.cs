using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tie.Inputs;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>What the alignments alone tell of the work ahead.</summary>
/// <param name="Sharding">The division of the roots.</param>
/// <param name="Rows">For each accumulating job and each shard, the rows of sums that it will make.</param>
/// <param name="FoldsAreBySpeaker">Whether the folds follow speakers, and not utterances.</param>
internal sealed record Survey(Sharding Sharding, long[][] Rows, bool FoldsAreBySpeaker);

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

    /// <summary>The rspecifier that an accumulating job reads.</summary>
    public static string FramesOf(TieRun run, int job) => run.Inputs.Frames is { SharedScript: not null } frames
        ? frames.ThroughScript(run.Results.PathOf(Id, 1, ScriptFile(job)))
        : run.Inputs.Frames.NameOf(job);

    public override string[] Fingerprints() =>
    [
        Fingerprint.Of(
        [
            .. Inputs.Source.Fingerprints(Inputs.Lang),
            .. folds.Description,
            Fingerprint.Of(Inputs.Accumulation),
            Fingerprint.Of(Inputs.Roots),
            $"{Inputs.Shards} {Inputs.Frames.AlignmentJobs.Length}",
            Inputs.Frames.SharedScript is { } script ? script + new TableOrigin(Inputs.Frames.Rspecifier).Stamp : null,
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
        if (Inputs.Frames.SharedScript is { } script)
            Divide(script, keys, folder);

        var sharding = Sharding.Balance(Inputs.Roots, Inputs.Shards, counter.ContextsOf);
        long[][] rows = [.. rowsOfPhone.Select(counts => sharding.TotalByShard(counts, Inputs.Shards))];
        WorkFile.Write(Path.Combine(folder, SurveyFile), new Survey(sharding, rows, folds.AreBySpeaker));
    }

    private static string UtteranceFile(int job) => $"{job}.utterances";

    private static string ScriptFile(int job) => $"{job}.scp";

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
    private void Divide(string script, List<string>[] keys, string folder)
    {
        Dictionary<string, int> owners = [];
        foreach ((int index, List<string> some) in keys.Index())
            some.ForEach(key => owners.TryAdd(key, index));

        List<string>[] shares = [.. keys.Select(_ => new List<string>())];
        using (LineReader lines = ScriptEntry.OpenFile(script, run.Io))
        {
            while (ScriptEntry.TryRead(lines, out ScriptEntry entry))
                shares[owners.GetValueOrDefault(entry.Key)].Add($"{entry.Key} {entry.Location}");
        }

        foreach ((int index, List<string> share) in shares.Index())
            WriteLines(Path.Combine(folder, ScriptFile(index + 1)), share);
    }
}
