namespace KaldiKlTree.Cli.Hosting;

/// <summary>The text files of the <c>Assets</c> folders, which are built into the program.</summary>
internal static class Assets
{
    public static string Read(string name)
    {
        using var reader = new StreamReader(typeof(Assets).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
