using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// The contexts of one shard without their sums: their number, then each with its frames, in Kaldi's order.
/// </summary>
internal static class ContextFramesFile
{
    private const string Token = "<KlTreeContextFrames>";

    public static void Write(string path, StatisticsTable table) => WorkFile.WriteBinary(path, Token, writer =>
    {
        writer.WriteInt32(table.Count);
        for (int row = 0; row < table.Count; row++)
        {
            writer.WriteIntegerVector(table.ContextOf(row));
            writer.WriteDouble(table.FramesOf(row));
        }
    });

    /// <summary>Streams the contexts of all shards in one order.</summary>
    public static IEnumerable<(int[] Context, double Frames)> Merge(IEnumerable<string> paths)
    {
        List<IEnumerator<(int[] Context, double Frames)>> shards =
            [.. paths.Select(path => Read(path).GetEnumerator())];
        try
        {
            var heads = new PriorityQueue<int, int[]>(Comparer<int[]>.Create((a, b) => Context.Compare(a, b)));
            for (int shard = 0; shard < shards.Count; shard++)
                Advance(shard);
            while (heads.TryDequeue(out int shard, out _))
            {
                yield return shards[shard].Current;
                Advance(shard);
            }

            void Advance(int shard)
            {
                if (shards[shard].MoveNext())
                    heads.Enqueue(shard, shards[shard].Current.Context);
            }
        }
        finally
        {
            shards.ForEach(shard => shard.Dispose());
        }
    }

    private static IEnumerable<(int[] Context, double Frames)> Read(string path)
    {
        using KaldiReader reader = WorkFile.OpenBinary(path, Token);
        for (int left = reader.ReadInt32("a number of contexts", 0, int.MaxValue); left > 0; left--)
            yield return (reader.ReadIntegerVector(), reader.ReadDouble());
    }
}
