using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;
using KaldiKlTree.Formats.Statistics;

namespace KaldiKlTree.Formats;

/// <summary>
/// Reads and writes trees and statistics. Names are Kaldi's: a path, <c>-</c> for a standard stream, or
/// <c>file:offset</c>; and, only where the caller allows pipes, <c>command|</c> and <c>|command</c>. Input may be
/// binary, text or gzipped. An output file appears whole or not at all.
/// </summary>
public static class KaldiFiles
{
    /// <summary>Reads a Kaldi tree.</summary>
    /// <exception cref="KlTreeException">The file cannot be read, or is not a tree.</exception>
    public static DecisionTree ReadTree(string name, bool allowPipes = false) => TreeReader.Read(name, Io(allowPipes));

    /// <summary>Writes a tree as Kaldi does.</summary>
    /// <exception cref="KlTreeException">The file cannot be written.</exception>
    public static void WriteTree(string name, DecisionTree tree, bool binary = true, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(tree);
        TreeWriter.Write(name, Io(allowPipes), binary, tree);
    }

    /// <summary>Reads what <c>acc-tree-stats</c> or <c>sum-tree-stats</c> wrote, Kaldi's or ours.</summary>
    /// <exception cref="KlTreeException">The file cannot be read, or does not hold statistics.</exception>
    public static StatisticsTable ReadStatistics(string name, bool allowPipes = false) =>
        StatisticsFile.Load(name, Io(allowPipes), Environment.ProcessorCount);

    /// <summary>Writes statistics of features in Kaldi's format, and others in ours.</summary>
    /// <exception cref="KlTreeException">The file cannot be written.</exception>
    public static void WriteStatistics(
        string name, StatisticsTable statistics, bool binary = true, bool allowPipes = false)
    {
        ArgumentNullException.ThrowIfNull(statistics);
        StatisticsFile.Save(name, Io(allowPipes), statistics, binary);
    }

    private static IoOptions Io(bool allowPipes) => new() { AllowPipes = allowPipes };
}
