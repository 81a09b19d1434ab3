using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Pipeline.Tables;

/// <summary>Frames that the caller's code makes when it is asked for them, by the key of their utterance.</summary>
/// <param name="fill">Puts the frames of a key into a record, or returns false if it has none.</param>
internal sealed class SuppliedFrames(Func<string, MatrixRecord, bool> fill)
{
    /// <summary>What messages call them.</summary>
    public const string Name = "the caller's frames";

    private readonly Lock _calling = new();

    /// <summary>Nothing shows whether the caller's code has changed, so no two runs have the same stamp.</summary>
    public string Stamp { get; } = $"{Guid.NewGuid()}";

    /// <summary>A table of those among the keys that have frames.</summary>
    public TableReader Open(IEnumerable<string> keys) => new Reader(this, keys.GetEnumerator());

    // The caller is promised one call at a time, however many jobs run.
    private bool TryFill(string key, MatrixRecord matrix)
    {
        lock (_calling)
            return fill(key, matrix);
    }

    private sealed class Reader(SuppliedFrames frames, IEnumerator<string> keys) : TableReader
    {
        public override string Name => SuppliedFrames.Name;

        public override void Dispose() => keys.Dispose();

        protected override bool TryReadEntry(ITableRecord record, [NotNullWhen(true)] out string? key)
        {
            while (keys.MoveNext())
            {
                key = keys.Current;
                if (frames.TryFill(key, (MatrixRecord)record))
                    return true;
            }

            key = null;
            return false;
        }
    }
}
