using KaldiKlTree.Cli.Tie.Jobs;
using KaldiKlTree.Cli.Tie.Work;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Cli.Tie.Stages;

/// <summary>Rewrites the alignments of each job for each new tree.</summary>
internal sealed class ConvertStage(TieRun run) : Stage(Id, "Converting alignments", Weight.OneCore)
{
    public const string Id = "convert";

    private readonly Lazy<(Outcome Tree, AlignmentConverter Converter)[]> _converters =
        new(() => [.. FinishStage.ResultOf(run).Select(tree => (tree, ConverterTo(run, tree)))]);

    private AlignmentDirectory Alignments => run.Inputs.Alignments;

    public static string ArchiveOf(TieRun run, int job, Outcome tree) => run.Results.PathOf(Id, job, ArchiveFile(tree));

    public override string[] Fingerprints()
    {
        string trees = Fingerprint.Of(FinishStage.ResultOf(run).Select(tree =>
            $"{tree.Size} {Fingerprint.OfFile(FinishStage.PathOf(run, tree, AlignmentDirectory.TreeFile))}"));
        return [.. run.Inputs.Source.Fingerprints(run.Inputs.Lang).Select(job => Fingerprint.Of(trees, job))];
    }

    public override void Run(int job, string folder)
    {
        int threads = Math.Max(1, run.Threads / Alignments.JobCount);
        foreach ((Outcome tree, AlignmentConverter converter) in _converters.Value)
        {
            using var reader = TableReader.Open(Alignments.TableOf(job), run.Io);
            using var writer = TableWriter.Create(Output.CreateFile(Path.Join(folder, ArchiveFile(tree)), gzip: true));
            if (!IsEmpty(Alignments.ArchiveOf(job)))
                AlignmentTables.Convert(reader, converter, writer, threads, run.Io.Warn);
            writer.Commit();
        }
    }

    private static string ArchiveFile(Outcome tree) => $"{tree.Size}.gz";

    private static bool IsEmpty(string archive)
    {
        using var input = Input.OpenFile(archive);
        return input.ReadByte() < 0;
    }

    private static AlignmentConverter ConverterTo(TieRun run, Outcome tree)
    {
        var hmms = new TiedHmms(
            TransitionModelReader.Read(FinishStage.PathOf(run, tree, AlignmentDirectory.ModelFile), run.Io),
            TreeReader.Read(FinishStage.PathOf(run, tree, AlignmentDirectory.TreeFile), run.Io));
        return new AlignmentConverter(run.Inputs.Alignments.Model, hmms, run.Inputs.Source.Conversion);
    }
}
