using System.Globalization;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>
/// The kinds of option, as in <c>Option.Flag("--reorder", true, "…")</c>. A kind that takes no default is null when
/// the option is absent.
/// </summary>
internal static class OptionKinds
{
    extension(Option)
    {
        public static Option<bool> Flag(string name, bool defaultValue, string description)
        {
            var option = new KaldiOption<bool>(name, "true|false", defaultValue, description, OptionValues.Flag)
            {
                BareValue = "true",
                DefaultText = defaultValue ? "true" : "false",
            };
            return WithCompletions(option, "true", "false");
        }

        /// <summary>Kaldi's <c>--binary</c>.</summary>
        public static Option<bool> Binary() => Option.Flag("--binary", true, "Write Kaldi's binary form, not text.");

        public static Option<int> Integer(
            string name, int defaultValue, string description, int min = int.MinValue, int max = int.MaxValue) =>
            new KaldiOption<int>(name, "N", defaultValue, description, text => OptionValues.Integer(text, min, max))
            {
                DefaultText = defaultValue.ToString(CultureInfo.InvariantCulture),
            };

        public static Option<int?> Integer(
            string name, string description, int min = int.MinValue, int max = int.MaxValue) =>
            new KaldiOption<int?>(name, "N", null, description, text => OptionValues.Integer(text, min, max));

        public static Option<double> Real(
            string name, double defaultValue, string description, double min = double.NegativeInfinity) =>
            new KaldiOption<double>(name, "X", defaultValue, description, text => OptionValues.Real(text, min))
            {
                DefaultText = defaultValue.ToString(CultureInfo.InvariantCulture),
            };

        public static Option<double?> Real(string name, string description, double min = double.NegativeInfinity) =>
            new KaldiOption<double?>(name, "X", null, description, text => OptionValues.Real(text, min));

        /// <summary>A file name or other text. As in Kaldi, an empty value is the same as none.</summary>
        public static Option<string?> Text(string name, string valueName, string description) =>
            new KaldiOption<string?>(name, valueName, null, description, text => text.Length == 0 ? null : text);

        /// <summary>Text that may be left out, as in <c>--slurm[=OPTIONS]</c>; it is then empty.</summary>
        public static Option<string?> FlagOrText(string name, string valueName, string description) =>
            new KaldiOption<string?>(name, valueName, null, description, text => text) { BareValue = "" };

        /// <summary>Integers joined by colons, as in <c>--ci-phones=1:2:3</c>; the list may be empty.</summary>
        public static Option<int[]> IntegerList(string name, int[] defaultValue, string description, int min = 0) =>
            new KaldiOption<int[]>(name, "N:N:...", defaultValue, description, text => OptionValues.Integers(text, min))
            {
                DefaultText = defaultValue.Length == 0 ? null : string.Join(':', defaultValue),
            };

        /// <summary>A member of an enum, spelt as <see cref="OptionValues.NameOf"/> spells it.</summary>
        public static Option<T> Choice<T>(string name, T defaultValue, string description)
            where T : struct, Enum =>
            ChoiceOf<T, T>(name, defaultValue, OptionValues.NameOf(defaultValue), description, choice => choice);

        /// <summary>A member of an enum, spelt as <see cref="OptionValues.NameOf"/> spells it.</summary>
        public static Option<T?> Choice<T>(string name, string description)
            where T : struct, Enum =>
            ChoiceOf<T, T?>(name, null, null, description, choice => choice);

        /// <summary>
        /// A value with a syntax of its own. For a wrong one, <c>parse</c> throws a <see cref="FormatException"/>
        /// whose message completes the words "expected …".
        /// </summary>
        public static Option<T> Custom<T>(
            string name, string valueName, string defaultText, string description, Func<string, T> parse) =>
            new KaldiOption<T>(name, valueName, parse(defaultText), description, parse)
            {
                DefaultText = defaultText.Length == 0 ? null : defaultText,
            };
    }

    /// <summary>Lets a variable give the option, for a recipe whose calls cannot be edited.</summary>
    public static Option<T> OrVariable<T>(this Option<T> option, string variable)
    {
        ((KaldiOption<T>)option).Variable = variable;
        option.Description += $" Also read from {variable}.";
        return option;
    }

    private static KaldiOption<TValue> ChoiceOf<TEnum, TValue>(
        string name, TValue defaultValue, string? defaultText, string description, Func<TEnum, TValue> wrap)
        where TEnum : struct, Enum
    {
        string[] names = OptionValues.NamesOf<TEnum>();
        var option = new KaldiOption<TValue>(
            name, string.Join('|', names), defaultValue, description, text => wrap(OptionValues.Choice<TEnum>(text)))
        {
            DefaultText = defaultText,
        };
        return WithCompletions(option, names);
    }

    /// <summary>Sets the values that completion offers, in place of those derived from the type.</summary>
    private static KaldiOption<T> WithCompletions<T>(KaldiOption<T> option, params string[] values)
    {
        option.CompletionSources.Clear();
        option.CompletionSources.Add(values);
        return option;
    }
}
