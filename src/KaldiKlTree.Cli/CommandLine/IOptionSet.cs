namespace KaldiKlTree.Cli.CommandLine;

/// <summary>Options that several commands share, kept with the code that binds them to a library's settings.</summary>
internal interface IOptionSet
{
    IEnumerable<Option> Options { get; }
}
