using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>An archive: each key, a space, and its value.</summary>
/// <param name="reader">The archive, from its start.</param>
/// <param name="warn">If given, an error ends the archive with a warning.</param>
internal sealed class ArchiveReader(KaldiReader reader, Action<string>? warn = null) : TableReader
{
    private bool _started;
    private bool _failed;

    public override string Name => reader.Name;

    public override double? ShareRead => (double)reader.Offset / (reader.Offset + reader.Remaining);

    public override void Dispose() => reader.Dispose();

    protected override bool TryReadEntry(ITableRecord record, [NotNullWhen(true)] out string? key)
    {
        key = null;
        try
        {
            if (_failed || (key = ReadKey()) is null)
                return false;
            record.Read(reader);
            _started = true;
            return true;
        }
        catch (KaldiFormatException) when (!_started && HoldsOtherThan(record.ArchiveKind))
        {
            reader.Key = null;
            throw record is MatrixRecord
                ? NumPyAdvice.WrongKind(reader, record.ArchiveKind)
                : reader.WrongKind(record.ArchiveKind);
        }
        catch (KlTreeException error) when (warn is not null)
        {
            warn($"{error.Message} (the rest of the archive is skipped, as its 'p' option allows)");
            _failed = true;
            return false;
        }
    }

    private bool HoldsOtherThan(string kind) => reader.Kind.IsRecognised && reader.Kind.Description != kind;

    private string? ReadKey()
    {
        string? previous = reader.Key;
        reader.Key = null;
        reader.SkipByteOrderMark();
        if (reader.SkipSpace() < 0)
            return null;

        ReadOnlySpan<byte> bytes = reader.PeekToken();
        if (bytes.ContainsAnyInRange((byte)0, (byte)0x1F))
            throw reader.Unexpected(previous is null ? "a key" : $"the key after '{ByteText.Printable(previous)}'");
        reader.Key = ByteText.Decode(bytes);
        reader.Advance(bytes.Length);

        // A line end stays: it is the whole of an empty vector in text form.
        if (reader.PeekByte() is >= 0 and not '\n')
            reader.Advance(1);
        return reader.AtEnd ? throw reader.Unexpected("a value") : reader.Key;
    }
}
