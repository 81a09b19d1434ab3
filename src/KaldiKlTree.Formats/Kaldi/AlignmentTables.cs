using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Works through whole tables of alignments.</summary>
internal static class AlignmentTables
{
    private const int MostWarnings = 10;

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
            Work = entry => Blame.On(
                reader.PlaceOf(entry.Key),
                () => converter.TryConvert(entry.Old.Values, out entry.New, out entry.Reason)),
            Finish = entry =>
            {
                if (entry.New is not null)
                {
                    writer.WriteIntegers(entry.Key, entry.New);
                    converted++;
                }
                else if (++leftOut <= MostWarnings)
                {
                    warn($"{reader.PlaceOf(entry.Key)} is left out: {entry.Reason}");
                }
            },
        }.Run(threads);

        if (leftOut > MostWarnings)
            warn($"{reader.Name}: {leftOut} of {converted + leftOut} alignments are left out");
        return converted > 0 ? (converted, leftOut) : throw new KlTreeException(leftOut > 0
            ? $"{reader.Name}: none of the {leftOut} alignments could be converted; the warnings say why"
            : $"{reader.Name}: expected alignments, found an empty table; check the step that wrote it");
    }

    private sealed class Entry
    {
        public readonly IntegerVectorRecord Old = new();
        public string Key = "";
        public int[]? New;
        public string? Reason;
    }
}
