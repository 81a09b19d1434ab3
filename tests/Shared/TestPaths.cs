namespace KaldiKlTree.Testing;

/// <summary>Where tests find their data. A test that asks for something absent is skipped, with the reason.</summary>
internal static class TestPaths
{
    public static string Repository { get; } = FindRepository();

    /// <summary>A path below <c>testdata/</c>.</summary>
    public static string TestData(string path) => Path.Combine(Repository, "testdata", path);

    /// <summary>A path below the large reference data.</summary>
    public static string Reference(string path) =>
        Path.Combine(FolderFrom("KLTREE_REFERENCE_DIR", "the large reference data"), path);

    /// <summary>A path in a corpus: <c>prompts</c> ships in <c>testdata/</c>, the others are reference data.</summary>
    public static string Corpus(string corpus, string path = "") =>
        corpus == "prompts" ? TestData(Path.Combine(corpus, path)) : Reference(Path.Combine(corpus, path));

    /// <summary>A path below a built Kaldi, such as <c>src/bin/build-tree</c>.</summary>
    public static string Kaldi(string path) => Path.Combine(FolderFrom("KALDI_ROOT", "a built Kaldi"), path);

    /// <summary>The folder that an environment variable names.</summary>
    public static string FolderFrom(string variable, string content)
    {
        string? folder = Environment.GetEnvironmentVariable(variable);
        if (string.IsNullOrEmpty(folder))
            Assert.Ignore($"Set {variable} to {content} to run this test.");
        return Path.GetFullPath(folder, Repository);
    }

    private static string FindRepository()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, "KaldiKlTree.sln")))
                return folder.FullName;
        }

        throw new DirectoryNotFoundException($"No KaldiKlTree.sln above {AppContext.BaseDirectory}.");
    }
}
