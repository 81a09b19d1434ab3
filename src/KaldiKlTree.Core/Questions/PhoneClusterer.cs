using KaldiKlTree.Core.Clustering;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Hmm;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Questions;

/// <summary>
/// Finds sets of phones that sound alike. Under the Gaussian criterion they are those of Kaldi's <c>cluster-phones</c>.
/// </summary>
internal sealed class PhoneClusterer
{
    private const int TriesForQuestions = 10, TriesForClasses = 2;

    private readonly Criterion _criterion;
    private readonly int[][] _sets;
    private readonly double[][] _sums;

    /// <param name="phoneSums">The statistics of each phone, from <see cref="PhoneSums"/>.</param>
    /// <param name="sets">Sets of phones that always stay together.</param>
    /// <param name="criterion">The measure of likeness.</param>
    /// <param name="names">For messages.</param>
    /// <param name="warn">Receives warnings about sets without data, and of data without a set.</param>
    public PhoneClusterer(
        GroupSums phoneSums, IReadOnlyList<int[]> sets, Criterion criterion, PhoneTable names, Action<string> warn)
    {
        _criterion = criterion;
        _sets = [.. sets.Select(set => set.Order().ToArray())];
        _sums = [.. _sets.Select(set => SumOf(set, phoneSums))];

        int[] listed = [.. _sets.SelectMany(set => set)];
        int[] repeated = [.. listed.CountBy(phone => phone).Where(count => count.Value > 1).Select(count => count.Key)];
        if (repeated.Length > 0)
        {
            throw new KlTreeException(
                $"the phone sets list {names.Describe(repeated)} more than once; give each phone one set");
        }

        if (_sums.All(sums => sums[^1] <= 0))
        {
            throw new KlTreeException(
                "no phone of the phone sets has statistics; " +
                "use the sets of the lang directory that the alignments came from");
        }

        void Warn(string problem, int[] phones)
        {
            if (phones.Length > 0)
                warn($"{problem}: {names.Describe(phones)}");
        }

        IEnumerable<int> seen = Enumerable.Range(0, phoneSums.Count).Where(phone => phoneSums[phone] is not null);
        int[] unlisted = [.. seen.Except(listed)];
        int[] unseen = [.. _sets.Where((_, set) => _sums[set][^1] <= 0).SelectMany(set => set)];
        Warn("the statistics have phones that are in no phone set, and that no question will name", unlisted);
        Warn("some phone sets have no statistics, so their place in the clustering is arbitrary", unseen);
    }

    /// <summary>Fails if the chosen pdf classes hold no data, and warns if they hold little.</summary>
    /// <param name="contextsIn">The number of contexts in each pdf class that has any.</param>
    /// <param name="pdfClasses">The chosen ones.</param>
    /// <param name="warn">Takes the warning.</param>
    public static void CheckPdfClasses(
        IReadOnlyDictionary<int, int> contextsIn, IReadOnlyCollection<int> pdfClasses, Action<string> warn)
    {
        long chosen = pdfClasses.Distinct().Sum(pdfClass => contextsIn.GetValueOrDefault(pdfClass));
        long all = contextsIn.Values.Sum();
        string listed = string.Join(':', pdfClasses);
        string cure = $"choose {Setting.PdfClasses.Name} from {string.Join(':', contextsIn.Keys.Order())}";
        if (chosen == 0)
            throw new KlTreeException($"the statistics hold nothing for the pdf classes {listed}; {cure}");
        if (chosen * 10 < all)
            warn($"only {chosen} of {all} contexts have the pdf classes {listed}; if that is not meant, {cure}");
    }

    /// <summary>
    /// Divides the sets in two, and each half again, best gain first. Every part is a question: the inner ones in the
    /// order of their division, then the undivided ones from last to first, then each set alone.
    /// </summary>
    /// <param name="parallel">How to share the work; by default it stays on this thread.</param>
    public List<int[]> Questions(ParallelOptions? parallel = null)
    {
        var kMeans = new KMeans(_criterion, TriesForQuestions, parallel);
        List<int[]> leaves = [[.. Enumerable.Range(0, _sets.Length)]], divided = [];

        // Kaldi breaks ties by the addresses of its nodes, which mostly rise with time.
        var queue = new PriorityQueue<(int Leaf, int[] SideOf), (double, int)>();
        int sequence = 0;
        void EnqueueSplit(int leaf)
        {
            double[][] points = [.. leaves[leaf].Select(set => _sums[set])];
            if (points.Length < 2)
                return;
            KMeansResult result = kMeans.Divide(points, 2);
            if (result.Gain > _criterion.Noise(points.Sum(sums => sums[^1])))
                queue.Enqueue((leaf, result.ClusterOf), (-result.Gain, --sequence));
        }

        EnqueueSplit(0);
        while (leaves.Count < _sets.Length && queue.TryDequeue(out (int Leaf, int[] SideOf) best, out _))
        {
            int[] members = leaves[best.Leaf];
            divided.Add(members);
            leaves[best.Leaf] = [.. members.Where((_, i) => best.SideOf[i] == 0)];
            leaves.Add([.. members.Where((_, i) => best.SideOf[i] == 1)]);
            EnqueueSplit(best.Leaf);
            EnqueueSplit(leaves.Count - 1);
        }

        // The first division is of all sets, which as a question would separate nothing.
        IEnumerable<int[]> parts = divided.Count == 0 ? [] : divided.Skip(1).Concat(Enumerable.Reverse(leaves));
        IEnumerable<int[]> questions = parts.Select(PhonesOf).Concat(_sets).Where(set => set.Length > 0);
        return [.. questions.Distinct(SequenceComparer.Instance)];
    }

    /// <summary>Divides the sets into the given number of classes, by k-means.</summary>
    public List<int[]> Classes(int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(count, 2);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, _sets.Length);
        int[] classOf = new KMeans(_criterion, TriesForClasses).Divide(_sums, count).ClusterOf;
        ILookup<int, int> setsIn = Enumerable.Range(0, _sets.Length).ToLookup(set => classOf[set]);
        return [.. Enumerable.Range(0, count).Select(c => PhonesOf([.. setsIn[c]]))];
    }

    private int[] PhonesOf(int[] sets) => [.. sets.SelectMany(set => _sets[set]).Order()];

    private static double[] SumOf(int[] phones, GroupSums phoneSums)
    {
        double[] total = new double[phoneSums.Layout.RowLength];
        foreach (int phone in phones)
        {
            if (phone < phoneSums.Count && phoneSums[phone] is { } sums)
                Rows.Add(total, sums, total);
        }

        return total;
    }
}
