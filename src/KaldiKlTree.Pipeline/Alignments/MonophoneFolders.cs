using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Alignments;

/// <summary>Writes the two directories that tying starts from, for a system that was not trained with Kaldi.</summary>
internal static class MonophoneFolders
{
    /// <summary>The parts of a lang directory that tying reads, with <c>mono.mdl</c> and <c>mono.tree</c>.</summary>
    public static void WriteLang(string path, HtkPhoneSet phones)
    {
        using var folder = new OutputFolder(path);
        folder.WriteText(LangDirectory.PhonesFile, text => PhoneTableFile.Write(text, phones.Names));
        WriteKaldi(
            folder, LangDirectory.TopologyFile, binary: false, writer => TopologyWriter.Write(writer, phones.Topology));
        folder.WriteText(LangDirectory.RootsFileName, text => RootsFile.Write(text, phones.Roots));
        folder.WriteText(
            "phones/sets.int", text => PhoneSetsFile.Write(text, phones.Roots.Select(root => root.Phones)));
        folder.WriteText(
            "phones/extra_questions.int",
            text => PhoneSetsFile.Write(text, phones.Silences is [] ? [] : [phones.Silences]));
        folder.WriteText("phones/context_indep.csl", text => text.WriteLine(string.Join(':', phones.Silences)));
        ContextRuleFile.Write(folder, phones.Rule);
        var monophones = TiedHmms.Monophones(phones.Topology, phones.Roots.Select(root => root.Phones));
        WriteModel(folder, "mono.mdl", "mono.tree", monophones);
        folder.Commit();
    }

    /// <summary>An alignment directory of one job, with <c>utt2spk</c> if the speakers are given.</summary>
    /// <returns>The number of utterances.</returns>
    public static int WriteAlignments(
        string path,
        PhoneTable names,
        TiedHmms hmms,
        IEnumerable<(string Key, int[] Alignment)> alignments,
        IReadOnlyDictionary<string, string>? speakers = null)
    {
        AlignmentOutput.RefuseTrainedModel(path);
        using var folder = new OutputFolder(path);
        int count = 0;
        folder.Write(AlignmentDirectory.ArchiveName(1), gzip: true, write: output =>
        {
            var table = TableWriter.Create(output);
            foreach ((string key, int[] alignment) in alignments)
            {
                table.WriteIntegers(key, alignment);
                count++;
            }

            table.Flush();
        });
        folder.WriteText(AlignmentDirectory.JobCountFile, text => text.WriteLine(1));
        folder.WriteText(LangDirectory.PhonesFile, text => PhoneTableFile.Write(text, names));
        WriteModel(folder, AlignmentDirectory.ModelFile, AlignmentDirectory.TreeFile, hmms);
        if (speakers is not null)
            folder.WriteText(Utt2SpkFile.Name, text => Utt2SpkFile.Write(text, speakers));

        // The archives of an earlier run, and the note of their frame rate, would be taken for part of this one.
        foreach (string old in AlignmentDirectory.ReplaceableFilesIn(path))
        {
            if (old.StartsWith("ali.", StringComparison.Ordinal) || old == AlignmentDirectory.SubsamplingFile)
                folder.Remove(old);
        }

        folder.Commit();
        return count;
    }

    private static void WriteModel(OutputFolder folder, string modelName, string treeName, TiedHmms hmms)
    {
        WriteKaldi(folder, modelName, binary: true, writer => TransitionModelWriter.Write(writer, hmms.Model));
        WriteKaldi(folder, treeName, binary: true, writer => TreeWriter.Write(writer, hmms.Tree));
    }

    private static void WriteKaldi(OutputFolder folder, string name, bool binary, Action<KaldiWriter> write) =>
        folder.Write(name, output => KaldiWriter.WriteObject(output, binary, write));
}
