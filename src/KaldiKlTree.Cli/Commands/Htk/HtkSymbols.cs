using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Cli.Commands.Htk;

/// <summary>The arguments and options that several of the HTK commands have.</summary>
internal static class HtkSymbols
{
    public static Argument<string> Phones() => Argument.Required("phones.txt", "The names and numbers of the phones.");

    public static Argument<string> Labels() =>
        Argument.Required("mlf", "A master label file, a label file, or a folder of .lab, .rec or .phn files.");

    public static Option<int> Period() =>
        Option.Integer("--period", Transcription.UsualPeriod, "The frame period in HTK's unit of 100 ns.", 1);

    public static Option<int> KeyFolders() =>
        Option.Integer("--key-folders", 0, "Start each key with the last N folders of its path, as in s1_sa1.", 0);

    public static Option<string?> PhoneList(string name, string description) =>
        Option.Text(name, "PHONE:...", description);

    public static PhoneTable ReadPhones(this CommandContext context, Argument<string> file) =>
        PhoneTableFile.Read(context.Get(file), context.Io);

    /// <summary>The phones of a <see cref="PhoneList"/> option, by name or number, ascending.</summary>
    public static int[] GetPhones(this CommandContext context, Option<string?> option, PhoneTable names)
    {
        return [.. (context.Get(option)?.Split([':', ',']) ?? []).Select(IdOf).Distinct().Order()];

        int IdOf(string phone) =>
            (names.TryGetId(phone, out int id) || int.TryParse(phone, out id)) && names.Phones.Contains(id)
                ? id
                : throw new UsageException($"{option.Name}: '{phone}' is none of {names.Describe(names.Phones)}");
    }
}
