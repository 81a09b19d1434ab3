using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Network;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Alignments;
using KaldiKlTree.Pipeline.Tie.Stages;
using KaldiKlTree.Pipeline.Tie.Work;
using KaldiKlTree.Pipeline.Trees;

namespace KaldiKlTree.Pipeline.Tie;

/// <summary>The alignment directory that a run makes, or for a sweep the one for each size.</summary>
internal static class OutputDirectory
{
    private const string SubsamplingFile = AlignmentDirectory.SubsamplingFile;
    private const string RecordFile = AlignmentDirectory.TreeFile + CriterionFile.Suffix;

    /// <summary>What a run overwrites, beside <see cref="AlignmentDirectory.ReplaceableFilesIn"/>.</summary>
    private static readonly string[] FixedNames =
    [
        AlignmentDirectory.ModelFile, AlignmentDirectory.TreeFile, AlignmentDirectory.JobCountFile,
        LangDirectory.PhonesFile, QuestionsStage.QuestionsFile, RecordFile, .. FinishStage.OwnFiles,
    ];

    /// <summary>The absolute path of the output, once it is clear that writing there harms no input.</summary>
    public static string Locate(TieSettings settings, bool usesNetwork)
    {
        if (settings.Output is "" or "-" || ExtendedName.LooksLikeTable(settings.Output))
            throw new KlTreeException(
                $"expected a directory to write to, found '{settings.Output}'; check the order of the arguments");

        string root = Resolve(settings.Output);
        if (File.Exists(root))
            throw new KlTreeException($"{settings.Output}: expected a directory to write to, found a file");

        // Statistics alone replace nothing, and may well be kept beside a model or its alignments.
        if (settings.StopsAtStatistics)
            return root;

        string[] subfolders = settings.Sizes.IsSweep ? [.. settings.Sizes.Sizes.Select(size => $"{size}")] : [""];
        foreach (string subfolder in subfolders)
        {
            if (Resolve(Path.Join(root, subfolder)) == Resolve(settings.Alignments))
            {
                throw new KlTreeException(
                    $"{settings.Alignments}: the new model and alignments would replace those that they are made "
                    + "from; choose another output directory");
            }

            RefuseOthersFiles(Path.Join(settings.Output, subfolder), root, settings, usesNetwork);
        }

        return root;

        static string Resolve(string path) => Path.TrimEndingDirectorySeparator(PhysicalPath.Resolve(path));
    }

    /// <summary>Copies the results of a run into place, all or none.</summary>
    public static void Publish(TieRun run, string root)
    {
        using var files = new OutputFolder(root);
        TreeSummary[] trees = FinishStage.ResultOf(run);
        foreach (TreeSummary tree in trees)
            Add(files, run, tree);

        using Output? splits = run.Settings.Splits is { } name ? Output.Create(name, run.Io) : null;
        if (splits is not null)
        {
            Files.AsCopyOf(FinishStage.PathOf(run, trees[^1], FinishStage.SplitsFile))(splits);
            splits.Finish();
        }

        files.Commit();
        splits?.Commit();
    }

    /// <summary>Fails if a run would replace or remove a file that no run has written.</summary>
    private static void RefuseOthersFiles(string target, string root, TieSettings settings, bool usesNetwork)
    {
        if (!Directory.Exists(PhysicalPath.ForOpening(target)))
            return;

        AlignmentOutput.RefuseTrainedModel(target);
        bool Has(string name) => File.Exists(PhysicalPath.ForOpening(Path.Join(target, name)));
        bool HasContent(string name) =>
            Has(name) && !new ExtendedName(NameKind.File, Path.Join(target, name)).IsStream();

        // The recipe step of the first release wrote its directory itself, with these two files and no tables.
        bool isOurs = (Has(FinishStage.LeavesFile) && Has(FinishStage.TiedStatesFile))
            || (Has(FinishStage.SplitsFile) && Has("posterior.stats"))
            || (!Has(AlignmentDirectory.TreeFile) && WorkDirectory.HasResultsOf(root, ConvertStage.Id));

        // The run's own questions or network, if it is given them here, come back with the same content.
        bool IsGiven(string name, string? input) =>
            input is not null && PhysicalPath.Resolve(input) == PhysicalPath.Resolve(Path.Join(target, name));
        List<string> replaced = [.. FixedNames, .. AlignmentDirectory.ReplaceableFilesIn(target)];
        if (usesNetwork)
            replaced.Add(NetworkFile.Name);
        string[] atRisk =
        [
            .. replaced.Where(name =>
                HasContent(name) && !IsGiven(name, settings.Questions) && !IsGiven(name, settings.Network)),
        ];
        if (!isOurs && atRisk is [_, ..])
        {
            string names = string.Join(", ", atRisk.Take(4)) + (atRisk.Length > 4 ? " and more" : "");
            throw new KlTreeException(
                $"{target} holds files that tie did not write and would replace: {names}; "
                + "choose another output directory, or move them away");
        }
    }

