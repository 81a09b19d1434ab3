using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Trees;

/// <summary>
/// The sums of the two children of a split, where they were kept while its rows were at hand. They save reading a
/// stored table once more for the sums of the leaves.
/// </summary>
/// <param name="Source">The rows that were summed.</param>
/// <param name="Yes">The yes child, unless it seemed sure to be split again.</param>
/// <param name="No">The same for the no child.</param>
internal sealed record ChildSums(IStoredRows Source, PooledRow? Yes, PooledRow? No);
