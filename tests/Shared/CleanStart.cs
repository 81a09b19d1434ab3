using System.Collections;
using System.Runtime.InteropServices;
using System.Text.RegularExpressions;

/// <summary>
/// Undoes what the tests and their children would inherit from whoever started the suite, as under <c>nohup</c>, in the
/// background of a script or in a scheduler's job.
/// </summary>
/// <remarks>A set-up fixture outside any namespace runs before all tests of its assembly.</remarks>
[SetUpFixture]
internal sealed partial class CleanStart
{
    /// <summary>SIGHUP, SIGINT, SIGQUIT and SIGTERM.</summary>
    private static readonly int[] EndingSignals = [1, 2, 3, 15];

    private delegate nint SetHandler(int signal, nint handler);

    private delegate uint SetMask(uint mask);

    [OneTimeSetUp]
    public void Clean()
    {
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            if (variable.Key is string name && ChangesWhatWeDo().IsMatch(name))
                Environment.SetEnvironmentVariable(name, null);
        }

        const uint OthersMayRead = 0b000_010_010;
        Function<SetMask>("umask")(OthersMayRead);
        foreach (int signal in EndingSignals.Where(IsIgnored))
            CatchInPlaceOfIgnoring(signal);
    }

    /// <summary>
    /// An ignored signal stays ignored in every child, but a caught one gets its default back. The handler has no
    /// effect, so this process still outlives the signal, as its starter asked.
    /// </summary>
    private static void CatchInPlaceOfIgnoring(int signal) => Function<SetHandler>("signal")(signal, Export("getpid"));

    private static bool IsIgnored(int signal)
    {
        const string Field = "SigIgn:", Status = "/proc/self/status";
        string? line = File.Exists(Status)
            ? File.ReadLines(Status).First(line => line.StartsWith(Field, StringComparison.Ordinal))
            : null;
        return line is not null && ((Convert.ToUInt64(line[Field.Length..].Trim(), 16) >> (signal - 1)) & 1) != 0;
    }

    private static T Function<T>(string name)
        where T : Delegate => Marshal.GetDelegateForFunctionPointer<T>(Export(name));

    private static nint Export(string name) => NativeLibrary.GetExport(NativeLibrary.GetMainProgramHandle(), name);

    /// <summary>The program's own variables, and those of schedulers.</summary>
    [GeneratedRegex(
        "^(KLTREE_(CODEBOOK|CRITERION|POSTERIOR_STATS)$|(SLURM|SBATCH|PBS|LSB|SGE)_|(NSLOTS|NCPUS|JOB_ID)$)")]
    private static partial Regex ChangesWhatWeDo();
}
