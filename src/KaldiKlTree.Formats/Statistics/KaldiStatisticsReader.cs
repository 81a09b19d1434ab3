using KaldiKlTree.Core;
using KaldiKlTree.Core.Accumulation;
using KaldiKlTree.Core.Statistics;
using KaldiKlTree.Formats.Kaldi;
using static KaldiKlTree.Core.Statistics.Context;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>
/// Reads Kaldi's statistics: <c>BTS count</c>, then for each context <c>EV n key value … T GCL frames floor</c> and a
/// matrix with the rows Σ x and Σ x². A context may have <c>F</c> and no sums; it is passed over.
/// </summary>
internal sealed class KaldiStatisticsReader : StatisticsReader
{
    public const string FirstToken = "BTS";

    private readonly int[] _context = new int[Limits.ContextWidth + 1];
    private readonly ContextSums _sums = new(new StatisticsLayout(StatisticsKind.Gaussian, 0));
    private readonly KaldiBinaryRecords? _records;
    private int _width;
    private bool _hasNeighbours;
    private double _varianceFloor;

    // The header is made from the first record with sums, so that record and those before it are read ahead.
    private int _readAhead;
    private readonly bool _holdsSums;

    private KaldiStatisticsReader(KaldiReader input, int count)
        : base(input)
    {
        for (; _readAhead < count && !_holdsSums; _readAhead++)
            _holdsSums = ParseRecord();

        var layout = new StatisticsLayout(StatisticsKind.Gaussian, _sums.Length) { VarianceFloor = _varianceFloor };
        Profile = new ValueProfile(layout.Dimension);
        Header = new(layout, _width, null, count);
        _records = input.Binary && _holdsSums ? new KaldiBinaryRecords(layout.Dimension) : null;
    }

    public override StatisticsHeader Header { get; }

    public override ReadOnlySpan<int> Context => _context.AsSpan(0, _width + 1);

    public override SumsView Sums => _sums.View();

    public override double VarianceFloor => _varianceFloor;

    public override BinaryRecords? Records => _records;

    /// <summary>
    /// The width of the contexts so far; null if each has only one phone, which does not reveal the width.
    /// </summary>
    public int? WidthSeen => _hasNeighbours ? _width : null;

    /// <summary>
    /// The position of the phone in the first context that has only one, which is how a context-independent phone is
    /// recorded.
    /// </summary>
    public int? CentralPositionSeen { get; private set; }

    /// <summary>What was summed, to judge by the first records. The file does not say.</summary>
    public ValueProfile Profile { get; }

    /// <summary>Goes on after <see cref="FirstToken"/>.</summary>
    public static KaldiStatisticsReader Create(KaldiReader input) =>
        new(input, ReadCount(input, "a number of contexts", int.MaxValue));

    protected override bool ReadRecord()
    {
        bool hasSums;
        if (_readAhead > 0)
        {
            // Of the records that were read ahead, only the last can have sums.
            _readAhead--;
            hasSums = _readAhead == 0 && _holdsSums;
        }
        else
        {
            hasSums = TryReadFast() || ParseRecord();
        }

        if (!hasSums)
            return false;

        if (!Profile.HasSeenEnough)
            Profile.AddSums(Sums);

        ReadOnlySpan<int> phones = Context[1..];
        int known = phones.Length - phones.Count(Absent);
        _hasNeighbours |= known > 1;
        if (known == 1)
            CentralPositionSeen ??= phones.IndexOfAnyExcept(Absent);
        return true;
    }

    private static int ReadCount(KaldiReader input, string what, int max)
    {
        long start = input.Offset;
        return input.InRange(input.ReadUInt32(), start, what, 0, max);
    }

    private bool TryReadFast()
    {
        if (_records is null)
            return false;

        ReadOnlySpan<byte> bytes = Input.Peek(_records.MaxBytes);
        bytes = bytes[.._records.LengthOf(bytes)];
        if (bytes.IsEmpty || !_records.TryParse(bytes, _context.AsSpan(0, _width + 1), out SumsView sums))
            return false;

        _sums.CopyFrom(sums);
        _varianceFloor = _records.VarianceFloorOf(bytes);
        CheckSums(Input.Offset);
        Input.Advance(bytes.Length);
        return true;
    }

    private bool ParseRecord()
    {
        long start = Input.Offset;
        ParseContext();
        if (!Input.ReadBool())
            return false;

        Input.ExpectToken("GCL");
        double frames = Input.ReadDouble();
        _varianceFloor = Input.ReadDouble();
        if (!double.IsFinite(_varianceFloor))
            throw Input.Error(start, $"expected a finite variance floor, found {_varianceFloor}; the file is damaged");

        double[] values = Input.ReadMatrix<double>(out int rows, out int columns);
        if (rows != 2 || columns == 0)
            throw Input.Error(start, $"expected two rows of sums, found {rows} by {columns}; the file is damaged");
        if (_sums.Length > 0 && columns != _sums.Length)
        {
            throw Input.Error(
                start,
                $"expected sums of dimension {_sums.Length}, as in the contexts before, found {columns}; " +
                "accumulate all statistics from one kind of features");
        }

        _sums.CopyFrom(new SumsView(frames, [], values.AsSpan(0, columns), values.AsSpan(columns)));
        CheckSums(start);
        return true;
    }

    private void ParseContext()
    {
        Input.ExpectToken("EV");
        Array.Fill(_context, Absent);
        int min = PdfClassKey;
        for (int keys = ReadCount(Input, "a number of keys", _context.Length); keys > 0; keys--)
        {
            int place = Input.ReadInt32("a key", min, Limits.ContextWidth - 1) + 1;
            _context[place] =
                Input.ReadInt32(place == 0 ? "a pdf class" : "a phone", 0, BinaryRecords.MaxValueAt(place));
            min = place;
            _width = Math.Max(_width, place);
        }
    }
}
