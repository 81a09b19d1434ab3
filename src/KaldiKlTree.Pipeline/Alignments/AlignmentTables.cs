using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Alignments;

/// <summary>Works through whole tables of alignments.</summary>
internal static class AlignmentTables
{
    private const int MaxWarnings = 10;

    /// <summary>
    /// Converts a table in its order, leaving out alignments that cannot be. The caller commits the writer.
    /// </summary>
    /// <exception cref="KlTreeException">None could be converted.</exception>
    public static (int Converted, int LeftOut) Convert(
        TableReader reader, AlignmentConverter converter, TableWriter writer, int threads, Action<string> warn)
    {
        (int converted, int leftOut) = (0, 0);
        new OrderedPipeline<Entry>
        {
            Create = () => new Entry(),
            Read = entry => reader.TryRead(entry.Old, out entry.Key!),
            Work = entry => ErrorContext.At(
                reader.PlaceOf(entry.Key),
                () => converter.TryConvert(entry.Old.Values, out entry.New, out entry.Reason)),
            Finish = entry =>
            {
                if (entry.New is not null)
                {
                    writer.WriteIntegers(entry.Key, entry.New);
                    converted++;
                }
                else if (++leftOut <= MaxWarnings)
                {
                    warn($"{reader.PlaceOf(entry.Key)} is left out: {entry.Reason}");
                }
            },
        }.Run(threads);

        if (leftOut > MaxWarnings)
            warn($"{reader.Name}: {leftOut} of {converted + leftOut} alignments are left out");
        return converted > 0 ? (converted, leftOut) : throw new KlTreeException(leftOut > 0
            ? $"{reader.Name}: none of the {leftOut} alignments could be converted; the warnings say why"
            : $"{reader.Name}: expected alignments, found an empty table; check the step that wrote it");
    }

    /// <summary>Writes the pdf of each frame, given an rspecifier and a wspecifier.</summary>
    public static void WritePdfs(TransitionModel model, string input, string output, RunContext context)
    {
        using var reader = TableReader.Open(input, context.Io);
        using var writer = TableWriter.Create(output, context.Io);
        var alignment = new IntegerVectorRecord();
        int count = 0;
        for (; reader.TryRead(alignment, out string? key); count++)
            writer.WriteIntegers(key, ErrorContext.At(reader.PlaceOf(key), () => model.PdfsOf(alignment.Values)));

        writer.Commit();
        context.Info($"Wrote the pdfs of {count} utterances.");
    }

    /// <summary>Hands the key and the phones of each alignment of an rspecifier to a writer.</summary>
    public static void SplitIntoPhones(
        TransitionModel model, string input, Action<string, List<PhoneSegment>> write, RunContext context)
    {
        using var reader = TableReader.Open(input, context.Io);
        var alignment = new IntegerVectorRecord();
        List<PhoneSegment> phones = [];
        List<string> broken = [];
        int count = 0;
        for (; reader.TryRead(alignment, out string? key); count++)
        {
            if (!ErrorContext.At(reader.PlaceOf(key), () => Alignment.SplitIntoPhones(model, alignment.Values, phones)))
                broken.Add(key);
            write(key, phones);
        }

        if (broken is [string first, ..])
            context.Warn($"in {broken.Count} of {count} utterances, such as '{first}', {Alignment.NotWhole}");
        context.Info($"Wrote the phones of {count} utterances.");
    }

    private sealed class Entry
    {
        public readonly IntegerVectorRecord Old = new();
        public string Key = "";
        public int[]? New;
        public string? Reason;
    }
}
