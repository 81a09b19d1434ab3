using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Parses dense binary records straight from their bytes, on any thread. It reports no errors: a record that it cannot
/// parse goes to the reader's general parser, which handles the rare forms and produces the messages.
/// </summary>
internal abstract class BinaryRecords
{
    public abstract int MinBytes { get; }

    public abstract int MaxBytes { get; }

    /// <summary>The length of the record that starts the bytes, or 0 if they do not hold all of one.</summary>
    public abstract int LengthOf(ReadOnlySpan<byte> bytes);

    /// <param name="record">As many bytes as <see cref="LengthOf"/> gave.</param>
    /// <param name="context">Filled to its end. A record that needs more room is declined.</param>
    /// <param name="sums">A view of the bytes, not yet checked for NaN.</param>
    public abstract bool TryParse(ReadOnlySpan<byte> record, scoped Span<int> context, out SumsView sums);

    /// <summary>The sums of a record that <see cref="TryParse"/> has accepted before.</summary>
    public abstract SumsView SumsOf(ReadOnlySpan<byte> record);

    /// <summary>The greatest pdf class, at place 0 of a context, or the greatest phone.</summary>
    public static int MaxValueAt(int place) => place == 0 ? Limits.PdfClass : Limits.PhoneId;
}
