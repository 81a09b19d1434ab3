using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Kaldi.Directories;
using KaldiKlTree.Pipeline.Tie;
using Microsoft.Extensions.Logging.Abstractions;

namespace KaldiKlTree.Pipeline;

/// <summary>The whole job of <c>kltree tie</c>, as one call.</summary>
public static class StateTying
{
    /// <summary>
    /// Makes a tree, its model, its alignments and a report, in a directory that a Kaldi recipe can go on from.
    /// </summary>
    /// <param name="lang">Kaldi's lang directory.</param>
    /// <param name="alignments">A directory with <c>final.mdl</c> and <c>ali.JOB.gz</c>.</param>
    /// <param name="frames">The posteriors or features of the aligned utterances.</param>
    /// <param name="output">The directory to make. Its files appear together, at the end.</param>
    /// <param name="options">The size, the criterion and so on.</param>
    /// <param name="progress">It is told of each step, on any thread and often.</param>
    /// <param name="cancellation">Stops the run at its next step.</param>
    /// <returns>The tree and its model.</returns>
    /// <remarks>
    /// The call returns when the run has ended. Several may run at once, each into a directory of its own. After a
    /// failure or a cancellation, the same call redoes only what is missing; frames from a function are always read
    /// again.
    /// </remarks>
    /// <exception cref="ArgumentException">An argument is missing or out of range, or two options conflict.</exception>
    /// <exception cref="KlTreeException">
    /// An input cannot be used, the output cannot be written, or another run is writing there.
    /// </exception>
    /// <exception cref="OperationCanceledException">The run was cancelled.</exception>
    public static TieResult Tie(
        string lang,
        string alignments,
        TieFrames frames,
        string output,
        TieOptions? options = null,
        IProgress<ProgressUpdate>? progress = null,
        CancellationToken cancellation = default)
    {
        ArgumentException.ThrowIfNullOrEmpty(lang);
        ArgumentException.ThrowIfNullOrEmpty(alignments);
        ArgumentNullException.ThrowIfNull(frames);
        ArgumentException.ThrowIfNullOrEmpty(output);
        options ??= new TieOptions();
        TieOptionsBinder.Check(options, frames);
        cancellation.ThrowIfCancellationRequested();

        var caller = new CallerCode();
        var context = new RunContext(new IoOptions { AllowPipes = options.AllowPipes })
        {
            Logger = options.Logger ?? NullLogger.Instance,
            Progress = progress is null ? null : caller.Wrap(progress),
            Cancellation = cancellation,
            Threads = options.Threads,
        };
        using var culture = CultureScope.Invariant();
        try
        {
            var paths = new TieSettings(lang, alignments, frames.Name, output)
            {
                SuppliedFrames = frames.FramesOf is { } framesOf ? caller.Wrap(framesOf, cancellation) : null,
            };
            return Run(TieOptionsBinder.Apply(options, paths, context.Io), context);
        }
        catch (Exception error)
        {
            caller.RethrowItsOwnError();
            if (IoErrors.IsSystemError(error))
                throw new KlTreeException(error.Message, error);
            throw;
        }
    }

    private static TieResult Run(TieSettings settings, RunContext context)
    {
        var job = new TieJob(settings, context);
        job.Run();
        return new TieResult(
            Read(AlignmentDirectory.TreeFile, TreeReader.Read),
            Read(AlignmentDirectory.ModelFile, TransitionModelReader.Read),
            job.Trees.Single().GainPerFrame,
            context.Warnings);

        T Read<T>(string file, Func<KaldiReader, T> read)
        {
            string path = Path.Join(settings.Output, file);
            using var reader = new KaldiReader(Input.OpenFile(path), path);
            return read(reader.ReadHeader());
        }
    }
}
