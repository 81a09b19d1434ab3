namespace KaldiKlTree.Cli.CommandLine;

/// <summary>The kinds of positional argument, as in <c>Argument.Required("tree-in", "…")</c>.</summary>
internal static class ArgumentKinds
{
    extension(Argument)
    {
        public static Argument<string> Required(string name, string description) =>
            new(name) { Description = description, Arity = ArgumentArity.ExactlyOne };

        /// <summary>A trailing argument that is null when it is left out.</summary>
        public static Argument<string?> Optional(string name, string description) =>
            new(name) { Description = description, Arity = ArgumentArity.ZeroOrOne };

        /// <summary>The last argument, which takes all remaining words.</summary>
        public static Argument<string[]> Many(string name, string description, int min = 1) =>
            new(name) { Description = description, Arity = new(min, ArgumentArity.OneOrMore.MaximumNumberOfValues) };
    }
}
