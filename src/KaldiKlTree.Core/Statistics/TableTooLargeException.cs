namespace KaldiKlTree.Core.Statistics;

/// <summary>A lack of memory for which the size is known, so that the user can be told how much to ask for.</summary>
/// <param name="bytes">What the whole table takes.</param>
internal sealed class TableTooLargeException(long bytes)
    : OutOfMemoryException($"There is no room for statistics of {bytes >> 20} MB.")
{
    public long Bytes => bytes;
}
