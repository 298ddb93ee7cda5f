# Completion for wfs and wfsd. Commands and options come from the programs' own --help.
# shellcheck shell=bash

_wfs_complete() {
    local word=${COMP_WORDS[COMP_CWORD]} command=("$1") choices
    if [[ ${1##*/} == wfs && $COMP_CWORD -gt 1 ]]; then
        command+=("${COMP_WORDS[1]}")
    fi

    if [[ $word == -* ]]; then
        choices=$("${command[@]}" --help 2>/dev/null | grep -o -e '--[a-z][a-z-]*' | sort -u)
    elif [[ ${1##*/} == wfs && $COMP_CWORD -eq 1 ]]; then
        choices=$("$1" --help 2>/dev/null | sed -n 's/^  \([a-z]\+\) .*/\1/p')
    elif [[ ${command[1]-} == plot && $COMP_CWORD -eq 2 ]]; then
        choices='field error seats response wavefront layout'
    fi
    # With no choices, the shell completes file names.
    mapfile -t COMPREPLY < <(compgen -W "${choices-}" -- "$word")
}

complete -o default -F _wfs_complete wfs wfsd
