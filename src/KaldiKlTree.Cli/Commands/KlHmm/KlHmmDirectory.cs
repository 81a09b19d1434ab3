using KaldiKlTree.Core.KlHmm;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.KlHmm;

namespace KaldiKlTree.Cli.Commands.KlHmm;

/// <summary>
/// The output of training: the alignment directory that it started from, with new alignments and the model.
/// </summary>
internal static class KlHmmDirectory
{
    public static void Write(
        string folder, LangDirectory lang, AlignmentDirectory source, TrainingData data, KlHmmModel model, bool binary)
    {
        using var files = new Publication();
        foreach (string outdated in AlignmentDirectory.ReplaceableFilesIn(folder))
            files.Remove(outdated);
        foreach (int job in source.Jobs)
        {
            string archive = Path.Join(folder, AlignmentDirectory.ArchiveName(job));
            files.Add(archive, stream => data.WriteJob(job - 1, stream), gzip: true);
        }

        string[] unchanged =
            [AlignmentDirectory.TreeFile, AlignmentDirectory.ModelFile, AlignmentDirectory.JobCountFile];
        foreach (string name in unchanged.Concat(source.FeatureSettings))
            files.Add(Path.Join(folder, name), Files.AsCopyOf(source.PathOf(name)));
        files.Add(Path.Join(folder, LangDirectory.PhonesFile), Files.AsCopyOf(lang.PathOf(LangDirectory.PhonesFile)));
        files.AddMark(Path.Join(folder, KlHmmFile.Name), stream => KlHmmFile.Write(stream, model, binary));
        files.Commit();
    }
}
