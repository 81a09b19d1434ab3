using System.Runtime.InteropServices;
using System.Text;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.NumPy;

/// <summary>Writes what <see cref="NpyReader"/> reads, as float32 in version 1.0 of the format.</summary>
internal static class NpyWriter
{
    /// <summary>NumPy pads a header to a multiple of 64 bytes, and that of any matrix fits into this.</summary>
    private const int HeaderBytes = 128;

    /// <summary>The magic word, the version and the length of the text.</summary>
    private const int PrefixBytes = 10;

    public static void Write(Stream stream, FloatMatrix matrix)
    {
        const int TextBytes = HeaderBytes - PrefixBytes;
        string text = $"{{'descr': '<f4', 'fortran_order': False, 'shape': ({matrix.Rows}, {matrix.Columns}), }}";
        stream.Write([.. NpyHeader.Magic, 1, 0, TextBytes, 0]);
        stream.Write(Encoding.ASCII.GetBytes($"{text.PadRight(TextBytes - 1)}\n"));
        stream.Write(MemoryMarshal.AsBytes(matrix.Values.Span));
    }
}
