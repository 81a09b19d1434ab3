using System.Runtime.InteropServices;
using Microsoft.Win32.SafeHandles;

namespace KaldiKlTree.Formats.IO;

/// <summary>Opens files for reading as Kaldi's programs do, whoever else has them open or locked.</summary>
/// <remarks>
/// The runtime takes a shared <c>flock</c> on every file that it opens, and so refuses one that another process has
/// locked. The program turns that off for itself; this serves those who use the libraries in a process of their own.
/// </remarks>
internal static partial class SharedFile
{
    /// <summary>An unbuffered stream.</summary>
    public static FileStream OpenRead(string path)
    {
        const int WouldBlock = 11, ReadOnlyAndCloseOnExec = 0x80000;
        try
        {
            return new FileStream(
                path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete, bufferSize: 0);
        }
        catch (IOException error) when (OperatingSystem.IsLinux() && error.HResult == WouldBlock)
        {
            int descriptor = Open(path, ReadOnlyAndCloseOnExec);
            if (descriptor < 0)
                throw;
            return new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Read, bufferSize: 0);
        }
    }

    [LibraryImport("libc", EntryPoint = "open", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Open(string path, int flags);
}
