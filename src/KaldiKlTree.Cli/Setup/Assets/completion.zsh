_kltree() {
  local -a candidates
  candidates=(${(f)"$(${~words[1]} complete -- "${(j: :)words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"})
  if (( $#candidates )); then
    compadd -S '' -- ${(M)candidates:#*=}
    compadd -- ${candidates:#*=}
  else
    compset -P '*[=:]'
    _files
  fi
}
(( $+functions[compdef] )) || { autoload -Uz compinit && compinit }
compdef _kltree kltree
