using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>Which <c>kltree</c> this is.</summary>
internal static class BuildInfo
{
    public static string Version => typeof(BuildInfo).Assembly.GetName().Version!.ToString(fieldCount: 3);

    /// <summary>The answer to <c>--version</c>, such as <c>kltree 1.0.0 (native, 256-bit vectors)</c>.</summary>
    public static string Describe()
    {
        string build = RuntimeFeature.IsDynamicCodeSupported ? $".NET {Environment.Version}" : "native";
        int bits = Vector512.IsHardwareAccelerated ? 512 : Vector256.IsHardwareAccelerated ? 256 : 128;
        return $"kltree {Version} ({build}, {bits}-bit vectors)";
    }
}
