using System.Runtime.InteropServices;

namespace KaldiKlTree.Cli.Report;

/// <summary>What a split asks. Splits that ask the same are equal.</summary>
internal readonly record struct Question(int Key, int[] Values)
{
    public bool Equals(Question other) => Key == other.Key && Values.SequenceEqual(other.Values);

    public override int GetHashCode()
    {
        var hash = new HashCode();
        hash.Add(Key);
        hash.AddBytes(MemoryMarshal.AsBytes<int>(Values));
        return hash.ToHashCode();
    }
}
