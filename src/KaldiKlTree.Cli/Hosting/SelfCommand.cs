using System.Runtime.CompilerServices;

namespace KaldiKlTree.Cli.Hosting;

/// <summary>How a script or a job starts this program again.</summary>
internal static class SelfCommand
{
    /// <summary>The words that stand for <c>kltree</c>, with absolute paths.</summary>
    /// <remarks>
    /// A native executable starts itself. Any other build is started through the <c>dotnet</c> that runs it now,
    /// because an apphost or a tool's shim finds a .NET outside the usual folders only through <c>DOTNET_ROOT</c>,
    /// which a cluster job may lack.
    /// </remarks>
    public static IReadOnlyList<string> Words { get; } = Find();

    private static string[] Find()
    {
        string assembly = Path.Combine(AppContext.BaseDirectory, "kltree.dll");
        if (RuntimeFeature.IsDynamicCodeSupported && File.Exists(assembly))
        {
            // The runtime lies in <root>/shared/Microsoft.NETCore.App/<version>.
            string runtime = System.Runtime.InteropServices.RuntimeEnvironment.GetRuntimeDirectory();
            string dotnet = Path.GetFullPath(Path.Combine(runtime, "..", "..", "..", "dotnet"));
            if (File.Exists(dotnet))
                return [dotnet, assembly];
        }

        return [Environment.ProcessPath!];
    }
}
