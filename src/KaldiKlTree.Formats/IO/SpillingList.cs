using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;

namespace KaldiKlTree.Formats.IO;

/// <summary>
/// Collects values whose number is not known until their end, as in a text matrix. Beyond 32 MB they wait in a
/// temporary file. So input that runs past a limit is refused in little memory, even if it comes from a pipe.
/// </summary>
/// <param name="values">Receives all the values on <see cref="Finish"/>. It must be empty.</param>
/// <param name="source">What messages call the input.</param>
internal sealed class SpillingList<T>(List<T> values, string source) : IDisposable
    where T : unmanaged
{
    private const int MaxBytesInMemory = 1 << 25;

    private FileStream? _file;
    private int _spilled;

    public int Count => _spilled + values.Count;

    private static int BlockLength => MaxBytesInMemory / Unsafe.SizeOf<T>();

    public void Add(T value)
    {
        if (values.Count == BlockLength)
            Spill();
        values.Add(value);
    }

    /// <summary>Brings back the values that were set aside.</summary>
    public void Finish()
    {
        if (_file is null)
            return;

        Spill();
        CollectionsMarshal.SetCount(values, _spilled);
        _spilled = 0;
        Guard(() =>
        {
            _file.Position = 0;
            Span<T> all = CollectionsMarshal.AsSpan(values);
            for (int start = 0; start < all.Length; start += BlockLength)
                _file.ReadExactly(MemoryMarshal.AsBytes(all.Slice(start, Math.Min(BlockLength, all.Length - start))));
        });
    }

    public void Dispose() => _file?.Dispose();

    // The file loses its name at once, so nothing is left however the process ends.
    private static FileStream CreateFile()
    {
        string path = Path.GetTempFileName();
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.ReadWrite, FileShare.Delete, bufferSize: 0);
        }
        finally
        {
            File.Delete(path);
        }
    }

    private void Spill()
    {
        Guard(() =>
        {
            _file ??= CreateFile();
            _file.Write(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(values)));
        });
        _spilled += values.Count;
        values.Clear();
    }

    private void Guard(Action step)
    {
        try
        {
            step();
        }
        // The runtime reports a file that outgrows `ulimit -f` as an argument out of range.
        catch (Exception error) when (IoErrors.IsSystemError(error) || error is ArgumentOutOfRangeException)
        {
            string reason = IoErrors.IsSystemError(error) ? IoErrors.Reason(error) : "the file is too large";
            throw new KlTreeException(
                $"{source}: cannot set a large text matrix or vector aside in {Path.GetTempPath()}: {reason}; "
                + "set TMPDIR to a folder with room, or write the file in binary form",
                error);
        }
    }
}
