using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Htk;
using KaldiKlTree.Formats.Htk;

namespace KaldiKlTree.Cli.Commands.Htk;

/// <summary>The two options that say which phones an HTK system takes as neighbours.</summary>
internal sealed class ContextOptionSet : IOptionSet
{
    private readonly Option<string?> _contextFree = HtkSymbols.PhoneList(
        "--context-free",
        "Phones that are never a neighbour, such as sp. If not given, the phones or the models decide.");

    public Option<bool> WordInternal { get; } = Option.Flag(
        "--word-internal", false, "Contexts stop at word boundaries. If not given, the phones or the models decide.");

    public IEnumerable<Option> Options => [WordInternal, _contextFree];

    /// <summary>What the options say.</summary>
    public ContextRequest Get(CommandContext context, PhoneTable names) => new(
        context.IsGiven(WordInternal) ? context.Get(WordInternal) : null,
        context.IsGiven(_contextFree) ? [.. context.GetPhones(_contextFree, names).Select(names.NameOf)] : null);

    /// <summary>What the options say, completed by the rule that is recorded beside the table of phones.</summary>
    public ContextRequest Get(CommandContext context, PhoneTable names, string phonesFile)
    {
        ContextRequest given = Get(context, names);
        if (ContextRuleFile.ReadBeside(phonesFile, context.Io) is not { } recorded)
            return given;

        var rule =
            new ContextRule(given.WordInternal ?? recorded.WordInternal, given.ContextFree ?? recorded.ContextFree);
        bool losesPhones = !rule.WordInternal && recorded.ContextFree.Except(rule.ContextFree).Any();
        if (rule.WordInternal != recorded.WordInternal || losesPhones)
        {
            throw new KlTreeException(
                $"{ContextRuleFile.PathBeside(phonesFile)}: these phones are for contexts that are {recorded}, but the "
                + $"options say {rule}; drop the options, or make the lang directory again with them");
        }

        return new ContextRequest(rule.WordInternal, rule.ContextFree);
    }
}
