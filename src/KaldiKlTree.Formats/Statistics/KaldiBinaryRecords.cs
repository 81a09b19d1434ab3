using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Core.Statistics;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Kaldi's binary record as it lies in a file: a <see cref="RecordHeader"/>, a <see cref="KeyValue"/> for each key, a
/// <see cref="GaussianHeader"/>, and two rows of doubles. Each number follows a byte with its size.
/// </summary>
internal sealed unsafe class KaldiBinaryRecords(int dimension) : BinaryRecords
{
    private const int MaxKeys = Limits.ContextWidth + 1;

    public override int MinBytes => LengthWith(keys: 0);

    public override int MaxBytes => LengthWith(MaxKeys);

    private int SumBytes => 2 * dimension * sizeof(double);

    public override int LengthOf(ReadOnlySpan<byte> bytes) =>
        MemoryMarshal.TryRead(bytes, out RecordHeader header) && header is { IsValid: true, Keys: >= 0 and <= MaxKeys }
        && LengthWith(header.Keys) <= bytes.Length
            ? LengthWith(header.Keys)
            : 0;

    public override bool TryParse(ReadOnlySpan<byte> record, scoped Span<int> context, out SumsView sums)
    {
        ref readonly GaussianHeader gaussian = ref GaussianHeaderOf(record);
        sums = SumsOf(record);

        int next = 0;
        ReadOnlySpan<byte> pairs = record[sizeof(RecordHeader)..^(sizeof(GaussianHeader) + SumBytes)];
        foreach (ref readonly KeyValue pair in MemoryMarshal.Cast<byte, KeyValue>(pairs))
        {
            int place = pair.Key + 1;
            if (!pair.IsValid || place < next || place >= context.Length || (uint)pair.Value > MaxValueAt(place))
                return false;
            while (next < place)
                context[next++] = Context.Absent;
            context[next++] = pair.Value;
        }

        while (next < context.Length)
            context[next++] = Context.Absent;
        return gaussian.IsValid && gaussian.Columns == dimension;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public override SumsView SumsOf(ReadOnlySpan<byte> record)
    {
        ReadOnlySpan<double> values = MemoryMarshal.Cast<byte, double>(record[^SumBytes..]);
        return new(GaussianHeaderOf(record).Frames, [], values[..dimension], values[dimension..]);
    }

    public double VarianceFloorOf(ReadOnlySpan<byte> record) => GaussianHeaderOf(record).VarianceFloor;

    /// <summary>Lays out a record in at least <see cref="MaxBytes"/> of room, and returns its length.</summary>
    public int Format(ReadOnlySpan<int> context, SumsView sums, double varianceFloor, Span<byte> destination)
    {
        Span<KeyValue> pairs = MemoryMarshal.Cast<byte, KeyValue>(destination[sizeof(RecordHeader)..]);
        int keys = 0;
        for (int place = 0; place < context.Length; place++)
        {
            if (context[place] != Context.Absent)
                pairs[keys++] = new KeyValue(place - 1, context[place]);
        }

        Span<byte> record = destination[..LengthWith(keys)];
        MemoryMarshal.Write(record, new RecordHeader(keys));
        var gaussian = new GaussianHeader(sums.Frames, varianceFloor, dimension);
        MemoryMarshal.Write(record[^(sizeof(GaussianHeader) + SumBytes)..], gaussian);
        MemoryMarshal.AsBytes(sums.First).CopyTo(record[^SumBytes..]);
        MemoryMarshal.AsBytes(sums.Second).CopyTo(record[^(SumBytes / 2)..]);
        return record.Length;
    }

    private int LengthWith(int keys) =>
        sizeof(RecordHeader) + (keys * sizeof(KeyValue)) + sizeof(GaussianHeader) + SumBytes;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ref readonly GaussianHeader GaussianHeaderOf(ReadOnlySpan<byte> record) =>
        ref MemoryMarshal.AsRef<GaussianHeader>(record[^(sizeof(GaussianHeader) + SumBytes)..]);

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly struct RecordHeader(int keys)
    {
        private const uint Start = 'E' | ('V' << 8) | (' ' << 16) | (0xFCu << 24);

        private readonly uint _start = Start;
        public readonly int Keys = keys;

        public bool IsValid => _start == Start;
    }

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly struct KeyValue(int key, int value)
    {
        private readonly byte _keySize = sizeof(int);
        public readonly int Key = key;
        private readonly byte _valueSize = sizeof(int);
        public readonly int Value = value;

        public bool IsValid => _keySize == sizeof(int) && _valueSize == sizeof(int);
    }

    [StructLayout(LayoutKind.Sequential, Pack = 1)]
    private readonly struct GaussianHeader(double frames, double varianceFloor, int columns)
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

        public bool IsValid =>
            _start == HasGaussian && _framesSize == SpaceAndSize && _floorSize == sizeof(double)
            && _matrix == MatrixOfTwoRows && _columnsSize == sizeof(int) && double.IsFinite(VarianceFloor);
    }
}
