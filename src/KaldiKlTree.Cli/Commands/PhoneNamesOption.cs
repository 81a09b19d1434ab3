using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands;

/// <summary>Finds a <c>phones.txt</c> for a command that has no argument for one.</summary>
internal sealed class PhoneNamesOption : IOptionSet
{
    private readonly Option<string?> _phones = Option.Text(
        "--phones",
        "FILE",
        "The phones.txt that names phones in the inputs and in messages. By default, the lang directory's.");

    public IEnumerable<Option> Options => [_phones];

    /// <summary>The table that the option names; else one beside an input, or above its <c>phones/</c>.</summary>
    public PhoneTable Get(CommandContext context, params ReadOnlySpan<string> inputs)
    {
        if (context.Get(_phones) is { } given)
            return PhoneTableFile.Read(given, context.Io);

        foreach (string input in inputs)
        {
            if (!File.Exists(input) || new FileInfo(input).Directory is not { } folder)
                continue;
            string path = Path.Combine((folder.Name == "phones" ? folder.Parent! : folder).FullName, "phones.txt");
            try
            {
                if (File.Exists(path))
                    return PhoneTableFile.Read(path, context.Io);
            }
            catch (KlTreeException error)
            {
                // Nobody asked for this file, so it must not stop a run that Kaldi's program would finish.
                context.Warn($"phones are shown by number, because of {error.Message}");
            }
        }

        return PhoneTable.Unnamed;
    }
}
