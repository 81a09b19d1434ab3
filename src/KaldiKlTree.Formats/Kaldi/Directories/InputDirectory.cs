using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Directories;

/// <summary>A directory of one of Kaldi's kinds, whose files have fixed names.</summary>
internal abstract class InputDirectory
{
    protected const string Lang = "a lang directory", Alignments = "an alignment directory", Data = "a data directory";

    private readonly string _kind;

    /// <exception cref="KlTreeException">There is no such directory.</exception>
    protected InputDirectory(string path, string kind)
    {
        Root = path;
        _kind = kind;
        if (path.Length > 0 && Directory.Exists(PhysicalPath.ForOpening(path)))
            return;

        string problem =
            ExtendedName.LooksLikeTable(path) ? "found a table; check the order of the arguments"
            : BrokenLink.Describe(path) is { } link ? $"but {link}"
            : File.Exists(path) ? "found a file; give the directory that holds it"
            : "but there is no such directory";
        throw new KlTreeException($"{path}: expected {kind}, {problem}");
    }

    /// <summary>As the user wrote it.</summary>
    public string Root { get; }

    public virtual string PathOf(string name) => Path.Join(Root, name);

    public bool Has(string name) => File.Exists(PhysicalPath.ForOpening(PathOf(name)));

    /// <summary>The path of a file that must be there.</summary>
    /// <param name="name">The file, below the directory.</param>
    /// <param name="cure">What to do if it is not, in a directory that is otherwise of the right kind.</param>
    protected string Require(string name, string cure)
    {
        if (BrokenLink.Describe(PathOf(name)) is { } link)
            throw new KlTreeException($"{PathOf(name)}: cannot open: {link}");
        if (Has(name))
            return PathOf(name);
        if (_kind == Data && NpyFolder.HasArrays(Root))
            throw new KlTreeException($"{Root}: expected {_kind}, found a folder of NumPy arrays; write 'npy:{Root}'");

        string? looksLike =
            AlignmentFiles.Find(Root).Length > 0 ? Alignments
            : Has("topo") ? Lang
            : Has("wav.scp") || Has("feats.scp") ? Data
            : null;
        throw new KlTreeException(looksLike is not null && looksLike != _kind
            ? $"{Root}: expected {_kind}, found {looksLike}, which has no {name}; check the order of the arguments"
            : $"{PathOf(name)}: no such file, though {_kind} has one; {cure}");
    }
}
