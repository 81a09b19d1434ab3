using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using KaldiKlTree.Pipeline;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>Which <c>kltree</c> this is.</summary>
internal static class BuildInfo
{
    /// <summary>The answer to <c>--version</c>, such as <c>kltree 1.0.0 (native, 256-bit vectors)</c>.</summary>
    public static string Describe()
    {
        string build = RuntimeFeature.IsDynamicCodeSupported ? $".NET {Environment.Version}" : "native";
        int bits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
        return $"kltree {Build.Version} ({build}, {bits}-bit vectors)";
    }
}
