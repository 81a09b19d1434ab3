using System.Reflection;
using KaldiKlTree.Pipeline;

namespace KaldiKlTree.Library.Tests;

internal sealed class SurfaceTests
{
    [Test]
    public void Only_the_base_of_the_exceptions_is_open_to_inheritance()
    {
        Assembly[] libraries = [typeof(FloatMatrix).Assembly, typeof(KaldiFiles).Assembly, typeof(StateTying).Assembly];

        Assert.That(
            libraries.SelectMany(library => library.ExportedTypes).Where(type => !type.IsSealed),
            Is.EqualTo([typeof(KlTreeException)]));
    }
}
