namespace KaldiKlTree.Pipeline;

/// <summary>How far an activity has come.</summary>
/// <param name="Activity">
/// What is being done, such as "Growing leaves". The words are for people, and may change.
/// </param>
/// <param name="Done">The steps so far.</param>
/// <param name="Total">The number of steps, or null if it is not known.</param>
/// <param name="HasEnded">Set in the last update of an activity, whether it succeeded or not.</param>
public readonly record struct ProgressUpdate(string Activity, long Done, long? Total, bool HasEnded = false);
