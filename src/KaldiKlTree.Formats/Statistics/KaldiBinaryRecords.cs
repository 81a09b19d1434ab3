using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Kaldi's binary record as it lies in a file: a <see cref="Head"/>, a <see cref="Pair"/> for each key, a
/// <see cref="Body"/>, and two rows of doubles. Each number follows a byte with its size.
/// </summary>
internal sealed unsafe class KaldiBinaryRecords(int dimension) : BinaryRecords
{
    private const int MaxKeys = Limits.ContextWidth + 1;

    public override int MinBytes => LengthWith(keys: 0);

    public override int MaxBytes => LengthWith(MaxKeys);

    private int SumBytes => 2 * dimension * sizeof(double);

    public override int LengthOf(ReadOnlySpan<byte> bytes) =>
        MemoryMarshal.TryRead(bytes, out Head head) && head is { IsSound: true, Keys: >= 0 and <= MaxKeys }
        && LengthWith(head.Keys) <= bytes.Length
            ? LengthWith(head.Keys)
            : 0;

    public override bool TryParse(ReadOnlySpan<byte> record, scoped Span<int> context, out SumsView sums)
    {
        ref readonly Body body = ref BodyOf(record);
        ReadOnlySpan<double> values = MemoryMarshal.Cast<byte, double>(record[^SumBytes..]);
        sums = new(body.Frames, [], values[..dimension], values[dimension..]);

        int next = 0;
        foreach (Pair pair in MemoryMarshal.Cast<byte, Pair>(record[sizeof(Head)..^(sizeof(Body) + SumBytes)]))
        {
            int place = pair.Key + 1;
            if (!pair.IsSound || place < next || place >= context.Length || (uint)pair.Value > MaxValueAt(place))
                return false;
            while (next < place)
                context[next++] = Context.Absent;
            context[next++] = pair.Value;
        }

        while (next < context.Length)
            context[next++] = Context.Absent;
        return body.IsSound && body.Columns == dimension;
    }

    public double VarianceFloorOf(ReadOnlySpan<byte> record) => BodyOf(record).VarianceFloor;

    /// <summary>Lays out a record in at least <see cref="MaxBytes"/> of room, and returns its length.</summary>
    public int Format(ReadOnlySpan<int> context, SumsView sums, double varianceFloor, Span<byte> room)
    {
        Span<Pair> pairs = MemoryMarshal.Cast<byte, Pair>(room[sizeof(Head)..]);
        int keys = 0;
        for (int place = 0; place < context.Length; place++)
        {
            if (context[place] != Context.Absent)
                pairs[keys++] = new Pair(place - 1, context[place]);
        }

        Span<byte> record = room[..LengthWith(keys)];
        MemoryMarshal.Write(record, new Head(keys));
        MemoryMarshal.Write(record[^(sizeof(Body) + SumBytes)..], new Body(sums.Frames, varianceFloor, dimension));
        MemoryMarshal.AsBytes(sums.First).CopyTo(record[^SumBytes..]);
        MemoryMarshal.AsBytes(sums.Second).CopyTo(record[^(SumBytes / 2)..]);
        return record.Length;
    }

    private int LengthWith(int keys) => sizeof(Head) + (keys * sizeof(Pair)) + sizeof(Body) + SumBytes;

    private ref readonly Body BodyOf(ReadOnlySpan<byte> record) =>
        ref MemoryMarshal.AsRef<Body>(record[^(sizeof(Body) + SumBytes)..]);

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly struct Head(int keys)
    {
        private const uint Start = 'E' | ('V' << 8) | (' ' << 16) | (0xFCu << 24);

        private readonly uint _start = Start;
        public readonly int Keys = keys;

        public bool IsSound => _start == Start;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly struct Pair(int key, int value)
    {
        private readonly byte _keySize = sizeof(int);
        public readonly int Key = key;
        private readonly byte _valueSize = sizeof(int);
        public readonly int Value = value;

        public bool IsSound => _keySize == sizeof(int) && _valueSize == sizeof(int);
    }

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly struct Body(double frames, double varianceFloor, int columns)
    {
        private const uint HasGaussian = 'T' | ('G' << 8) | ('C' << 16) | ('L' << 24);
        private const ushort SpaceAndSize = ' ' | (sizeof(double) << 8);
        private const ulong MatrixOfTwoRows = 'D' | ('M' << 8) | (' ' << 16) | (sizeof(int) << 24) | (2L << 32);

        private readonly uint _start = HasGaussian;
        private readonly ushort _framesSize = SpaceAndSize;
        public readonly double Frames = frames;
        private readonly byte _floorSize = sizeof(double);
        public readonly double VarianceFloor = varianceFloor;
        private readonly ulong _matrix = MatrixOfTwoRows;
        private readonly byte _columnsSize = sizeof(int);
        public readonly int Columns = columns;

        public bool IsSound =>
            _start == HasGaussian && _framesSize == SpaceAndSize && _floorSize == sizeof(double)
            && _matrix == MatrixOfTwoRows && _columnsSize == sizeof(int) && double.IsFinite(VarianceFloor);
    }
}
