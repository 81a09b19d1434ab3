using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// One shard's share of some <see cref="GroupSums"/>: the number of groups, then for each its number of contexts and,
/// if it has any, its row. No group has contexts in two shards.
/// </summary>
internal static class GroupSumsFile
{
    private const string Token = "<KlTreeGroupSums>";

    public static void Write(string path, GroupSums sums) => WorkFile.WriteBinary(path, Token, writer =>
    {
        writer.WriteInt32(sums.Count);
        for (int group = 0; group < sums.Count; group++)
        {
            writer.WriteInt32(sums.ContextsIn(group));
            if (sums[group] is { } row)
                writer.WriteRaw<double>(row);
        }
    });

    public static GroupSums Join(IEnumerable<string> paths, StatisticsLayout layout)
    {
        GroupSums? sums = null;
        foreach (string path in paths)
        {
            using KaldiReader reader = WorkFile.OpenBinary(path, Token);
            int groups = reader.ReadInt32("a number of groups", sums?.Count ?? 0, sums?.Count ?? Limits.PdfId);
            if (groups > reader.Remaining)
                throw reader.CutOff();

            sums ??= new GroupSums(layout, groups);
            for (int group = 0; group < groups; group++)
            {
                if (reader.ReadInt32("a number of contexts", 0, int.MaxValue) is > 0 and int contexts)
                    reader.ReadRaw(sums.Extend(group, contexts));
            }
        }

        return sums ?? throw new ArgumentException("There is no file.", nameof(paths));
    }
}
