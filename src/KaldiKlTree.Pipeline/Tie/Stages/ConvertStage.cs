using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Alignments;
using KaldiKlTree.Pipeline.Tie.Jobs;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Tie.Stages;

/// <summary>Rewrites the alignments of each job for each new tree.</summary>
internal sealed class ConvertStage(TieRun run) : Stage(Id, "Converting alignments", JobSize.OneCore)
{
    public const string Id = "convert";

    private readonly Lazy<(TreeSummary Tree, AlignmentConverter Converter)[]> _converters =
        new(() => [.. FinishStage.ResultOf(run).Select(tree => (tree, ConverterTo(run, tree)))]);

    private AlignmentDirectory Alignments => run.Inputs.Alignments;

    public static string ArchiveOf(TieRun run, int job, TreeSummary tree) =>
        run.Results.PathOf(Id, job, ArchiveFile(tree));

    public override string[] Fingerprints()
    {
        string trees = Fingerprint.Of(FinishStage.ResultOf(run).Select(tree =>
            $"{tree.Size} {run.Settings.RepeatFrames} "
            + $"{Fingerprint.OfFile(FinishStage.PathOf(run, tree, AlignmentDirectory.TreeFile))}"));
        return [.. run.Inputs.Source.Fingerprints(run.Inputs.Lang).Select(job => Fingerprint.Of(trees, job))];
    }

    public override void Run(int job, string folder)
    {
        int threads = Math.Max(1, run.Threads / Alignments.JobCount);
        foreach ((TreeSummary tree, AlignmentConverter converter) in _converters.Value)
        {
            using var reader = TableReader.Open(Alignments.TableOf(job), run.Io);
            using var writer = TableWriter.Create(Output.CreateFile(Path.Join(folder, ArchiveFile(tree)), gzip: true));
            if (!IsEmpty(Alignments.ArchiveOf(job)))
                AlignmentTables.Convert(reader, converter, writer, threads, run.Io.Warn);
            writer.Commit();
        }
    }

    private static string ArchiveFile(TreeSummary tree) => $"{tree.Size}.gz";

    private static bool IsEmpty(string archive)
    {
        using var input = Input.OpenFile(archive);
        return input.ReadByte() < 0;
    }

    private static AlignmentConverter ConverterTo(TieRun run, TreeSummary tree)
    {
        var hmms = new TiedHmms(
            TransitionModelReader.Read(FinishStage.PathOf(run, tree, AlignmentDirectory.ModelFile), run.Io),
            TreeReader.Read(FinishStage.PathOf(run, tree, AlignmentDirectory.TreeFile), run.Io));
        ConversionOptions options = run.Inputs.Source.Conversion with { RepeatFrames = run.Settings.RepeatFrames };
        return new AlignmentConverter(run.Inputs.Alignments.Model, hmms, options);
    }
}
