namespace KaldiKlTree.Core.Network;

/// <summary>
/// The generator SplitMix64 (Steele, Lea and Flood 2014). Unlike <see cref="Random"/>, it promises the same sequence
/// under every runtime, and it can be started from a name.
/// </summary>
internal struct SplitMix(ulong state)
{
    /// <summary>A sequence of its own for each name, whatever order the names come in.</summary>
    public static SplitMix For(int seed, string name)
    {
        var random = new SplitMix((ulong)seed);
        foreach (char letter in name)
            random = new SplitMix(random.Next() ^ letter);
        return random;
    }

    public ulong Next()
    {
        ulong z = state += 0x9E3779B97F4A7C15;
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }

    /// <summary>From 0 up to, but not including, 1.</summary>
    public double NextDouble() => (Next() >> 11) / (double)(1L << 53);

    public void Shuffle<T>(Span<T> items)
    {
        for (int last = items.Length - 1; last > 0; last--)
        {
            int other = (int)Math.BigMul(Next(), (ulong)last + 1, out _);
            (items[last], items[other]) = (items[other], items[last]);
        }
    }
}
