using KaldiKlTree.Core;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Statistics;

/// <summary>Streams records into a file of statistics, in the format of their kind.</summary>
internal abstract class StatisticsWriter
{
    /// <summary>
    /// Small enough that a chunk stays in the cache between being formatted and being copied by the operating system.
    /// </summary>
    private const int ChunkBytes = 1 << 18;

    /// <summary>Writes a source's header and records, and returns their number.</summary>
    /// <param name="stream">The destination.</param>
    /// <param name="source">The records, of which none has been read.</param>
    /// <param name="binary">Whether to write the binary form.</param>
    /// <param name="threads">With two, one lays out a chunk of records while the other writes the chunk before.</param>
    public static int Write(Stream stream, IStatisticsSource source, bool binary, int threads = 1)
    {
        StatisticsWriter format = For(source.Header);
        var header = new Chunk(binary, exactText: !source.Header.IsKaldiFormat);
        header.Output.WriteHeader();
        format.WriteHeader(header.Output, source.Header);
        header.Output.Flush();
        header.MoveTo(stream);

        int count = 0;
        bool ended = false;
        new OrderedPipeline<Chunk>
        {
            // Kaldi's text has seven digits; ours reads back to the same values.
            Create = () => new Chunk(binary, exactText: !source.Header.IsKaldiFormat),
            Read = chunk => !ended && Fill(chunk.Output),
            Finish = chunk => chunk.MoveTo(stream),
        }.Run(Math.Min(threads, 2));
        return count;

        bool Fill(KaldiWriter output)
        {
            long chunkEnd = output.Offset + ChunkBytes;
            while (output.Offset < chunkEnd)
            {
                ended = !source.Read();
                if (ended)
                    break;
                format.WriteRecord(output, source);
                count++;
            }

            if (ended)
                format.WriteEnd(output);
            output.Flush();
            return true;
        }
    }

    /// <summary>The bytes that a binary file starts with. Their number does not depend on the count.</summary>
    public static byte[] FormatHeader(StatisticsHeader header)
    {
        using var bytes = new MemoryStream();
        KaldiWriter.WriteObject(bytes, binary: true, output => For(header).WriteHeader(output, header));
        return bytes.ToArray();
    }

    protected abstract void WriteHeader(KaldiWriter output, StatisticsHeader header);

    /// <summary>Writes the source's present record.</summary>
    protected abstract void WriteRecord(KaldiWriter output, IStatisticsSource source);

    protected abstract void WriteEnd(KaldiWriter output);

    private static StatisticsWriter For(StatisticsHeader header) =>
        header.IsKaldiFormat ? new KaldiStatisticsWriter(header.Layout) : new PosteriorStatisticsWriter(header.Layout);

    private sealed class Chunk : MemoryStream
    {
        public Chunk(bool binary, bool exactText) => Output = new KaldiWriter(this, binary) { ExactText = exactText };

        public KaldiWriter Output { get; }

        public void MoveTo(Stream stream)
        {
            WriteTo(stream);
            SetLength(0);
        }
    }
}
