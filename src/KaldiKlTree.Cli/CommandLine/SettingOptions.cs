using System.Text.RegularExpressions;
using KaldiKlTree.Core;

namespace KaldiKlTree.Cli.CommandLine;

/// <summary>Names the option behind each <see cref="Setting"/> that the libraries mention in their messages.</summary>
internal static partial class SettingOptions
{
    private static readonly Dictionary<Setting, string> Renamed = new()
    {
        [Setting.Classes] = "--num-classes",
        [Setting.ContextIndependentPhones] = "--ci-phones",
        [Setting.Launcher] = "--cmd",
        [Setting.MergeThreshold] = "--cluster-thresh",
        [Setting.PdfClasses] = "--pdf-class-list",
        [Setting.RoundLeaves] = "--round-num-leaves",
        [Setting.SubsamplingFactor] = "--frame-subsampling-factor",
        [Setting.Threshold] = "--thresh",
        [Setting.Utt2Spk] = "--utt2spk",
        [Setting.VarianceFloor] = "--var-floor",
    };

    /// <summary>
    /// As a rule, the name of the setting in Kaldi's spelling: <c>MinCount</c> is <c>--min-count</c>.
    /// </summary>
    public static string OptionOf(Setting setting) =>
        Renamed.GetValueOrDefault(setting) ?? $"--{OptionValues.NameOf(setting)}";

    /// <summary>Turns <c>`MinCount=100`</c> into <c>--min-count=100</c>, and leaves all other text as it is.</summary>
    public static string Respell(string message) => !message.Contains('`') ? message : Mention().Replace(
        message,
        mention => Enum.TryParse(mention.Groups["name"].ValueSpan, out Setting setting)
            ? OptionOf(setting) + mention.Groups["value"].Value
            : mention.Value);

    [GeneratedRegex("`(?<name>[A-Z][A-Za-z0-9]+)(?<value>=[^` ]+)?`")]
    private static partial Regex Mention();
}
