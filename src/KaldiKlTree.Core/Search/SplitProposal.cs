namespace KaldiKlTree.Core.Search;

/// <summary>A way to divide a node.</summary>
/// <param name="Key">The key asked about.</param>
/// <param name="Question">The index of the question; if refined, of the one it started from, or −1 for none.</param>
/// <param name="YesValues">The values that answer yes, ascending.</param>
/// <param name="Gain">What the criterion gains.</param>
/// <param name="YesFrames">The frames that answer yes.</param>
/// <param name="NoFrames">The others.</param>
internal sealed record SplitProposal(
    int Key, int Question, int[] YesValues, double Gain, double YesFrames, double NoFrames);

/// <summary>A question that may be a node's best, with the range in which its gain lies.</summary>
internal record struct Candidate(int Question, double Gain, double Error, double YesFrames);
