namespace KaldiKlTree.Core.Statistics;

/// <summary>Dense rows that stay where they are stored, such as in a file, and are read when they are needed.</summary>
internal interface IStoredRows
{
    /// <summary>A reader for one thread.</summary>
    IRowReader Open();
}

/// <summary>Fetches the sums of <see cref="IStoredRows"/>. It is not thread-safe.</summary>
internal interface IRowReader : IDisposable
{
    /// <summary>Copies rows to consecutive places of a store.</summary>
    /// <param name="rows">The rows, ascending.</param>
    /// <param name="destination">Receives them.</param>
    /// <param name="first">The place of the first.</param>
    /// <exception cref="KlTreeException">They cannot be read, or are no longer what they were.</exception>
    void Read(ReadOnlySpan<int> rows, RowStore destination, int first);
}
