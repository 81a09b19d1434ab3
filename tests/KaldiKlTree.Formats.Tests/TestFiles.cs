using System.Text;
using KaldiKlTree.Core;
using KaldiKlTree.Formats.IO;
using KaldiKlTree.Formats.Kaldi;

namespace KaldiKlTree.Formats.Tests;

/// <summary>Readers over text and bytes that a test states in place.</summary>
internal static class TestFiles
{
    public static IoOptions WithPipes { get; } = new() { AllowPipes = true };

    public static LineReader Lines(string text) => new(new MemoryStream(ByteText.Encode(text)), "file");

    public static KaldiReader Reader(string text) => Reader(ByteText.Encode(text));

    public static KaldiReader Reader(byte[] bytes) => new KaldiReader(new MemoryStream(bytes), "file").ReadHeader();

    public static byte[] Written(bool binary, Action<KaldiWriter> write)
    {
        using var bytes = new MemoryStream();
        KaldiWriter.WriteObject(bytes, binary, write);
        return bytes.ToArray();
    }

    public static string ReadAll(string name, IoOptions? options = null)
    {
        using var text = new StreamReader(Input.Open(name, options ?? WithPipes), Encoding.Latin1);
        return text.ReadToEnd();
    }

    /// <summary>The message with which an action is refused.</summary>
    public static string Refusal(Action action) => Assert.Catch<KlTreeException>(action)!.Message;
}
