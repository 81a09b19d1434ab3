# shellcheck shell=bash
# What the recipe steps share.

die() { echo "$0: $*" >&2; exit 1; }

usage_error() { echo "$*" >&2; exit 2; }

require_kltree() { command -v kltree >/dev/null || die "kltree is not on PATH; add its folder in path.sh"; }

require_files() {
  local file
  for file; do [ -f "$file" ] || die "no such file: $file"; done
}

# Runs a job through the step's --cmd, which may hold options of its own.
launch() {
  local launcher
  read -ra launcher <<<"${cmd:?}"
  "${launcher[@]}" "$@"
}

count_pdfs() { tree-info --print-args=false "$1" | awk '$1 == "num-pdfs" { print $2 }'; }
