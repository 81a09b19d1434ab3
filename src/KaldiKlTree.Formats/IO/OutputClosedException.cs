using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>The reader of standard output has gone, as <c>head</c> does once it has its lines.</summary>
internal sealed class OutputClosedException(string message, Exception cause) : KlTreeException(message, cause);
