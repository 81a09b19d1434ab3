using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;
using KaldiKlTree.Formats.IO;

namespace KaldiKlTree.Formats.Csv;

/// <summary>
/// Writes <c>tied-states.csv</c>, a row for each context and pdf class, without keeping the rows in memory.
/// </summary>
internal sealed class TiedStatesWriter : IDisposable
{
    private readonly CsvTableWriter _table;
    private readonly ContextWindow _window;
    private readonly PhoneTable _names;
    private readonly StringBuilder _name = new();

    /// <summary>The window of the last row and its name, which the next pdf class shares.</summary>
    private readonly int[] _lastPhones;
    private string? _lastName;

    /// <summary>Writes the header. Disposing leaves the output open.</summary>
    public TiedStatesWriter(TextWriter output, ContextWindow window, PhoneTable names, bool withFrames = true)
    {
        _window = window;
        _names = names;
        _lastPhones = new int[window.Width];
        string[] columns =
            [.. Enumerable.Range(0, window.Width).Select(i => $"phone_{i}"), "pdf_class", "pdf_id", "name", "frames"];
        _table = CsvTableWriter.Csv(output, withFrames ? columns : columns[..^1]);
    }

    /// <summary>About how long a row is, on average.</summary>
    public static double BytesPerRow(DecisionTree tree, Topology topology, PhoneTable names)
    {
        // Each phone appears as a number and as a name, and a separator follows every field.
        double phone = topology.Phones.Average(id => $"{id},".Length + ByteText.Encode($"{names.NameOf(id)}-").Length);
        return (tree.Window.Width * phone) + $"0,{tree.PdfCount},".Length;
    }

    /// <summary>Writes every context that the topology's phones can form.</summary>
    /// <exception cref="KlTreeException">The tree lacks one of them. The caller adds the files.</exception>
    public static void WriteAll(TextWriter output, DecisionTree tree, Topology topology, PhoneTable names)
    {
        using var writer = new TiedStatesWriter(output, tree.Window, names, withFrames: false);
        foreach (int[] context in AllContexts.Of(topology, tree.Window))
            writer.StartRow(context, writer.PdfOf(tree, context, "topology")).EndRow();
    }

    /// <summary>Writes the contexts that have statistics, with their frames.</summary>
    /// <exception cref="KlTreeException">The statistics are not of this tree. The caller adds the files.</exception>
    public static void WriteSeen(TextWriter output, DecisionTree tree, StatisticsTable statistics, PhoneTable names)
    {
        using var writer = new TiedStatesWriter(output, tree.Window, names);
        writer.Write(tree, statistics);
    }

    /// <summary>Adds the contexts of a table, which may be one shard of several.</summary>
    /// <exception cref="KlTreeException">The statistics are not of this tree. The caller adds the files.</exception>
    public void Write(DecisionTree tree, StatisticsTable statistics)
    {
        if (statistics.Summarize(_window.CentralPosition).MayBeWider && statistics.ContextWidth < _window.Width)
            statistics = statistics.WithWindow(_window, statistics.Layout);

        var found = new ContextWindow(statistics.ContextWidth, statistics.CentralPosition ?? _window.CentralPosition);
        if (statistics.Count > 0 && found != _window)
        {
            throw new KlTreeException(
                $"the tree has {Setting.ContextWidth.Is(_window.Width)} "
                + $"{Setting.CentralPosition.Is(_window.CentralPosition)}, but the "
                + (found.Width != _window.Width
                    ? $"statistics have width {found.Width}"
                    : $"statistics have central position {found.CentralPosition}")
                + "; give the statistics that the tree was built from");
        }

        for (int row = 0; row < statistics.Count; row++)
        {
            ReadOnlySpan<int> context = statistics.ContextOf(row);
            Write(context, PdfOf(tree, context, "statistics"), statistics.FramesOf(row));
        }
    }

    /// <summary>Adds one <see cref="Context"/>.</summary>
    public void Write(ReadOnlySpan<int> context, int pdf, double frames) =>
        StartRow(context, pdf).Number(frames).EndRow();

    public void Dispose() => _table.Dispose();

    private CsvTableWriter StartRow(ReadOnlySpan<int> context, int pdf)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(context.Length, _window.Width + 1);
        foreach (int phone in context[1..])
            _ = phone == Context.Absent ? _table.Empty() : _table.Integer(phone);
        return _table.Integer(context[0]).Integer(pdf).Text(NameOf(context[1..]));
    }

    private int PdfOf(DecisionTree tree, ReadOnlySpan<int> context, string source) =>
        tree.PdfOf(context) is >= 0 and int pdf ? pdf : throw new KlTreeException(
            $"the tree has no pdf for pdf class {context[0]} of {NameOf(context[1..])}; give the {source} that the "
            + "tree was built with");

    /// <summary>
    /// <c>left-centre+right</c>, with further neighbours joined on likewise and absent ones left out.
    /// </summary>
    private string NameOf(ReadOnlySpan<int> phones)
    {
        if (_lastName is not null && phones.SequenceEqual(_lastPhones))
            return _lastName;

        _name.Clear();
        for (int position = 0; position < phones.Length; position++)
        {
            if (phones[position] == Context.Absent)
                continue;
            _name.Append(position > _window.CentralPosition ? "+" : "").Append(_names.NameOf(phones[position]))
                .Append(position < _window.CentralPosition ? "-" : "");
        }

        phones.CopyTo(_lastPhones);
        return _lastName = _name.ToString();
    }
}
