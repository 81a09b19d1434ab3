using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using Microsoft.Extensions.Logging;

namespace KaldiKlTree.Formats;

/// <summary>Turns the arguments of the public readers and writers into what the internal ones take.</summary>
internal static class CallerOptions
{
    /// <summary>What messages call a caller's stream.</summary>
    public const string StreamName = "the stream";

    public static IoOptions Io(bool allowPipes, ILogger? logger = null) => new()
    {
        AllowPipes = allowPipes,

        // Messages hold users' text, so they must not be read as templates.
        Warn = message => logger?.Log(LogLevel.Warning, default, message, exception: null, static (text, _) => text),
    };

    /// <summary>Parses a specifier. A malformed one is the caller's mistake, and no fault of any data.</summary>
    public static TableSpecifier Parse(string specifier, Func<string, TableSpecifier> parse, string parameter)
    {
        ArgumentException.ThrowIfNullOrEmpty(specifier, parameter);
        try
        {
            return parse(specifier);
        }
        catch (KlTreeException error)
        {
            throw new ArgumentException(error.Message, parameter, error);
        }
    }

    /// <summary>Reads an archive from a stream, which is left open.</summary>
    public static ArchiveReader OpenArchive(Stream archive)
    {
        ArgumentNullException.ThrowIfNull(archive);
        if (!archive.CanRead)
            throw new ArgumentException("The stream cannot be read.", nameof(archive));

        var name = new ExtendedName(NameKind.Standard, StreamName);
        var input = Input.Open(name, new IoOptions { StandardInput = archive });
        return new ArchiveReader(new Kaldi.KaldiReader(input, input.Name));
    }
}
