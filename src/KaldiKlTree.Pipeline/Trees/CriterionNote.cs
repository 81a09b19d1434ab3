using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>
/// Carries a choice of criterion from <c>cluster-phones</c> to <c>build-tree</c>, in a file beside the statistics
/// that both are called with. Kaldi's GMM scripts run the first themselves, but the second through a launcher, which
/// may drop the environment variables that made the choice.
/// </summary>
internal static class CriterionNote
{
    public static string PathOf(string statistics) => PhysicalPath.ForOpening(statistics + CriterionFile.Suffix);

    /// <summary>Writes the note, or removes that of an earlier run if the choice is empty.</summary>
    public static void Leave(string statistics, CriterionRecord choice, RunContext context)
    {
        if (!IsPlainFile(statistics))
            return;

        string path = PathOf(statistics);
        try
        {
            if (!choice.IsEmpty)
                Files.WriteText(path, text => CriterionFile.Write(text, BoundTo(statistics, choice)));
            else if (File.Exists(path))
                File.Delete(path);
        }
        catch (Exception error) when (error is KlTreeException || IoErrors.IsSystemError(error))
        {
            context.Warn(
                $"{path} could not be brought up to date, so build-tree may use another criterion; store the choice "
                + $"with 'kltree link'. {error.Message}");
        }
    }

    /// <summary>The choice that was made for these very statistics; null if none was.</summary>
    public static CriterionRecord? Find(string statistics, RunContext context)
    {
        if (!IsPlainFile(statistics) || !File.Exists(PathOf(statistics)))
            return null;

        CriterionRecord note = CriterionFile.Read(PathOf(statistics));
        if (note.Checksum == Fingerprint.OfFile(statistics))
            return note;

        context.Warn(
            $"{PathOf(statistics)} was written for other statistics than {statistics} holds now, and is ignored; "
            + "run cluster-phones again, or remove it");
        return null;
    }

    private static CriterionRecord BoundTo(string statistics, CriterionRecord choice) =>
        choice with { InPlaceOf = AbsoluteName.Of(statistics), Checksum = Fingerprint.OfFile(statistics) };

    private static bool IsPlainFile(string name) =>
        File.Exists(PhysicalPath.ForOpening(name)) && !ExtendedName.ForReading(name).IsStream();
}
