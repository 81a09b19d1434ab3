using System.Buffers;
using System.Text;
using System.Text.Json;
using KaldiKlTree.Core.Analysis;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Core.Trees;

namespace KaldiKlTree.Pipeline.Report;

/// <summary>
/// The JSON that the page's script draws from. Nodes are a flat list, since a tree can be deeper than a parser's stack.
/// The writer escapes <c>&lt;</c>, so no name can close the element that holds the data.
/// </summary>
internal sealed class TreeData(Utf8JsonWriter json, PhoneLabels labels)
{
    public static Html Of(ReportInput input, TreeOutline outline, TreeScores? scores, PhoneLabels labels)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer))
            new TreeData(json, labels).Write(input, outline, scores);
        return Html.Trusted(Encoding.UTF8.GetString(buffer.WrittenSpan));
    }

    private void Write(ReportInput input, TreeOutline outline, TreeScores? scores)
    {
        json.WriteStartObject();
        json.WriteNumber("centre", input.Tree.Window.CentralPosition);
        json.WriteString("edge", labels.Phone(0));
        IEnumerable<int> keys = Enumerable.Range(Context.PdfClassKey, input.Tree.Window.Width + 1);
        WriteArray("keys", keys.Select(labels.Key), json.WriteStringValue);
        WriteObjects("phones", input.Topology.Phones, phone =>
        {
            json.WriteNumber("id", phone);
            json.WriteString("name", labels.Phone(phone));
            json.WriteNumber("states", input.Topology[phone].PdfClassCount);
        });
        WriteObjects("roots", outline.Roots, root =>
        {
            json.WriteString("name", labels.Phones(root.Phones));
            json.WriteNumber("node", root.Node);
            json.WriteNumber("phone", root.Phones[0]);
            json.WriteNumber("pdfs", outline.Subtree(root.Node).Select(node => outline[node]).OfType<LeafNode>()
                .DistinctBy(leaf => leaf.Pdf).Count());
        });
        if (scores is not null)
            WriteArray("pdfFrames", scores.PdfFrames, frames => json.WriteNumberValue(Math.Round(frames)));
        WriteTree("tree", outline, scores, shift: 0);
        if (input.Compared?.Comparison is { } comparison)
            WriteTree("other", new TreeOutline(comparison.Other, input.Topology.Phones), null, comparison.Shift);
        json.WriteEndObject();
    }

    /// <param name="name">The property.</param>
    /// <param name="outline">The tree.</param>
    /// <param name="scores">Its counts and gains, if known.</param>
    /// <param name="shift">Added to a position, to make it one of the report's window.</param>
    private void WriteTree(string name, TreeOutline outline, TreeScores? scores, int shift)
    {
        var questions = new OrderedDictionary<Question, int>();
        json.WriteStartObject(name);
        WriteArray("roots", outline.Roots, root => json.WriteNumberValue(root.Node));
        WriteObjects("nodes", outline.Subtree(0), node =>
        {
            switch (outline[node])
            {
                case LeafNode leaf:
                    json.WriteNumber("pdf", leaf.Pdf);
                    break;
                case SplitNode split:
                    var question = new Question(Shifted(split.Key), split.YesValues);
                    questions.TryAdd(question, questions.Count);
                    json.WriteNumber("question", questions[question]);
                    json.WriteNumber("no", outline.Children(node).Last());
                    if (scores is not null)
                        json.WriteNumber("gain", Math.Round(scores.GainAt(node), 1));
                    break;
                case TableNode table:
                    json.WriteNumber("key", Shifted(table.Key));
                    WriteArray("values", outline.Cases(node), entry => json.WriteNumberValue(entry.Value));
                    WriteArray("children", outline.Children(node), json.WriteNumberValue);
                    break;
            }

            if (scores is not null)
                json.WriteNumber("frames", Math.Round(scores.FramesAt(node)));
        });
        WriteObjects("questions", questions.Keys, question =>
        {
            json.WriteNumber("key", question.Key);
            WriteArray("values", question.Values, json.WriteNumberValue);
            json.WriteString("label", labels.Values(question.Key, question.Values));
        });
        json.WriteEndObject();

        int Shifted(int key) => key < 0 ? key : key + shift;
    }

    private void WriteObjects<T>(string name, IEnumerable<T> items, Action<T> writeProperties) =>
        WriteArray(name, items, item =>
        {
            json.WriteStartObject();
            writeProperties(item);
            json.WriteEndObject();
        });

    private void WriteArray<T>(string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
            write(item);
        json.WriteEndArray();
    }
}
