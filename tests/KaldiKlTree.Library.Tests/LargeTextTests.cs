using System.Text;

namespace KaldiKlTree.Library.Tests;

/// <summary>Text matrices declare no size. These come from a stream that cannot seek, as from a pipe.</summary>
[Parallelizable(ParallelScope.All)]
internal sealed class LargeTextTests
{
    [Test]
    public void A_matrix_past_the_limit_is_refused_before_it_takes_200_MB()
    {
        using var endless = new RepeatedRow(string.Concat(Enumerable.Repeat("0 ", 1000)), rows: int.MaxValue);
        using var reader = new KaldiTableReader(endless);
        long before = GC.GetAllocatedBytesForCurrentThread();

        KaldiFormatException error = Assert.Throws<KaldiFormatException>(() => reader.TryReadMatrix(out _, out _))!;

        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(200_000_000));
        Assert.That(error.Message, Does.Contain("line 500002: expected at most 500000000 values"));
    }

    [Test]
    public void A_matrix_that_had_to_be_set_aside_arrives_whole()
    {
        const int Rows = 17_000, Columns = 999;
        float[] row = [.. Enumerable.Range(0, Columns).Select(column => (float)column)];
        using var text = new RepeatedRow(string.Join(' ', Enumerable.Range(0, Columns)), Rows);
        using var reader = new KaldiTableReader(text);

        Assert.That(reader.TryBorrowMatrix(out _, out FloatMatrix? matrix));

        Assert.That((matrix!.Rows, matrix.Columns), Is.EqualTo((Rows, Columns)));
        Assert.That(Enumerable.Range(0, Rows).All(index => matrix[index].SequenceEqual(row)));
    }

    private sealed class RepeatedRow(string row, int rows) : MemoryStream
    {
        private readonly IEnumerator<byte[]> _lines = Enumerable.Repeat(Encoding.ASCII.GetBytes($"{row}\n"), rows)
            .Prepend("key [\n"u8.ToArray()).Append("]\n"u8.ToArray()).GetEnumerator();

        private ReadOnlyMemory<byte> _rest;

        public override bool CanSeek => false;

        public override int Read(Span<byte> buffer)
        {
            if (_rest.IsEmpty && _lines.MoveNext())
                _rest = _lines.Current;
            int count = Math.Min(_rest.Length, buffer.Length);
            _rest.Span[..count].CopyTo(buffer);
            _rest = _rest[count..];
            return count;
        }
    }
}
