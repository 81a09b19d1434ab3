# shellcheck shell=bash
# Sourced, after setup.sh, by the scripts that try an executable on the sample.

# Enters a scratch folder, $work, that has the sample in data/ and is removed at the end.
enter_scratch_folder() {
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  cd "$work" || exit
  cp -R "${root:?}/testdata/prompts" data
}

# start_check <argument...>: for a script whose one argument is an executable. Copies that to bin/kltree in $work.
start_check() {
  if [ $# -ne 1 ] || [ ! -x "$1" ]; then
    echo "Usage: scripts/${0##*/} <the kltree that scripts/publish wrote for this machine>" >&2
    exit 2
  fi
  local executable
  executable=$(readlink -f "$1")
  enter_scratch_folder
  install -D "$executable" bin/kltree
}
