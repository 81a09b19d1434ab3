using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Lines of <c>name id</c>, as in <c>phones.txt</c> and <c>words.txt</c>.</summary>
internal static class PhoneTableFile
{
    private const string Content = "a symbol table such as phones.txt";

    public static PhoneTable Read(string name, IoOptions options)
    {
        using var reader = LineReader.Open(name, options, Content);
        return Read(reader);
    }

    public static PhoneTable Read(LineReader reader) =>
        new(ReadEntries(reader, "phone", Limits.PhoneId)) { Source = reader.Name };

    /// <summary>Reads a table of any symbols, whose ids have no limit.</summary>
    public static SymbolTable ReadSymbols(string name, IoOptions options)
    {
        using var reader = LineReader.Open(name, options, Content);
        return new SymbolTable(ReadEntries(reader, "symbol", int.MaxValue));
    }

    public static void Write(TextWriter writer, PhoneTable phones) => Write(writer, phones.Entries);

    public static void Write(TextWriter writer, IEnumerable<(string Name, int Id)> entries)
    {
        foreach ((string name, int id) in entries)
            writer.WriteLine($"{name} {id}");
    }

    private static IEnumerable<(string, int)> ReadEntries(LineReader reader, string noun, int maxId)
    {
        Dictionary<string, int> ids = [];
        Dictionary<int, string> names = [];
        while (reader.TryReadFields(out string[]? fields))
        {
            if (fields is not [string name, string number])
            {
                string found = ByteText.Printable(string.Join(' ', fields));
                throw ids.Count == 0 && reader.Kind is { IsRecognised: true, Description: not FileKind.SymbolTable }
                    ? reader.WrongKind()
                    : reader.Error($"expected a name and a number, found '{found}'");
            }

            int id = reader.ParseInt32(number, $"a {noun}'s number", 0, maxId);
            if (!ids.TryAdd(name, id))
                throw reader.Error($"the {noun} '{ByteText.Printable(name)}' already has the number {ids[name]}");
            if (!names.TryAdd(id, name))
                throw reader.Error($"the number {id} already belongs to the {noun} '{ByteText.Printable(names[id])}'");
        }

        return ids.Count > 0 ? ids.Select(entry => (entry.Key, entry.Value)) : throw reader.WrongKind();
    }
}
