using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi.Tables;
using KaldiKlTree.Formats.NumPy;

namespace KaldiKlTree.Formats;

/// <summary>
/// Reads and writes single <c>.npy</c> files. <see cref="KaldiTableReader"/> reads an <c>.npz</c> file or a whole
/// folder. Paths are taken as they stand, so no command is ever run, and pickled objects are never loaded.
/// </summary>
public static class NumPyFiles
{
    /// <summary>Reads an array of the shape (rows, columns) or (1, rows, columns).</summary>
    /// <param name="path">The file, of float16, float32 or float64 in any order. Doubles are rounded to floats.</param>
    /// <exception cref="ArgumentException">The path is null or empty.</exception>
    /// <exception cref="KaldiFormatException">The file is damaged, or holds something else.</exception>
    /// <exception cref="KlTreeException">The file cannot be read.</exception>
    public static FloatMatrix ReadMatrix(string path)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        using var file = new ByteReader(Input.OpenFile(path), path);
        var record = new MatrixRecord();
        record.ReadNumPy(file);
        return record.ToMatrix();
    }

    /// <summary>Writes a float32 array, with the bytes of <c>numpy.save</c>.</summary>
    /// <param name="path">The file. It appears whole or not at all.</param>
    /// <param name="matrix">The matrix.</param>
    /// <exception cref="ArgumentException">An argument is null, or the path is empty.</exception>
    /// <exception cref="KlTreeException">The file cannot be written.</exception>
    public static void WriteMatrix(string path, FloatMatrix matrix)
    {
        ArgumentException.ThrowIfNullOrEmpty(path);
        ArgumentNullException.ThrowIfNull(matrix);
        Files.Write(path, file => NpyWriter.Write(file, matrix));
    }
}
