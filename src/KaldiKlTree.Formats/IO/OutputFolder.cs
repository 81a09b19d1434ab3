using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Files of one folder that appear together on <see cref="Commit"/>, or not at all. Paths are taken as they stand. A
/// file is closed once it is written, so there may be any number.
/// </summary>
internal sealed class OutputFolder(string path) : IDisposable
{
    private readonly List<Output> _outputs = [];

    /// <summary>Makes a folder and those above it, unless it is there.</summary>
    public static void Create(string folder)
    {
        try
        {
            Directory.CreateDirectory(folder);
        }
        catch (Exception error) when (IoErrors.IsSystemError(error) || error is ArgumentException)
        {
            throw new KlTreeException($"{folder}: cannot make this folder: {IoErrors.Reason(error)}", error);
        }
    }

    public string PathOf(string name) => Path.Join(path, name);

    /// <summary>Writes a file, whose name may lead through subfolders.</summary>
    public void Write(string name, Action<Output> write, bool gzip = false)
    {
        Create(Path.Join(path, Path.GetDirectoryName(name)));
        var output = Output.CreateFile(PathOf(name), gzip);
        _outputs.Add(output);
        write(output);
        output.Finish();
    }

    public void WriteText(string name, Action<TextWriter> write) =>
        Write(name, output => ByteTextWriter.WriteTo(output, write));

    public void Commit() => Output.CommitAll(_outputs);

    public void Dispose() => _outputs.ForEach(output => output.Dispose());
}
