using System.Globalization;
using System.Runtime.InteropServices;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Pipeline.Launchers;

namespace KaldiKlTree.Pipeline.Tie.Work;

/// <summary>
/// Keeps a second run out of a work directory, in two ways. The system's lock on the file <c>lock</c> is never stale,
/// but many shared file systems lack it, or keep it to one machine. So a run also creates the file <c>owner</c>, and
/// writes it again every few seconds. A later run that finds the file watches it for such a sign of life.
/// </summary>
internal sealed partial class RunLock : IDisposable
{
    private const int WouldBlockOnLinux = 11, WouldBlockOnBsd = 35;

    private static readonly TimeSpan BeatInterval = TimeSpan.FromSeconds(2);

    /// <summary>An owner is given up after this silence, beyond the time that a file may be late.</summary>
    private static readonly TimeSpan MinSilence = 3 * BeatInterval;

    private readonly string _folder;
    private readonly FileStream _lock;
    private readonly Timer _beats;
    private readonly IDisposable _cleanup;

    /// <param name="folder">The work directory, which exists.</param>
    /// <param name="wait">How late another machine's sign of life may be.</param>
    /// <param name="context">The caller.</param>
    /// <exception cref="KlTreeException">Another run holds the folder, or it cannot be written.</exception>
    public RunLock(string folder, FileWait wait, RunContext context)
    {
        _folder = folder;
        _lock = TakeSystemLock();
        try
        {
            AwaitEndOfOwner(wait.Limit + MinSilence, context);
            _cleanup = Cleanup.Uninterrupted(BecomeOwner);
        }
        catch
        {
            _lock.Dispose();
            throw;
        }

        Beat();
        _beats = new Timer(_ => Beat(), state: null, BeatInterval, BeatInterval);
    }

    private string OwnerFile => Path.Combine(_folder, "owner");

    public void Dispose()
    {
        _beats.Dispose();
        Resign();
        _cleanup.Dispose();
        _lock.Dispose();
    }

    /// <summary>Whether the text of an owner file names a process of this machine that no longer runs.</summary>
    private static bool HasEndedHere(string owner) =>
        OperatingSystem.IsLinux()
        && owner.Split(' ', 4) is ["process", string number, "on", string host]
        && host == Environment.MachineName
        && int.TryParse(number, CultureInfo.InvariantCulture, out int id)
        // In a container, each run may well get the same number.
        && (id == Environment.ProcessId || !ProcessTree.IsRunning(id));

    [LibraryImport("libc", EntryPoint = "flock", SetLastError = true)]
    private static partial int Flock(int descriptor, int operation);

    /// <summary>The runtime's own locking can be turned off, so the lock is asked for explicitly.</summary>
    private static bool IsLockedByAnother(FileStream file)
    {
        const int Exclusive = 2, WithoutWaiting = 4;
        return !OperatingSystem.IsWindows()
            && Flock((int)file.SafeFileHandle.DangerousGetHandle(), Exclusive | WithoutWaiting) != 0
            && Marshal.GetLastPInvokeError() is WouldBlockOnLinux or WouldBlockOnBsd;
    }

    private FileStream TakeSystemLock()
    {
        string path = Path.Combine(_folder, "lock");
        try
        {
            var file = new FileStream(path, FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.None);
            if (!IsLockedByAnother(file))
                return file;

            file.Dispose();
            throw InUse();
        }
        catch (IOException error) when (error.HResult is WouldBlockOnLinux or WouldBlockOnBsd)
        {
            throw InUse();
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            throw new KlTreeException($"{path}: cannot write: {IoErrors.Reason(error)}", error);
        }
    }

    /// <summary>Removes the owner file of a run that was killed, and throws if its run lives.</summary>
    private void AwaitEndOfOwner(TimeSpan silence, RunContext context)
    {
        if (ReadOwner() is not { } found)
            return;

        if (!HasEndedHere(found.Name))
        {
            // A time in the future comes from a clock that is wrong.
            TimeSpan age = TimeSpan.FromTicks(Math.Max(0, (DateTime.UtcNow - found.Written).Ticks));
            string what = $"a sign of life from the run in {OwnerFile}; if that has ended, remove the file";
            if (age < silence)
                new FileWait(silence - age, context).Until(() => ReadOwner() != found, what);
            if (ReadOwner() is { } now && now != found)
                throw InUse();
        }

        Resign();
    }

    private IDisposable BecomeOwner()
    {
        try
        {
            // Of two runs that get here at once, only one can create the file, even over NFS.
            new FileStream(OwnerFile, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite).Dispose();
            return Cleanup.Register(Resign);
        }
        catch (Exception error) when (IoErrors.IsSystemError(error))
        {
            const int AlreadyExists = 17;
            throw error.HResult == AlreadyExists
                ? InUse()
                : new KlTreeException($"{OwnerFile}: cannot write: {IoErrors.Reason(error)}", error);
        }
    }

    /// <summary>Writes the same bytes again, which renews the file's time. A removed file stays removed.</summary>
    private void Beat() => IoErrors.Ignore(() =>
    {
        using var file = new FileStream(OwnerFile, FileMode.Open, FileAccess.Write, FileShare.ReadWrite);
        file.Write(ByteText.Encode($"process {Environment.ProcessId} on {Environment.MachineName}"));
    });

    private void Resign() => IoErrors.Ignore(() => File.Delete(OwnerFile));

    /// <summary>The time is taken from the open file, since opening makes an NFS client ask its server.</summary>
    private (string Name, DateTime Written)? ReadOwner()
    {
        (string, DateTime)? owner = null;
        IoErrors.Ignore(() =>
        {
            using var file = new FileStream(OwnerFile, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
            owner = (new StreamReader(file).ReadToEnd(), File.GetLastWriteTimeUtc(file.SafeFileHandle));
        });
        return owner;
    }

    private KlTreeException InUse()
    {
        string owner = ReadOwner() is { Name: [_, ..] name } ? $" ({name})" : "";
        return new KlTreeException(
            $"{Path.GetDirectoryName(_folder)}: another run{owner} is writing here; wait for it, or choose another "
            + "directory");
    }
}
