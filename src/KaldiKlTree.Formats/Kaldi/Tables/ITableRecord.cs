using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>The value of a table's entry. A record can be reused for many entries, and keeps its buffers.</summary>
internal interface ITableRecord
{
    /// <summary>What <see cref="FileKind"/> calls an archive of these, for messages.</summary>
    string ArchiveKind { get; }

    /// <summary>Reads a value, beginning with its binary header if it has one.</summary>
    void Read(KaldiReader reader);
}
