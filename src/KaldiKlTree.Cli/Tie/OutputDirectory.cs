using KaldiKlTree.Cli.Tie.Stages;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;

namespace KaldiKlTree.Cli.Tie;

/// <summary>The alignment directory that a run makes, or for a sweep the one for each size.</summary>
internal static class OutputDirectory
{
    private const string SubsamplingFile = "frame_subsampling_factor";

    /// <summary>The absolute path of the output, once it is clear that writing there harms no input.</summary>
    public static string Locate(TieSettings settings)
    {
        if (settings.Output is "" or "-" || ExtendedName.LooksLikeTable(settings.Output))
            throw new KlTreeException(
                $"expected a directory to write to, found '{settings.Output}'; check the order of the arguments");

        string root = Resolve(settings.Output);
        if (File.Exists(root))
            throw new KlTreeException($"{settings.Output}: expected a directory to write to, found a file");

        string[] targets = settings.Sizes.IsSweep
            ? [.. settings.Sizes.Sizes.Select(size => Resolve(Path.Join(root, $"{size}")))]
            : [root];
        return targets.Contains(Resolve(settings.Alignments))
            ? throw new KlTreeException(
                $"{settings.Alignments}: the new model and alignments would replace those that they are made from; "
                + "choose another output directory")
            : root;

        static string Resolve(string path) => Path.TrimEndingDirectorySeparator(PhysicalPath.Resolve(path));
    }

    /// <summary>Copies the results of a run into place, all or none.</summary>
    public static void Publish(TieRun run, string root)
    {
        using var publication = new Publication();
        Outcome[] trees = FinishStage.ResultOf(run);
        foreach (Outcome tree in trees)
            Add(publication, run, tree, Path.Join(root, tree.Folder));

        using Output? splits = run.Settings.Splits is { } name ? Output.Create(name, run.Io) : null;
        if (splits is not null)
        {
            Files.AsCopyOf(FinishStage.PathOf(run, trees[^1], FinishStage.SplitsFile))(splits);
            splits.Finish();
        }

        publication.Commit();
        splits?.Commit();
    }

    private static void Add(Publication publication, TieRun run, Outcome tree, string target)
    {
        OutputFolder.Create(target);
        (AlignmentDirectory alignments, LangDirectory lang) = (run.Inputs.Alignments, run.Inputs.Lang);
        IEnumerable<string> outdated =
        [
            .. AlignmentDirectory.ReplaceableFilesIn(target),
            Path.Join(target, FinishStage.CurveFile),
        ];
        foreach (string path in outdated)
            publication.Remove(path);

        // What a run that was killed at this step has left.
        Array.ForEach(Directory.GetFiles(target, ".kltree-*.tmp"), File.Delete);

        int factor = run.Settings.SubsamplingFactor;
        foreach (string name in alignments.FeatureSettings.Where(name => factor == 1 || name != SubsamplingFile))
            Copy(alignments.PathOf(name), name);
        if (factor > 1)
            WriteNumber(SubsamplingFile, factor * alignments.ReadNumber(SubsamplingFile, absent: 1));

        foreach (int job in alignments.Jobs)
            Copy(ConvertStage.ArchiveOf(run, job, tree), AlignmentDirectory.ArchiveName(job));
        WriteNumber(AlignmentDirectory.JobCountFile, alignments.JobCount);
        Copy(lang.PathOf(LangDirectory.PhonesFile), LangDirectory.PhonesFile);
        Copy(QuestionsStage.PathIn(run), QuestionsStage.QuestionsFile);

        string made = FinishStage.PathOf(run, tree);
        string[] marks = [AlignmentDirectory.ModelFile, AlignmentDirectory.TreeFile];
        foreach (string name in new DirectoryInfo(made).GetFiles().Select(file => file.Name).Except(marks))
            Copy(Path.Combine(made, name), name);
        foreach (string name in marks)
            publication.AddMark(Path.Join(target, name), Files.AsCopyOf(Path.Combine(made, name)));

        void Copy(string source, string name) => publication.Add(Path.Join(target, name), Files.AsCopyOf(source));

        void WriteNumber(string name, int value) =>
            publication.Add(Path.Join(target, name), Files.AsText(text => text.WriteLine(value)));
    }
}
