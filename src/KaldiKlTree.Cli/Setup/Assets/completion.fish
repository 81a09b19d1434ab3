function __kltree_complete
    set -l program (commandline --tokenize --current-process)[1]
    set -l candidates ($program complete -- (commandline --cut-at-cursor --current-process) 2>/dev/null)
    if set -q candidates[1]
        printf '%s\n' $candidates
    else
        __fish_complete_path (commandline --current-token)
    end
end
complete --command kltree --no-files --arguments '(__kltree_complete)'
