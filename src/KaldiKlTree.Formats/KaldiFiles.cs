using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Formats;

/// <summary>
/// Reads and writes those of Kaldi's files that are not tables. Names are Kaldi's: a path, <c>-</c> for a standard
/// stream, or <c>file:offset</c>; and, only where the caller allows pipes, <c>command|</c> and <c>|command</c>. Input
/// may be binary, text or gzipped. An output file appears whole or not at all.
/// </summary>
public static partial class KaldiFiles
{
    /// <summary>Reads a Kaldi tree.</summary>
    /// <param name="name">The file.</param>
    /// <param name="allowPipes">Whether a name such as <c>command|</c> is run.</param>
    /// <exception cref="ArgumentException">An argument is null.</exception>
    /// <exception cref="KaldiFormatException">The file is damaged, or holds something else.</exception>
    /// <exception cref="KlTreeException">The file cannot be read, or its command fails or is not allowed.</exception>
    public static DecisionTree ReadTree(string name, bool allowPipes = false) =>
        TreeReader.Read(name, Io(name, allowPipes));

    /// <summary>Writes a tree as Kaldi does.</summary>
    /// <param name="name">The file.</param>
    /// <param name="tree">The tree.</param>
    /// <param name="binary">False for Kaldi's text form.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <exception cref="ArgumentException">An argument is null.</exception>
    /// <exception cref="KlTreeException">
    /// The file cannot be written, or its command fails or is not allowed.
    /// </exception>
    public static void WriteTree(string name, DecisionTree tree, bool binary = true, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(tree);
        TreeWriter.Write(name, Io(name, allowPipes), binary, tree);
    }

    /// <summary>Reads what <c>acc-tree-stats</c> or <c>sum-tree-stats</c> wrote, Kaldi's or ours.</summary>
    /// <inheritdoc cref="ReadTree" path="/param|/exception"/>
    public static StatisticsTable ReadStatistics(string name, bool allowPipes = false) =>
        StatisticsFile.Load(name, Io(name, allowPipes), Environment.ProcessorCount);

    /// <summary>Writes statistics of features in Kaldi's format, and others in ours.</summary>
    /// <param name="name">The file.</param>
    /// <param name="statistics">The statistics.</param>
    /// <param name="binary">False for the text form.</param>
    /// <param name="allowPipes">Whether a name such as <c>|command</c> is run.</param>
    /// <inheritdoc cref="WriteTree" path="/exception"/>
    public static void WriteStatistics(
        string name, StatisticsTable statistics, bool binary = true, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        StatisticsFile.Save(name, Io(name, allowPipes), statistics, binary);
    }

    private static IoOptions Io(string name, bool allowPipes)
    {
        ArgumentNullException.ThrowIfNull(name);
        return CallerOptions.Io(allowPipes);
    }
}
