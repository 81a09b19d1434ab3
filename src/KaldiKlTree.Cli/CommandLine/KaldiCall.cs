using KaldiKlTree.Cli.Commands;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>
/// A command line, parsed by Kaldi's rules and rewritten so that System.CommandLine cannot misread it: each option
/// once, as <c>--name=value</c>, and all positional arguments after <c>--</c>. This is the one place where options get
/// their values: from the environment, from config files, which override it, and from the command line, which overrides
/// both.
/// </summary>
/// <remarks>
/// System.CommandLine alone would refuse a repeated option, take the argument after a bare flag for its value, and
/// tell <c>--max_leaves</c> from <c>--max-leaves</c>. Kaldi's recipes rely on all three.
/// </remarks>
internal sealed class KaldiCall
{
    private static readonly ParserConfiguration Literal =
        new() { EnablePosixBundling = false, ResponseFileTokenReplacer = null };

    private readonly CommandTree _tree;
    private readonly Command _command;
    private readonly OrderedDictionary<Option, string> _values = [];
    private readonly List<string> _positionals = [];

    /// <exception cref="UsageException">An option is unknown or has a wrong value.</exception>
    public KaldiCall(CommandTree tree, Command command, ReadOnlySpan<string> words)
    {
        _tree = tree;
        _command = command;

        List<string> options = SeparateOptions(words);
        // The command line overrides its config files, wherever they stand in it.
        foreach (string word in options.Where(word => OptionIn(word) == tree.Common.Config))
        {
            if (ValueIn(word) is [_, ..] file)
                SetFromConfig(file);
        }

        foreach (string word in options)
            Set(word, place: "");
        if (command is ToolCommand { ReadsVariables: true } && !AsksForHelp)
            SetFromVariables();
    }

    /// <summary>The options that only an environment variable gives.</summary>
    public HashSet<Option> FromVariables { get; } = [];

    /// <summary>The options that the call, its config files and the environment give, with their last values.</summary>
    public IReadOnlyDictionary<Option, string> Values => _values;

    public bool AsksForHelp => _values.GetValueOrDefault(_tree.Common.Help) == "true";

    /// <exception cref="UsageException">There are too few or too many arguments.</exception>
    public ParseResult Parse()
    {
        CheckArgumentCount();
        ParseResult result = _tree.Parse(
            [
                .. CommandTree.PathOf(_command).Split(' ').Skip(1),
                // The parser would treat an empty value as missing, so it is padded to one space, which the option
                // trims.
                .. _values.Select(entry => $"{entry.Key.Name}={entry.Value,1}"),
                "--",
                .. _positionals,
            ],
            Literal);
        return result.Errors is [var error, ..] ? throw new UsageException(Shown(error.Message)) : result;
    }

    /// <summary>The user's words for a message, with control characters made visible.</summary>
    private static string Shown(string words) => ByteText.Printable(words, maxLength: 700);

    private static string NameIn(string word) => OptionValues.Canonical(word.Split('=', 2)[0].TrimEnd());

    private static string? ValueIn(string word) => word.Split('=', 2) is [_, var value] ? value.Trim() : null;

    private Option? OptionIn(string word)
    {
        string name = NameIn(word);
        return _tree.OptionsOf(_command).FirstOrDefault(option => option.Name == name);
    }

    /// <summary>
    /// For Kaldi, the first positional argument ends the options. A word after it that names one of the command's
    /// options is surely meant as that; any other stays an argument.
    /// </summary>
    private List<string> SeparateOptions(ReadOnlySpan<string> words)
    {
        List<string> options = [];
        bool optionsEnded = false;
        foreach (string word in words)
        {
            if (optionsEnded)
                _positionals.Add(word);
            else if (word == "--")
                optionsEnded = true;
            else if (word == "-h" && _positionals.Count == 0)
                options.Add(_tree.Common.Help.Name);
            else if (word.StartsWith("--", StringComparison.Ordinal) && (_positionals is [] || OptionIn(word) != null))
                options.Add(word);
            else
                _positionals.Add(word);
        }

        return options;
    }

    private void SetFromConfig(string file)
    {
        foreach ((string word, string place) in ConfigFile.Read(file))
        {
            if (OptionIn(word) == _tree.Common.Config)
                throw new UsageException($"{place}a config file cannot name another; give --config twice");
            Set(word, place);
        }
    }

    /// <summary>
    /// Reads the options that were not given from their environment variables. Giving an option an empty value
    /// therefore disables its variable.
    /// </summary>
    private void SetFromVariables()
    {
        foreach (Option option in _command.Options.Where(option => !_values.ContainsKey(option)))
        {
            if (((IKaldiOption)option).Variable is { } variable && Variables.ValueOf(variable) is { } value)
            {
                Set(option, value, source: variable);
                FromVariables.Add(option);
            }
        }
    }

    private void Set(string word, string place)
    {
        Option option = OptionIn(word) ?? throw new UsageException(
            $"{place}unknown option {Shown(word.Split('=', 2)[0])}; "
            + Spelling.Hint(NameIn(word), _tree.OptionsOf(_command), _command));
        Set(option, ValueIn(word), source: place + option.Name);
    }

    private void Set(Option option, string? value, string source)
    {
        try
        {
            _values[option] = ((IKaldiOption)option).Normalize(value);
        }
        catch (FormatException expected)
        {
            string found = string.IsNullOrEmpty(value) ? "none" : $"'{Shown(value)}'";
            throw new UsageException($"{source}: expected {expected.Message}, found {found}");
        }
    }

    private void CheckArgumentCount()
    {
        int min = _command.Arguments.Sum(argument => argument.Arity.MinimumNumberOfValues);
        int max = _command.Arguments.Sum(argument => argument.Arity.MaximumNumberOfValues);
        if (_positionals.Count >= min && _positionals.Count <= max)
            return;

        (string bound, int count) = min == max ? ("", min)
            : _positionals.Count < min ? ("at least ", min)
            : ("at most ", max);
        string found = _positionals is [] ? "none" : $"{_positionals.Count}: {Shown(ShellWords.Join(_positionals))}";
        throw new UsageException(
            $"expected {bound}{count} argument{(count == 1 ? "" : "s")}, found {found}\n{Help.Usage(_command)}");
    }
}
