using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline.Tie;

/// <summary>Which roots are summed and grown together. Shards count from 1, like the jobs that work on them.</summary>
/// <param name="ShardOfPhone">The shard of each central phone; 0 for an id that no root has.</param>
/// <param name="LargestShard">The contexts that the largest shard has.</param>
internal sealed record Sharding(int[] ShardOfPhone, long LargestShard)
{
    /// <summary>Gives each root, from the largest down, to the shard that has the fewest contexts so far.</summary>
    public static Sharding Balance(IReadOnlyList<Root> roots, int shards, Func<int, int> contextsOfPhone)
    {
        int[] shardOfPhone = new int[roots.Max(root => root.Phones.Max()) + 1];
        var lightest = new PriorityQueue<int, (long Contexts, int Shard)>(
            Enumerable.Range(1, shards).Select(shard => (shard, (0L, shard))));
        long largest = 0;
        foreach (Root root in roots.OrderByDescending(root => root.Phones.Sum(contextsOfPhone)))
        {
            lightest.TryDequeue(out int shard, out (long Contexts, int) load);
            long contexts = load.Contexts + root.Phones.Sum(contextsOfPhone);
            lightest.Enqueue(shard, (contexts, shard));
            largest = Math.Max(largest, contexts);
            Array.ForEach(root.Phones, phone => shardOfPhone[phone] = shard);
        }

        return new Sharding(shardOfPhone, largest);
    }

    public int ShardOf(int phone) => ShardOfPhone.ElementAtOrDefault(phone);

    public long[] TotalByShard(Dictionary<int, int> countOfPhone, int shards)
    {
        long[] totals = new long[shards];
        foreach ((int phone, int count) in countOfPhone)
            totals[ShardOf(phone) - 1] += count;
        return totals;
    }
}
