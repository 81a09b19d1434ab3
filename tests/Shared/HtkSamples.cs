namespace KaldiKlTree.Testing;

/// <summary>A tiny HTK system over the phones sil, sp, a, aa and b, with features of two values.</summary>
internal static class HtkSamples
{
    public const string Phones = "sil\nsp\na\naa\nb\n";

    public const string Script = """
        RO 100.0 stats
        TR 0
        // Vowels
        QS "L_Vowel" { a-*, aa-* }
        QS 'R_a'
           {*+a}
        QS L_Exists {(*-*)}
        TB 350.0 "ST_a_2_" {("a","*-a+*","a+*","*-a").state[2]}
        AU "fulllist"

        """;

    public const string Trees = """
        QS 'L_Vowel' { "aa-*","a-*" }
        QS 'R_a' { "*+a" }

        a[2]
        {
           0 'L_Vowel'     -1    "ST_a_1"
          -1 'R_a'    "ST_a_2"   "ST_a_1"
        }

        aa[2]
           "ST_aa_1"

        b[2]
           "ST_b_1"

        """;

    /// <summary>The state of sp is the middle one of sil, which can skip it and go back; sp is a tee model.</summary>
    public const string Models = """
        ~o <STREAMINFO> 1 2 <VECSIZE> 2<NULLD><MFCC_0><DIAGC>
        ~v "varFloor1" <VARIANCE> 2 0.01 0.01
        ~u "zero" <MEAN> 2 0 0
        ~v "unit" <VARIANCE> 2 1 1
        ~m "standard" ~u "zero" ~v "unit"
        ~s "silst" ~m "standard"
        ~t "T" <TRANSP> 3  0 1 0  0 0.5 0.5  0 0 0
        ~h "sil" <BeginHMM> <NumStates> 5
        <State> 2 ~m "standard" <State> 3 ~s "silst" <State> 4 ~m "standard"
        <TransP> 5  0 1 0 0 0  0 0.5 0.25 0.25 0  0 0 0.5 0.5 0  0 0.25 0 0.5 0.25  0 0 0 0 0
        <EndHMM>
        ~h "sp" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~s "silst" <TRANSP> 3  0 0.7 0.3  0 0.5 0.5  0 0 0 <ENDHMM>
        ~h "b-a+b" <BEGINHMM> <NUMSTATES> 3
        <STATE> 2 <MEAN> 2 1 -2 <VARIANCE> 2 3 4 <GCONST> 6.16 ~t "T" <ENDHMM>
        ~h "aa+b" <BEGINHMM> <NUMSTATES> 3
        <STATE> 2 <NUMMIXES> 2
        <MIXTURE> 1 0.25 <MEAN> 2 4 0 ~v "unit"
        <MIXTURE> 2 0.75 ~m "standard"
        ~t "T" <ENDHMM>
        ~h "b" <BEGINHMM> <NUMSTATES> 3 <STATE> 2 ~m "standard" ~t "T" <ENDHMM>

        """;

    public const string Occupancies = """
           1 "sil" 4 10.0 8.0 0.0
           2 "sp" 2 8.0
           3 "b-a+b" 3 10.0
           4 "aa+b" 1 2.0
           5 "b" 4 7.5

        """;

    public const string Labels = """
        #!MLF!#
        "*/one.lab"
        0 200000 s2 -1.5 sil -9.0 <s>
        200000 300000 s4 -1.5
        300000 400000 s2 -1.5
        400000 500000 s4 -1.5
        500000 800000 s2 -3.0 b-a+b -3.0 A
        800000 900000 s2 -1.0 sp -1.0
        .
        "/data/two.rec"
        0 100000 s2 b
        100000 300000 s2 b
        .

        """;
}
