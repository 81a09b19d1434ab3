using System.Runtime.CompilerServices;

namespace KaldiKlTree.Core.Search;

/// <summary>For each row of a block, the sums of one key that it is to be added to.</summary>
/// <param name="memory">All sums of the key.</param>
/// <param name="starts">Where those of each row start.</param>
internal readonly ref struct LocatedSums(Span<double> memory, ReadOnlySpan<int> starts)
{
    private readonly Span<double> _memory = memory;
    private readonly ReadOnlySpan<int> _starts = starts;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<double> For(int row, int length) => _memory.Slice(_starts[row], length);
}
