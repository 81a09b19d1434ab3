using System.Globalization;
using System.Text;

namespace KaldiKlTree.Cli.Tests.Trees;

/// <summary>
/// Draws the inputs of tree building as Kaldi's text files, leaning toward the awkward: gaps among the phones, mixed
/// topologies, roots without data, single frames, and contexts with equal sums, which make ties.
/// </summary>
internal sealed class RandomRecipe
{
    private readonly Random _random;
    private readonly int _width, _centre, _dimension;
    private readonly int[] _phones;
    private readonly Dictionary<int, int> _states;
    private readonly int[][] _roots;
    private readonly HashSet<int> _independent;
    private readonly double _floor, _spread;
    private readonly int _maxFrames, _distinctRows;

    public RandomRecipe(int seed)
    {
        _random = new Random(seed);
        _width = Pick(1, 2, 3, 3, 3, 5);
        _centre = _random.Next(_width);
        _dimension = Pick(1, 2, 8, 13, 40);
        _phones = [.. Shuffled(Enumerable.Range(1, 40)).Take(Pick(2, 5, 9, 16, 30)).Order()];
        int[] lengths = [Pick(1, 2, 3, 3), Pick(1, 3, 5)];
        _states = _phones.ToDictionary(phone => phone, _ => lengths[Pick(0, 0, 0, 1)]);
        _roots = Partition(Pick(1, 1, 2, 4, 40));
        _independent = [.. _roots.Where(_ => _random.Next(8) == 0).SelectMany(root => root)];
        (_floor, _spread) = (Pick(0.01, 0.01, 1e-6, 2), Pick(0.1, 1, 30));
        (_maxFrames, _distinctRows) = (Pick(1, 3, 100, 100_000), Pick(3, 10, int.MaxValue, int.MaxValue));
    }

    public string Window => $"--context-width={_width} --central-position={_centre}";

    public T Pick<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    /// <summary>Writes the files topo, roots, sets, questions, 1.stats and 2.stats.</summary>
    /// <returns>The number of phone sets.</returns>
    public int WriteTo(TempFolder folder)
    {
        static string Lines(IEnumerable<IEnumerable<int>> sets) =>
            string.Concat(sets.Select(set => string.Join(' ', set) + "\n"));
        string RootKind() => $"{Pick("shared", "shared", "not-shared")} {Pick("split", "split", "split", "not-split")}";
        IEnumerable<int> Question() => Shuffled(_phones).Take(_random.Next(1, _phones.Length));

        int[][] sets = Partition(Pick(1, 2, 3));
        int[] silent = [.. _roots.Skip(1).Where(_ => _random.Next(6) == 0).SelectMany(root => root)];
        folder.Write("topo", Topology());
        folder.Write("roots", string.Concat(_roots.Select(root => $"{RootKind()} {string.Join(' ', root)}\n")));
        folder.Write("sets", Lines(sets));
        folder.Write("questions", Lines(Enumerable.Range(0, Pick(1, 8, 40)).Select(_ => Question())));
        folder.Write("1.stats", Statistics([.. _phones.Except(silent)]));
        folder.Write("2.stats", Statistics([.. _phones.Except(silent)]));
        return sets.Length;
    }

    private string Topology()
    {
        IEnumerable<string> entries = _phones.GroupBy(phone => _states[phone]).Select(phones =>
            $"<TopologyEntry> <ForPhones> {string.Join(' ', phones)} </ForPhones>\n"
            + string.Concat(Enumerable.Range(0, phones.Key).Select(s =>
                $"<State> {s} <PdfClass> {s} <Transition> {s} 0.5 <Transition> {s + 1} 0.5 </State>\n"))
            + $"<State> {phones.Key} </State> </TopologyEntry>\n");
        return $"<Topology>\n{string.Concat(entries)}</Topology>\n";
    }

    private string Statistics(int[] centres)
    {
        IEnumerable<int[]> drawn = Enumerable.Range(0, Pick(3, 30, 150, 600)).Select(_ => DrawContext(centres));
        int[][] contexts = [.. drawn.DistinctBy(context => string.Join(' ', context))];
        var text = new StringBuilder($"BTS {contexts.Length} ");
        foreach (int[] context in contexts)
        {
            string[] pairs = [.. from key in context.Index() where key.Item >= 0 select $"{key.Index - 1} {key.Item}"];
            var row = new Random(_random.Next(_distinctRows));
            int frames = row.Next(1, _maxFrames + 1);
            double[] means = [.. Enumerable.Range(0, _dimension).Select(_ => _spread * (row.NextDouble() - 0.3))];
            double Variance() => frames > 1 ? _spread * _spread * row.NextDouble() : 0;
            string Sums(IEnumerable<double> averages) =>
                string.Join(' ', averages.Select(x => (x * frames).ToString(CultureInfo.InvariantCulture)));
            string sums = Sums(means), squares = Sums(means.Select(mean => mean * mean + Variance()));
            text.Append(CultureInfo.InvariantCulture, $"EV {pairs.Length} {string.Join(' ', pairs)}\n");
            text.Append(CultureInfo.InvariantCulture, $"T GCL {frames} {_floor} [\n{sums}\n{squares} ]\n");
        }

        return text.ToString();
    }

    private int[] DrawContext(int[] centres)
    {
        int phone = Pick(centres);
        int Neighbour() => _independent.Contains(phone) ? -1 : _random.Next(12) == 0 ? 0 : Pick(_phones);
        int pdfClass = _random.Next(_states[phone]);
        return [pdfClass, .. Enumerable.Range(0, _width).Select(position => position == _centre ? phone : Neighbour())];
    }

    private int[][] Partition(int size) => [.. Shuffled(_phones).Chunk(size)];

    private IEnumerable<int> Shuffled(IEnumerable<int> values) => [.. values.OrderBy(_ => _random.Next())];
}
