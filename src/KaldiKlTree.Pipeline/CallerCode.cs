using System.Globalization;
using System.Runtime.ExceptionServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Pipeline.Tables;

namespace KaldiKlTree.Pipeline;

/// <summary>
/// Calls back into the program that uses the library. Its code runs in its own culture, and its exceptions are kept, so
/// that none is mistaken for a fault of a file on the way out.
/// </summary>
internal sealed class CallerCode
{
    private readonly CultureInfo _culture = CultureInfo.CurrentCulture;
    private ExceptionDispatchInfo? _firstError;

    public IProgress<ProgressUpdate> Wrap(IProgress<ProgressUpdate> progress) => new Listener(this, progress);

    public SuppliedFrames Wrap(Func<string, FloatMatrix?> framesOf, CancellationToken cancellation) =>
        new((key, record) =>
        {
            cancellation.ThrowIfCancellationRequested();
            FloatMatrix? frames = null;
            Call(() => frames = framesOf(key));
            if (frames is null)
                return false;

            CheckSize(key, frames);
            (int rows, int columns) = RecordValues.ShapeToWrite(frames, compression: null);
            record.Set(frames.Values.Span, rows, columns);
            return true;
        });

    public void RethrowItsOwnError() => _firstError?.Throw();

    private static void CheckSize(string key, FloatMatrix frames)
    {
        if (frames.Columns > Limits.Dimension || frames.Values.Length > Limits.MatrixValues)
        {
            throw new KlTreeException(
                $"{SuppliedFrames.Name}: key '{ByteText.Printable(key, 200)}': expected at most {Limits.Dimension} "
                + $"values in a frame and {Limits.MatrixValues} in all, found {frames.Rows} rows of {frames.Columns}");
        }
    }

    private void Call(Action code)
    {
        using var culture = new CultureScope(_culture);
        try
        {
            code();
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref _firstError, ExceptionDispatchInfo.Capture(error), null);
            throw;
        }
    }

    private sealed class Listener(CallerCode caller, IProgress<ProgressUpdate> progress) : IProgress<ProgressUpdate>
    {
        public void Report(ProgressUpdate value) => caller.Call(() => progress.Report(value));
    }
}
