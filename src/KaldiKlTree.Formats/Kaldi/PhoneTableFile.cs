using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Kaldi;

/// <summary>Lines of <c>name id</c>, the file called <c>phones.txt</c>.</summary>
internal static class PhoneTableFile
{
    public static PhoneTable Read(string name, IoOptions options)
    {
        using var reader = LineReader.Open(name, options, "a symbol table such as phones.txt");
        return Read(reader);
    }

    public static PhoneTable Read(LineReader reader)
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

            int id = reader.ParseInt32(number, "a phone's number", 0, Limits.PhoneId);
            if (!ids.TryAdd(name, id))
                throw reader.Error($"the phone '{ByteText.Printable(name)}' already has the number {ids[name]}");
            if (!names.TryAdd(id, name))
                throw reader.Error($"the number {id} already belongs to the phone '{ByteText.Printable(names[id])}'");
        }

        return ids.Count > 0
            ? new PhoneTable(ids.Select(entry => (entry.Key, entry.Value))) { Source = reader.Name }
            : throw reader.WrongKind();
    }

    public static void Write(TextWriter writer, PhoneTable phones)
    {
        foreach ((string name, int id) in phones.Entries)
            writer.WriteLine($"{name} {id}");
    }
}
