using System.ComponentModel;
using System.Runtime.InteropServices;

namespace KaldiKlTree.Formats.IO;

/// <summary>Turns the system's errors into words for a message that already names the file.</summary>
internal static class IoErrors
{
    /// <summary>Whether the system refused an operation on a file or pipe.</summary>
    public static bool IsSystemError(Exception error) => error is IOException or UnauthorizedAccessException;

    public static string Reason(Exception error) => error switch
    {
        FileNotFoundException => "no such file",
        DirectoryNotFoundException => "no such folder",
        PathTooLongException => "the name is too long",
        UnauthorizedAccessException => "permission denied",
        Win32Exception native => Describe(native.NativeErrorCode),
        IOException { HResult: > 0 and int errno } => Describe(errno),
        _ => error.Message.TrimEnd('.'),
    };

    /// <summary>Runs a step of tidying up, whose failure must not hide the error that led to it.</summary>
    public static void Ignore(Action step)
    {
        try
        {
            step();
        }
        catch (Exception error) when (IsSystemError(error))
        {
        }
    }

    private static string Describe(int errno) =>
        Marshal.GetPInvokeErrorMessage(errno) is [char first, .. string rest]
            ? char.ToLowerInvariant(first) + rest
            : $"error {errno}";
}
