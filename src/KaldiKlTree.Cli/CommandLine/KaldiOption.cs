using System.CommandLine.Parsing;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>What Kaldi's spellings and the help need to know of an option, whatever its type.</summary>
internal interface IKaldiOption
{
    /// <summary>Whether <c>--name</c> may stand without <c>=value</c>.</summary>
    bool MayBeBare { get; }

    /// <summary>The default as a user would type it, or null if there is none to show.</summary>
    string? DefaultText { get; }

    /// <summary>The environment variable that gives the value when the call does not, if there is one.</summary>
    string? Variable { get; }

    /// <summary>Checks a value, which is null for a bare option, and spells it for the parser.</summary>
    /// <exception cref="FormatException">The value is wrong; the message says what is expected.</exception>
    string Normalize(string? value);
}

/// <summary>An option of the form <c>--name=value</c>. <see cref="OptionKinds"/> creates them.</summary>
internal sealed class KaldiOption<T> : Option<T>, IKaldiOption
{
    private readonly Func<string, T> _parse;

    public KaldiOption(string name, string valueName, T defaultValue, string description, Func<string, T> parse)
        : base(name)
    {
        _parse = parse;
        Description = description;
        HelpName = valueName;
        Arity = ArgumentArity.ExactlyOne;
        DefaultValueFactory = _ => defaultValue;
        CustomParser = result => Parse(result.Tokens[0]);
    }

    /// <summary>The value that a bare <c>--name</c> stands for, or null if a value is required.</summary>
    public string? BareValue { get; init; }

    public bool MayBeBare => BareValue is not null;

    public string? DefaultText { get; init; }

    public string? Variable { get; set; }

    public string Normalize(string? value)
    {
        string text = value ?? BareValue ?? throw new FormatException($"a value, as in {Name}={HelpName}");
        return _parse(text) is bool flag ? (flag ? "true" : "false") : text;
    }

    /// <summary>Replaces <c>ParseResult.GetValue</c>, which throws if a value that was given parses to null.</summary>
    public T ValueIn(ParseResult parsed) =>
        parsed.GetResult(this) is { Tokens: [var token] } ? Parse(token) : parsed.GetValue(this)!;

    private T Parse(Token token) => _parse(token.Value.Trim());
}
