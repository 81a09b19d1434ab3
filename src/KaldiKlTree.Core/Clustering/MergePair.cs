namespace KaldiKlTree.Core.Clustering;

/// <summary>Two points of a group, and the loss of their merge at the time when they were scored.</summary>
internal readonly record struct MergePair(double Loss, int Later, int Earlier);
