# shellcheck shell=bash
_kltree() {
  local line=${COMP_LINE:0:COMP_POINT} candidate
  COMPREPLY=()
  while IFS= read -r candidate; do
    # To bash, what follows = is a word of its own.
    [[ ${line##* } == *=* && $COMP_WORDBREAKS == *=* ]] && candidate=${candidate#*=}
    [[ $candidate == *= ]] || candidate+=" "
    COMPREPLY+=("$candidate")
  done < <("${1/#\~/$HOME}" complete -- "$line" 2>/dev/null)
  [ ${#COMPREPLY[@]} = 0 ] || compopt -o nospace 2>/dev/null
  return 0
}
complete -o default -F _kltree kltree
