using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>Says how to give a file from Python that was found where matrices were expected in another form.</summary>
internal static class NumPyAdvice
{
    public const string ConvertTensors = "save each tensor with numpy.save(key, tensor.detach().float().cpu().numpy())";

    /// <summary>Whether there is advice for a kind of file.</summary>
    public static bool Covers(FileKind kind) =>
        kind.Description is FileKind.NumPyArray or FileKind.NumPyArchive or FileKind.PyTorch or FileKind.Pickle;

    /// <summary>The error for a file of the wrong kind, with the advice if there is any.</summary>
    public static KaldiFormatException WrongKind(ByteReader reader, string expected) =>
        Covers(reader.Kind) ? WrongKind(reader.Name, reader.Kind, expected) : reader.WrongKind(expected);

    /// <summary>The error for a file of a kind that <see cref="Covers"/> accepts.</summary>
    public static KaldiFormatException WrongKind(string name, FileKind kind, string expected)
    {
        string cure = kind.Description switch
        {
            FileKind.NumPyArray => ForArray(name),
            FileKind.NumPyArchive => $"write 'npz:{name}' for the whole table",
            _ => $"it is never loaded, since a pickle can run code, so {ConvertTensors}",
        };
        return new(name, null, null, $"expected {expected}, found {kind.Description}; {cure}");
    }

    /// <summary>How a single <c>.npy</c> file becomes part of a table.</summary>
    public static string ForArray(string path)
    {
        string folder = Path.GetDirectoryName(path) is { Length: > 0 } parent ? parent : ".";
        return $"write 'npy:{folder}' for all the arrays of its folder, or list it in an scp file as 'KEY {path}'";
    }

    /// <summary>The message for an scp line that points at or into an <c>.npz</c> file; null for another.</summary>
    public static string? ForScriptLine(string location)
    {
        const string Extension = ".npz";
        int start = location.LastIndexOf(Extension, StringComparison.Ordinal);
        if (start < 0)
            return null;

        string path = location[..(start + Extension.Length)];
        bool endsThere = location[path.Length..] is "" or [':' or '[' or '/', ..];
        return endsThere && File.Exists(path)
            ? $"{path} is {FileKind.NumPyArchive}, which an scp line cannot point into; write 'npz:{path}' in place "
                + "of the scp file, or save each array with numpy.save and list the .npy files"
            : null;
    }
}
