using System.Numerics;
using System.Runtime.InteropServices;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Reads our own statistics. After the header, each record is the pdf class and the phones (−1 where absent), the
/// frame count, in a sparse file the number of classes and the classes, then the two moments: Σ log z and Σ z, or
/// Σ x and Σ x xᵀ. Binary records are bare 32-bit integers and doubles. A last token shows that the file is whole.
/// </summary>
internal sealed class PosteriorStatisticsReader : StatisticsReader
{
    private readonly int[] _context;
    private readonly ContextSums _sums;

    private PosteriorStatisticsReader(KaldiReader input, StatisticsHeader header)
        : base(input)
    {
        Header = header;
        _context = new int[header.ContextWidth + 1];
        _sums = new ContextSums(header.Layout);
        Records = input.Binary && !header.Layout.IsSparse ? new DenseRecords(header) : null;
    }

    public override StatisticsHeader Header { get; }

    public override ReadOnlySpan<int> Context => _context;

    public override SumsView Sums => _sums.View();

    public override BinaryRecords? Records { get; }

    /// <summary>Goes on after the first token.</summary>
    public static PosteriorStatisticsReader Create(KaldiReader input) =>
        new(input, PosteriorStatisticsHeader.Read(input));

    protected override bool ReadRecord()
    {
        long start = Input.Offset;
        StatisticsLayout layout = Header.Layout;
        ReadValues(_context.AsSpan());
        if (!IsValid(_context))
        {
            throw Input.Error(
                start, $"expected a pdf class and phones, found {string.Join(' ', _context)}; the file is damaged");
        }

        _sums.Frames = ReadValue<double>();
        _sums.Resize(
            layout.IsSparse
                ? Input.InRange(ReadValue<int>(), start, "a number of classes", 1, layout.Dimension)
                : layout.Dimension);
        ReadValues(_sums.Classes);
        int min = 0;
        foreach (int found in _sums.Classes)
            min = Input.InRange(found, start, "a class", min, layout.Dimension - 1) + 1;

        ReadValues(_sums.First);
        ReadValues(_sums.Second);
        CheckSums(start);
        return true;
    }

    protected override void ReadEnd() => Input.ExpectToken(PosteriorStatisticsHeader.LastToken);

    private static bool IsValid(ReadOnlySpan<int> context)
    {
        for (int place = 0; place < context.Length; place++)
        {
            if (context[place] < Core.Statistics.Context.Absent || context[place] > BinaryRecords.MaxValueAt(place))
                return false;
        }

        return true;
    }

    private T ReadValue<T>()
        where T : unmanaged, INumber<T> => Input.Binary ? Input.ReadRaw<T>() : Input.ReadText<T>();

    private void ReadValues<T>(Span<T> values)
        where T : unmanaged, INumber<T>
    {
        if (Input.Binary)
        {
            Input.ReadRaw(values);
            return;
        }

        foreach (ref T value in values)
            value = Input.ReadText<T>();
    }

    private sealed class DenseRecords(StatisticsHeader header) : BinaryRecords
    {
        private readonly int _contextBytes = (header.ContextWidth + 1) * sizeof(int);
        private readonly int _firstLength = header.Layout.Moments.HasFlag(Moments.First) ? header.Layout.Dimension : 0;

        public override int MinBytes => MaxBytes;

        public override int MaxBytes => _contextBytes + (header.Layout.RowLength * sizeof(double));

        public override int LengthOf(ReadOnlySpan<byte> bytes) => bytes.Length >= MaxBytes ? MaxBytes : 0;

        public override bool TryParse(ReadOnlySpan<byte> record, scoped Span<int> context, out SumsView sums)
        {
            MemoryMarshal.Cast<byte, int>(record[.._contextBytes]).CopyTo(context);
            sums = SumsOf(record);
            return IsValid(context);
        }

        public override SumsView SumsOf(ReadOnlySpan<byte> record)
        {
            ReadOnlySpan<double> values = MemoryMarshal.Cast<byte, double>(record[_contextBytes..]);
            return new(values[0], [], values.Slice(1, _firstLength), values[(1 + _firstLength)..]);
        }
    }
}