    /// <summary>
    /// Frames of features for each new frame; null if the alignment directory's own file still holds.
    /// </summary>
    private static int? NewFrameStep(TieRun run)
    {
        if (run.Inputs.Network is { } network)
            return run.Settings.RepeatFrames ? network.AlignmentStep : network.OutputStep;

        int factor = run.Settings.RepeatFrames ? 1 : run.Inputs.Source.Conversion.SubsamplingFactor;
        return factor > 1 ? factor * run.Inputs.Alignments.ReadNumber(SubsamplingFile, absent: 1) : null;
    }

    private static CriterionRecord RecordOf(TieRun run) => new()
    {
        Criterion = run.Inputs.Criterion.Kind,
        Statistics = AbsoluteName.Of(run.Inputs.Frames.StatisticsFile) ?? DescribeSums(run),
        ChosenBy = TreeRecord.ByTheCall,
    };

    private static string DescribeSums(TieRun run)
    {
        string network = run.Inputs.Network is null ? "" : $" through {NetworkFile.Name}";
        string sums = TieSummary.InputOf(CountStage.ResultOf(run));
        return $"sums of {sums}, from {run.Settings.Frames}{network}, aligned by {run.Settings.Alignments}";
    }

    private static void Add(OutputFolder files, TieRun run, TreeSummary tree)
    {
        string target = files.PathOf(tree.Folder);
        OutputFolder.Create(target);
        foreach (string name in AlignmentDirectory.ReplaceableFilesIn(target).Concat(FinishStage.OwnFiles))
            files.Remove(Path.Join(tree.Folder, name));

        // A run that was killed at this step has left these.
        Array.ForEach(Directory.GetFiles(target, ".kltree-*.tmp"), File.Delete);

        AlignmentDirectory alignments = run.Inputs.Alignments;
        int? newStep = NewFrameStep(run);
        foreach (string name in alignments.FeatureSettings.Where(name => newStep is null || name != SubsamplingFile))
            Copy(alignments.PathOf(name), name);
        if (newStep > 1)
            WriteNumber(SubsamplingFile, newStep.Value);

        foreach (int job in alignments.Jobs)
            Copy(ConvertStage.ArchiveOf(run, job, tree), AlignmentDirectory.ArchiveName(job));
        WriteNumber(AlignmentDirectory.JobCountFile, alignments.JobCount);
        Copy(run.Inputs.Lang.PathOf(LangDirectory.PhonesFile), LangDirectory.PhonesFile);
        Copy(QuestionsStage.PathIn(run), QuestionsStage.QuestionsFile);
        if (run.Inputs.Network is not null)
            Copy(NetworkStage.PathIn(run), NetworkFile.Name);

        files.WriteText(Path.Join(tree.Folder, RecordFile), text => CriterionFile.Write(text, RecordOf(run)));

        string made = FinishStage.PathOf(run, tree);
        string[] markers = [AlignmentDirectory.ModelFile, AlignmentDirectory.TreeFile];
        foreach (string name in new DirectoryInfo(made).GetFiles().Select(file => file.Name).Except(markers))
            Copy(Path.Combine(made, name), name);
        foreach (string name in markers)
            files.WriteMarker(Path.Join(tree.Folder, name), Files.AsCopyOf(Path.Combine(made, name)));

        void Copy(string source, string name) => files.Write(Path.Join(tree.Folder, name), Files.AsCopyOf(source));

        void WriteNumber(string name, int value) =>
            files.WriteText(Path.Join(tree.Folder, name), text => text.WriteLine(value));
    }
}
