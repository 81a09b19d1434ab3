namespace KaldiKlTree.Formats.IO;

/// <summary>The size of a file and the time of its last change, which tell whether it has been written since.</summary>
internal readonly record struct FileStamp(long Size, DateTime Changed);
