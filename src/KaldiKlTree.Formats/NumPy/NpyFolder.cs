using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>The table <c>npy:FOLDER</c>. Other files and subfolders are passed over.</summary>
internal sealed class NpyFolder : NumPyTable
{
    public NpyFolder(string path, Action<string>? warn)
        : base(warn)
    {
        Name = path;
        string[] names = ListFiles();
        Entries = EntriesOf(names.Where(IsArrayName));
        if (Entries.Count == 0)
            throw Error($"expected {Extension} files, found none; {CureForNoArrays(names)}");
    }

    public override string Name { get; }

    /// <summary>Whether a path is a folder with arrays in it, for advice.</summary>
    public static bool HasArrays(string path)
    {
        bool found = false;
        IoErrors.Ignore(() => found = Directory.EnumerateFiles(PhysicalPath.ForOpening(path)).Any(IsArrayName));
        return found;
    }

    public override string FileOf(ScriptEntry entry) => Path.Join(Name, entry.Location);

    public override void Dispose()
    {
    }

    protected override void Load(ScriptEntry entry, MatrixRecord matrix)
    {
        string path = FileOf(entry);
        using var reader = new ByteReader(Input.OpenFile(path), path);
        matrix.ReadNumPy(reader);
        if (!reader.AtEnd)
            throw reader.Error("expected one array, found a second; save each utterance to a file of its own");
    }

    private string[] ListFiles()
    {
        try
        {
            string folder = PhysicalPath.ForOpening(Name);
            return Directory.Exists(folder)
                ? [.. Directory.EnumerateFiles(folder).Select(file => Path.GetFileName(file))]
                : throw Error($"expected a folder of {Extension} files, {WhyNoFolder()}");
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            throw new KlTreeException($"{Name}: cannot list this folder: {IoErrors.Reason(error)}", error);
        }
    }

    private string WhyNoFolder() =>
        BrokenLink.Describe(Name) is { } link ? $"but {link}"
        : !File.Exists(Name) ? "but there is no such folder"
        : IsArrayName(Name) ? $"found one of them; {NumPyAdvice.ForArray(Name)}"
        : Name.EndsWith(".npz", StringComparison.Ordinal) ? $"found {FileKind.NumPyArchive}; write 'npz:{Name}'"
        : "found a file";

    private string CureForNoArrays(string[] names)
    {
        string? FirstWith(params string[] extensions) =>
            names.Order(ByteText.Comparer).FirstOrDefault(name => extensions.Contains(Path.GetExtension(name)));

        if (FirstWith(".pt", ".pth") is { } tensors)
            return $"{tensors} is {FileKind.PyTorch}, which is never loaded, so {NumPyAdvice.ConvertTensors}";
        if (FirstWith(".npz") is { } archive)
            return $"an archive is read as 'npz:{Path.Join(Name, archive)}'";
        return Directory.EnumerateDirectories(PhysicalPath.ForOpening(Name)).Any(HasArrays)
            ? "subfolders are not searched, so list their arrays in an scp file, as lines of 'KEY PATH'"
            : "check the name, and that the step that writes them succeeded";
    }
}
