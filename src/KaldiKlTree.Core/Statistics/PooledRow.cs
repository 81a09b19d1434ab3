namespace KaldiKlTree.Core.Statistics;

/// <summary>The sums of some contexts, added in the order of their table, and the number of those contexts.</summary>
internal readonly record struct PooledRow(double[] Sums, int Contexts);
