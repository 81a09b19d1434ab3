using System.Globalization;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

internal enum NameKind
{
    File,
    Standard,
    Pipe,
}

/// <summary>Kaldi's extended file name: a path, <c>path:offset</c>, <c>-</c> or a command.</summary>
/// <param name="Kind">Which of these it is.</param>
/// <param name="Target">The path or the command.</param>
/// <param name="Offset">The byte at which reading starts.</param>
internal readonly record struct ExtendedName(NameKind Kind, string Target, long Offset = 0)
{
    public const string DropPrefix = "drop the 'ark:' or 'scp:', or check the order of the arguments";

    /// <summary>The original text of a <c>path:offset</c> name, which may itself be the name of a file.</summary>
    public string? Original { get; private init; }

    public static ExtendedName ForReading(string name)
    {
        if (name is "" or "-")
            return new(NameKind.Standard, "standard input");
        if (name.TrimEnd() is [not '|', .., '|'] command)
            return new(NameKind.Pipe, command[..^1].Trim());
        if (name[0] == '|')
            throw Error(name, "is a pipe for writing; to read from a command, write 'command|'");

        int colon = name.LastIndexOf(':');
        return colon > 0
            && long.TryParse(name.AsSpan(colon + 1), NumberStyles.None, CultureInfo.InvariantCulture, out long offset)
            ? new(NameKind.File, name[..colon], offset) { Original = name }
            : new(NameKind.File, name);
    }

    public static ExtendedName ForWriting(string name)
    {
        if (name is "" or "-" or "/dev/stdout" or "/dev/fd/1")
            return new(NameKind.Standard, "standard output");
        if (name.TrimStart() is ['|', .. string command])
            return new(NameKind.Pipe, command.Trim());
        if (name.Contains('|'))
            throw Error(name, "has a misplaced '|'; to write to a command, write '|command'");
        if (LooksLikeTable(name))
            throw Error(name, $"names a table, but a single file is written here; {DropPrefix}");
        return new(NameKind.File, name);
    }

    /// <summary>Whether a name starts like <c>ark:</c>, <c>scp,p:</c> or <c>npy:</c>.</summary>
    public static bool LooksLikeTable(string name) =>
        name.IndexOf(':') is > 0 and int colon
        && name[..colon].Split(',').Any(word => word is "ark" or "scp" or "npy" or "npz");

    /// <summary>Whether it can be read only once: standard input, an open descriptor, a FIFO or a device.</summary>
    /// <remarks>FIFOs and devices have no length. An empty file is mistaken for one, which does no harm.</remarks>
    public bool IsStream()
    {
        if (Kind != NameKind.File || !File.Exists(Target))
            return Kind == NameKind.Standard;

        string path = PhysicalPath.Resolve(Target);
        return PhysicalPath.IsDescriptor(path) || new FileInfo(path) is { Exists: true, Length: 0 };
    }

    /// <summary>The name for messages.</summary>
    public override string ToString() => Kind == NameKind.Pipe ? $"command '{Target}'" : Target;

    private static KlTreeException Error(string name, string problem) =>
        new($"'{ByteText.Printable(name, 500)}' {problem}");
}
