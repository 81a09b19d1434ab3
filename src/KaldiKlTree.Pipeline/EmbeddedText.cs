namespace KaldiKlTree.Pipeline;

/// <summary>Reads the text files that are built into an assembly.</summary>
internal static class EmbeddedText
{
    /// <param name="owner">Any type of the assembly.</param>
    /// <param name="name">The file's name.</param>
    public static string Read(Type owner, string name)
    {
        using var reader = new StreamReader(owner.Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
