using KaldiKlTree.Core;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline;

/// <summary>Where <see cref="StateTying.Tie"/> gets its posteriors or features.</summary>
public sealed class TieFrames
{
    private TieFrames(string name, Func<string, FloatMatrix?>? framesOf)
    {
        Name = name;
        FramesOf = framesOf;
    }

    internal string Name { get; }

    internal Func<string, FloatMatrix?>? FramesOf { get; }

    /// <summary>Takes the frames from files, as <c>kltree tie</c> does.</summary>
    /// <param name="source">
    /// A data directory, on whose features a network is trained. Or the rspecifier of a network's output, in which
    /// <c>JOB</c> stands for the number of an alignment job. Or <c>stats:FILE</c>, for frames that are summed already.
    /// </param>
    /// <exception cref="ArgumentException">The source is null or empty.</exception>
    public static TieFrames FromFiles(string source)
    {
        ArgumentException.ThrowIfNullOrEmpty(source);
        return new TieFrames(source, framesOf: null);
    }

    /// <summary>Takes the frames from the caller's code, such as a network that it runs.</summary>
    /// <param name="framesOf">
    /// Given the key of an aligned utterance, it returns a row for each frame, or null to leave the utterance out. The
    /// matrix is copied before the next call, so its memory may be reused.
    /// </param>
    /// <remarks>
    /// The function is called on any thread, one call at a time. As a rule it is asked for each key once, in the order
    /// of the alignments. If it is asked again, as with <see cref="TieOptions.Shards"/> or a network of this library's,
    /// it must give the same values. An exception that it throws ends the run, and reaches the caller.
    /// </remarks>
    /// <exception cref="ArgumentNullException">The function is null.</exception>
    public static TieFrames FromFunction(Func<string, FloatMatrix?> framesOf)
    {
        ArgumentNullException.ThrowIfNull(framesOf);
        return new TieFrames(SuppliedFrames.Name, framesOf);
    }
}
