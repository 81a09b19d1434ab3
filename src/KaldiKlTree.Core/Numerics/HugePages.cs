using System.Runtime.InteropServices;

namespace KaldiKlTree.Core.Numerics;

/// <summary>
/// Large arrays on 2 MB pages. Many Linux systems grant those only on request, and filling a table of statistics
/// 4 KB at a time costs more in page faults than reading it from its file.
/// </summary>
internal static partial class HugePages
{
    public const int PageBytes = 2 << 20;

    private const int AdviseHugePages = 14, AdvisePopulate = 23;

    /// <summary>An array whose contents are undefined, and whose pages take no memory until they are written.</summary>
    public static unsafe T[] AllocateUninitialized<T>(int length)
        where T : unmanaged
    {
        T[] array = GC.AllocateUninitializedArray<T>(length, pinned: true);
        fixed (T* first = array)
        {
            nuint start = ((nuint)first + PageBytes - 1) / PageBytes * PageBytes, end = (nuint)(first + length);

            // The result is of no interest: refused advice costs only speed.
            if (OperatingSystem.IsLinux() && end >= start + PageBytes)
                _ = Advise(start, end - start, AdviseHugePages);
        }

        return array;
    }

    /// <summary>
    /// Has the system provide the pages of an undefined array, on all threads. Threads that fill it side by side would
    /// each fault on the same page, and each clear a page of their own.
    /// </summary>
    public static void Touch(double[] array, int threads)
    {
        const int PageValues = PageBytes / sizeof(double);
        var options = new ParallelOptions { MaxDegreeOfParallelism = threads };
        Workers.For(array.Length / PageValues, options, page => array[page * PageValues] = 0);
    }

    /// <summary>
    /// Has the system provide the pages of a part of an array, without changing any value. Linux can from 5.14 on;
    /// elsewhere the pages come when they are first written.
    /// </summary>
    public static unsafe void Provide(Span<double> values)
    {
        fixed (double* first = values)
        {
            nuint start = (nuint)first - ((nuint)first % (nuint)Environment.SystemPageSize);
            if (OperatingSystem.IsLinux() && !values.IsEmpty)
                _ = Advise(start, (nuint)(first + values.Length) - start, AdvisePopulate);
        }
    }

    [LibraryImport("libc", EntryPoint = "madvise")]
    private static partial int Advise(nuint address, nuint length, int advice);
}
