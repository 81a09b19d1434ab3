using KaldiKlTree.Core;

namespace KaldiKlTree.Fuzz;

/// <summary>One of our parsers, as the fuzzer and the tests of damaged and hand-edited files drive it.</summary>
/// <param name="Name">Also the folder of its samples, in <c>testdata/samples/</c>.</param>
/// <param name="Copy">Reads a whole file, and writes out all that it understood.</param>
internal sealed record Parser(string Name, Action<Stream, Stream> Copy)
{
    private const long MaxAllocated = 64 << 20;
    private const int MaxAllocatedPerByte = 2000;
    private const int LongestMessage = 1000;

    public byte[] Run(byte[] input)
    {
        using var output = new MemoryStream();
        Copy(new MemoryStream(input), output);
        return output.ToArray();
    }

    /// <summary>
    /// Returns the message if the input is refused, and null if it is accepted. Any other exception is a fault, as is
    /// memory out of proportion to the input, or a message that is not one readable line.
    /// </summary>
    public string? Check(byte[] input)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        string? message = null;
        try
        {
            Copy(new MemoryStream(input), Stream.Null);
        }
        catch (KlTreeException refusal)
        {
            message = refusal.Message;
        }

        long allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        if (allocated > MaxAllocated + ((long)MaxAllocatedPerByte * input.Length))
            throw new InvalidOperationException($"{input.Length} bytes of input took {allocated} bytes of memory.");
        if (message is not null && (message.Length > LongestMessage || message.Any(char.IsControl)))
            throw new InvalidOperationException($"The message is not one readable line: {message}");
        return message;
    }

    public override string ToString() => Name;
}
