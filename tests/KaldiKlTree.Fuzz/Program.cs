using KaldiKlTree.Fuzz;
using SharpFuzz;

// Under afl-fuzz (see scripts/fuzz): PARSER. To replay what it found, in a build without instrumentation: PARSER FILE.
switch (args)
{
    case [string name]:
        Parser? parser = null;
        Fuzzer.Run(input =>
        {
            using var bytes = new MemoryStream();
            input.CopyTo(bytes);

            // The instrumented code may run only from within this call.
            parser ??= Parsers.Named(name);
            parser.Check(bytes.ToArray());
        });
        return 0;
    case [string name, string file]:
        Console.WriteLine(Parsers.Named(name).Check(File.ReadAllBytes(file)) ?? "accepted");
        return 0;
    default:
        Console.Error.WriteLine("Usage: KaldiKlTree.Fuzz PARSER [FILE]");
        return 2;
}
