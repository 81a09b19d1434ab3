using KaldiKlTree.Core;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>What a split asks. Splits that ask the same are equal.</summary>
internal readonly record struct Question(int Key, int[] Values)
{
    public bool Equals(Question other) => Key == other.Key && Values.SequenceEqual(other.Values);

    public override int GetHashCode() => HashCode.Combine(Key, SequenceComparer.Instance.GetHashCode(Values));
}
