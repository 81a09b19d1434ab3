using KaldiKlTree.Core;
using KaldiKlTree.Formats;
using KaldiKlTree.Pipeline.Tie.Work;

namespace KaldiKlTree.Pipeline;

/// <summary>Which build of the libraries this is.</summary>
internal static class Build
{
    public static string Version => typeof(Build).Assembly.GetName().Version!.ToString(fieldCount: 3);

    /// <summary>
    /// Changes with any change of the code, which the version number does not. The compiler derives the id of each
    /// module from its content.
    /// </summary>
    public static string Id { get; } = Fingerprint.Of(
        from type in (Type[])[typeof(KlTreeException), typeof(KaldiFiles), typeof(Build)]
        select $"{type.Module.ModuleVersionId}");
}
