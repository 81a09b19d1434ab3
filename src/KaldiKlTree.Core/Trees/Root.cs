namespace KaldiKlTree.Core.Trees;

/// <summary>A line of a roots file: central phones that start out together.</summary>
/// <param name="Phones">The phones, ascending.</param>
/// <param name="Shared">Whether their pdf classes start in one leaf, and not in one each.</param>
/// <param name="Split">Whether those leaves may be split.</param>
internal sealed record Root(int[] Phones, bool Shared = true, bool Split = true);
