using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Htk;

/// <summary>The macros that the files of a model set have defined so far, by type and name.</summary>
internal sealed class MacroTable
{
    private readonly Dictionary<(string Type, string Name), object> _macros = [];

    /// <summary>How to give a file of macros, for the error about a macro that is not defined.</summary>
    public string Cure { get; init; } = "give both as 'cat macros hmmdefs|'";

    public void Define(ModelSetScanner scanner, string type, string name, object value)
    {
        if (!_macros.TryAdd((type, name), value))
            throw scanner.Error($"the macro {type} is defined twice; remove one");
    }

    public T? Find<T>(string type, string name)
        where T : class => (T?)_macros.GetValueOrDefault((type, name));

    /// <summary>Reads a use of a macro, if one of this type comes next, and returns its value.</summary>
    public T? ReadReference<T>(ModelSetScanner scanner, string type)
        where T : class
    {
        if (!scanner.TrySkip(type))
            return null;

        string name = scanner.ReadName();
        return Find<T>(type, name) ?? throw scanner.Error(
            $"the macro {type} \"{ByteText.Printable(name)}\" is not defined above; if another file has it, {Cure}");
    }
}
