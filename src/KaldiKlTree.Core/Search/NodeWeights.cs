using System.Numerics.Tensors;
using KaldiKlTree.Core.Criteria;
using KaldiKlTree.Core.Numerics;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Core.Search;

/// <summary>
/// The weights of a node's sparse rows, with a <em>column</em> for each class that the node has. A small node of a
/// large codebook has few, so its sums are short. It is scratch memory of one thread, reused for every node.
/// </summary>
internal sealed class NodeWeights(StatisticsTable statistics)
{
    /// <summary>A node with this many weights for each class has nearly all classes, and is given all.</summary>
    private const int WeightsInFullNode = 8;

    private readonly SparseRow[] _rows = statistics.SparseRows!;
    private readonly double[] _masses = [.. statistics.SparseRows!.Select(row => MassOf(row.Second))];
    private readonly int[] _classes = new int[statistics.Layout.Dimension + 1];
    private readonly int[] _columnOf = new int[statistics.Layout.Dimension];
    private readonly byte[] _isPresent = new byte[statistics.Layout.Dimension];
    private int _columns;

    /// <summary>The class of each column, ascending.</summary>
    public ReadOnlySpan<int> Classes => _classes.AsSpan(0, _columns);

    /// <summary>The length of a row of sums: the columns, and zeros up to a whole number of vectors.</summary>
    public int Length => Lanes.VectorsFor(_columns) * Lanes.Count;

    public void SetNode(ReadOnlySpan<int> rows)
    {
        long weights = 0;
        foreach (int row in rows)
            weights += _rows[row].Classes.Length;
        Span<byte> isPresent = _isPresent;
        bool isFull = weights >= (long)WeightsInFullNode * isPresent.Length;
        isPresent.Fill(isFull ? (byte)1 : (byte)0);
        foreach (int row in isFull ? [] : rows)
        {
            foreach (int k in _rows[row].Classes)
                isPresent[k] = 1;
        }

        // Every class is written, and only one that is present advances: a branch would often be mispredicted.
        Span<int> classes = _classes, columnOf = _columnOf;
        int columns = 0;
        for (int k = 0; k < isPresent.Length; k++)
        {
            classes[columns] = k;
            columnOf[k] = columns;
            columns += isPresent[k];
        }

        _columns = columns;
    }

    /// <summary>The frames of a row, and the sum of its weights.</summary>
    public Amount AmountOf(int row) => new(_rows[row].Frames, _masses[row]);

    public void AddTo(int row, Span<double> sums)
    {
        ReadOnlySpan<double> weights = _rows[row].Second;
        ReadOnlySpan<int> classes = _rows[row].Classes.AsSpan(0, weights.Length), columnOf = _columnOf;
        if (_columns == columnOf.Length)
        {
            for (int i = 0; i < weights.Length; i++)
                sums[classes[i]] += weights[i];
        }
        else
        {
            for (int i = 0; i < weights.Length; i++)
                sums[columnOf[classes[i]]] += weights[i];
        }
    }

    /// <summary>No bound on gains holds for a negative weight, so that makes the mass NaN.</summary>
    private static double MassOf(double[] weights) =>
        TensorPrimitives.IsNegativeAny<double>(weights) ? double.NaN : TensorPrimitives.Sum<double>(weights);
}
