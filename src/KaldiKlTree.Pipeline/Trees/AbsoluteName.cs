using System.Diagnostics.CodeAnalysis;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Pipeline.Trees;

/// <summary>Names of inputs that are stored, and so must mean the same in another folder.</summary>
internal static class AbsoluteName
{
    /// <summary>A relative path with the current directory in front; any other extended name as it is.</summary>
    /// <remarks>A <c>..</c> stays, since behind a symbolic link it leads elsewhere than the text suggests.</remarks>
    [return: NotNullIfNotNull(nameof(name))]
    public static string? Of(string? name) =>
        name is not null && ExtendedName.ForReading(name).Kind == NameKind.File
            ? Path.Combine(Environment.CurrentDirectory, name)
            : name;
}
