# shellcheck shell=bash
# Sourced by scripts/check-installs: builds the samples and the examples of docs/library.md against the packages in
# $work/packages, and runs them. It needs the tool in $work/tool.

# with_packages <build or publish> <project> <argument...>: writes the program to <project>/out.
with_packages() {
  # A cache of its own, since the usual one may hold an older package of the same version.
  quietly dotnet "$@" --output "$2/out" --packages "${work:?}/nuget" --disable-build-servers \
    -p:RestoreAdditionalProjectSources="$work/packages"
}

check_library() {
  local package
  cp -R "${root:?}/samples" samples
  cp -R "$root/testdata/formats" formats
  if wc -l samples/*/Program.cs | awk '$1 >= 30 && $2 != "total"' | grep .; then fail "samples: 30 lines or more"; fi

  check_small_samples
  check_onnx_sample
  check_manual_examples
  for package in Core Formats Pipeline; do
    ls "nuget/kaldikltree.${package,,}"/*/lib/*/"KaldiKlTree.$package.xml" >/dev/null
  done
}

check_small_samples() {
  with_packages build samples/BuildTree
  # The first two contexts sound alike, and the third does not.
  samples/BuildTree/out/BuildTree | diff - <(printf '%s-1+2: pdf %s\n' 1 0 2 0 3 2)
  grep -q ContextDependency tree || fail "samples: BuildTree wrote no tree"

  # The sizes and means come from Kaldi's text form of the same matrices.
  with_packages publish samples/ReadArchive --use-current-runtime -p:PublishTrimmed=true
  samples/ReadArchive/out/ReadArchive ark:formats/float.ark | diff - <(awk '
    /\[/ { key = $1; rows = count = sum = 0; next }
    { rows++; for (i = 1; i <= NF; i++) if ($i != "]") { count++; sum += $i } }
    /\]/ { printf "%s %d x %d, mean %.2f\n", key, rows, count / rows, sum / count }' formats/text.ark)

  # The samples take warnings as errors, and so does the native compiler.
  with_packages publish samples/ConvertHtkFeatures -p:PublishAot=true
  quietly samples/ConvertHtkFeatures/out/ConvertHtkFeatures ark:htk.ark formats/htk/{activated,added,agent-alreadyon}.fea
  cmp htk.ark formats/float.ark

  # Kaldi's monophone tree numbers the five states of silence first, and then the three of the next phone.
  with_packages build samples/LookUpPdf
  samples/LookUpPdf/out/LookUpPdf data/lang data/ali/tree "$(awk '$2 == 6 { print $1 }' data/lang/phones.txt)" |
    diff - <(printf 'state %s: pdf %s\n' 0 5 1 6 2 7)
  say "samples: the small ones work, one of them trimmed and one under Native AOT"
}

# The model passes on the first 13 of the 39 values of a frame, so the command gets the same logits from a range.
check_onnx_sample() {
  python3 "$root/scripts/workloads/make_onnx.py" 39 13 >model.onnx
  sed 's| feats/| data/log-post/|' data/data/feats.scp >narrow.scp
  sed 's|\[.*||' narrow.scp >wide.scp
  quietly tool/kltree tie --input=logits --max-leaves=250 data/lang data/ali scp:narrow.scp exp/narrow

  with_packages publish samples/TieWithOnnx -p:PublishAot=true
  quietly samples/TieWithOnnx/out/TieWithOnnx model.onnx data/lang data/ali scp:wide.scp exp/onnx
  diff --exclude=report.html --exclude=tree.criterion --exclude=kltree-work exp/narrow exp/onnx
  grep -q '<svg' exp/onnx/report.html || fail "samples: the report has no charts"
  say "samples: ONNX Runtime's logits give the command's files, under Native AOT"
}

# The first block of the page has the namespaces, and each later one becomes a block of the program.
check_manual_examples() {
  mkdir -p manual recipe/{data,exp/tri1}
  sed 's/KaldiKlTree.Formats/KaldiKlTree.Pipeline/' samples/BuildTree/BuildTree.csproj >manual/manual.csproj
  awk '/^```csharp/ { inside = 1; if (blocks++) print "{"; next }
    /^```/ && inside { inside = 0; if (blocks > 1) print "}" }
    inside' "$root/docs/library.md" >manual/Program.cs
  with_packages build manual

  ln -s ../data/feats recipe/feats
  ln -s ../../data/data recipe/data/train
  ln -s ../../data/lang recipe/data/lang
  ln -s ../../data/ali recipe/exp/mono_ali
  quietly tool/kltree acc-tree-stats --ci-phones=1:2:3:4:5 data/ali/final.mdl 'ark:cat data/feats/*.ark|' \
    'ark:cat data/ali/ali.*.gz|' recipe/exp/tri1/treeacc
  (cd recipe && quietly ../manual/out/manual)
  ls recipe/exp/{tri1,kl_tree,own_tree}/tree >/dev/null
  say "samples: the examples of docs/library.md work"
}
