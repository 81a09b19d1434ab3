using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats.Kaldi.Tables;

/// <summary>An rspecifier or wspecifier, such as <c>ark,s,cs:-</c> or <c>ark,t,scp:a.ark,a.scp</c>.</summary>
internal sealed record TableSpecifier
{
    /// <summary>The archive's extended file name, if there is one.</summary>
    public string? Archive { get; private init; }

    /// <summary>The scp file's extended file name, if there is one.</summary>
    public string? Script { get; private init; }

    /// <summary>The path of a folder of <c>.npy</c> files, if the table is one.</summary>
    public string? NpyFolder { get; private init; }

    /// <summary>The path of an <c>.npz</c> file, if the table is one.</summary>
    public string? NpzFile { get; private init; }

    public bool IsNumPy => NpyFolder is not null || NpzFile is not null;

    /// <summary><c>t</c>: write text.</summary>
    public bool Text { get; private init; }

    /// <summary><c>f</c>: flush after each entry.</summary>
    public bool Flush { get; private init; }

    /// <summary><c>p</c>: an entry that cannot be read counts as absent.</summary>
    public bool Permissive { get; private init; }

    /// <summary><c>s</c>: the keys ascend in byte order.</summary>
    public bool Sorted { get; private init; }

    /// <summary><c>cs</c>: the keys are asked for in byte order.</summary>
    public bool CalledSorted { get; private init; }

    /// <summary><c>o</c>: no key is asked for twice.</summary>
    public bool Once { get; private init; }

    /// <summary>The file that reading starts from: the archive, the scp file, or NumPy's file or folder.</summary>
    public ExtendedName Source =>
        IsNumPy ? new(NameKind.File, NpyFolder ?? NpzFile!) : ExtendedName.ForReading(Archive ?? Script!);

    /// <summary>Whether an argument names a table, and not a single file.</summary>
    public static bool IsTable(string argument) => ExtendedName.LooksLikeTable(argument);

    public static TableSpecifier ForReading(string rspecifier)
    {
        TableSpecifier table = Parse(rspecifier);
        string?[] names = [table.Archive, table.Script, table.NpyFolder, table.NpzFile];
        if (table.IsNumPy && names.Count(name => name is not null) > 1)
            throw Error(rspecifier, "a table is read through only one of 'ark:', 'scp:', 'npy:' and 'npz:'");
        if ((table.NpyFolder ?? table.NpzFile) is "")
            throw Error(rspecifier, "expected a path after the colon");
        return table is { Archive: not null, Script: not null }
            ? throw Error(rspecifier, "a table is read through either 'ark:' or 'scp:', not both")
            : table;
    }

    public static TableSpecifier ForWriting(string wspecifier)
    {
        TableSpecifier table = Parse(wspecifier);
        if (table.IsNumPy)
            throw Error(wspecifier, "NumPy's files are only read; write 'ark:', or check the order of the arguments");
        if (table is not { Archive: { } names, Script: not null })
            return table;

        bool archiveFirst =
            wspecifier.IndexOf("ark", StringComparison.Ordinal) < wspecifier.IndexOf("scp", StringComparison.Ordinal);
        return archiveFirst && names.Split(',', 2) is [string archive, string script] && archive != script
            ? table with { Archive = archive, Script = script }
            : throw Error(wspecifier, "expected two files, the archive first, as in 'ark,scp:a.ark,a.scp'");
    }

    private static TableSpecifier Parse(string text)
    {
        if (!IsTable(text) || text.Split(':', 2) is not [string options, string name])
            throw Error(text, $"expected a table; {SpellingOf(text)}, or check the order of the arguments");

        var table = new TableSpecifier();
        foreach (string option in options.Split(',', StringSplitOptions.TrimEntries))
        {
            table = option switch
            {
                "ark" => table with { Archive = name },
                "scp" => table with { Script = name },
                "npy" => table with { NpyFolder = name },
                "npz" => table with { NpzFile = name },
                "t" or "b" => table with { Text = option == "t" },
                "f" or "nf" => table with { Flush = option == "f" },
                "p" or "np" => table with { Permissive = option == "p" },
                "s" or "ns" => table with { Sorted = option == "s" },
                "cs" or "ncs" => table with { CalledSorted = option == "cs" },
                "o" or "no" => table with { Once = option == "o" },

                // Kaldi's background reading is ignored: the passes that benefit from reading ahead always do so.
                "bg" or "nbg" => table,
                _ => throw Error(text, $"expected options among t b f nf p np s ns cs ncs o no bg, found '{option}'"),
            };
        }

        return table;
    }

    /// <summary>How to write a bare file name as a table.</summary>
    private static string SpellingOf(string file) => Path.GetExtension(file) switch
    {
        ".scp" => $"write 'scp:{file}'",
        ".npz" => $"write 'npz:{file}'",
        NumPyTable.Extension => NumPyAdvice.ForArray(file),
        _ when Directory.Exists(file) && NumPy.NpyFolder.HasArrays(file) => $"write 'npy:{file}'",
        _ => $"write 'ark:{file}'",
    };

    private static KlTreeException Error(string specifier, string problem) =>
        new(ByteText.Printable($"'{specifier}': {problem}", 900));
}
