using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>The file beside a tree that says which criterion and statistics it was built with.</summary>
internal static class TreeRecord
{
    /// <summary>The <see cref="CriterionRecord.ChosenBy"/> of a choice that the caller has spelt out.</summary>
    public const string ByTheCall = "the call";

    private const string Conjunction = " and ";

    public static string PathOf(string tree) => tree + CriterionFile.Suffix;

    /// <summary>The <see cref="CriterionRecord.ChosenBy"/> of a choice whose parts have these sources.</summary>
    public static string JoinSources(IEnumerable<string> sources) => string.Join(Conjunction, sources.Distinct());

    public static bool WasChosenByCall(CriterionRecord record) =>
        record.ChosenBy is { } sources && sources.Split(Conjunction).Contains(ByTheCall);

    /// <summary>Writes the record, for the caller to commit along with the tree.</summary>
    /// <returns>Null if the tree goes to a pipe, a device or standard output.</returns>
    public static Output? CreateBeside(Output tree, CriterionRecord record)
    {
        if (!tree.CanOverwrite)
            return null;

        var output = Output.CreateFile(PathOf(tree.Name));
        try
        {
            ByteTextWriter.WriteTo(output, text => CriterionFile.Write(text, record));
            return output;
        }
        catch
        {
            output.Dispose();
            throw;
        }
    }

    /// <summary>The record of a tree; null if it has none.</summary>
    public static CriterionRecord? Find(string tree) =>
        File.Exists(PhysicalPath.ForOpening(PathOf(tree))) ? CriterionFile.Read(PathOf(tree)) : null;
}
