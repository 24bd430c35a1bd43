# Bash completion for lockbench and lockbench-micro. Commands, flags and names are asked of the
# programs themselves, so they cannot go out of date.
# shellcheck shell=bash

# Offers the words of $1 for the last item of a comma-separated list.
_lockbench_offer() {
    local current=${COMP_WORDS[COMP_CWORD]#=} before=
    [[ $current == *,* ]] && before=${current%,*},
    mapfile -t COMPREPLY < <(compgen -P "$before" -W "$1" -- "${current##*,}")
}

# The names of one kind, lock or workload. Plug-ins are left out: completing must not run them.
_lockbench_names() {
    "$1" list 2>/dev/null | awk -v kind="$2" '$2 == kind { print $1 }'
}

_lockbench() {
    local program=$1 previous=${COMP_WORDS[COMP_CWORD - 1]}
    COMPREPLY=()
    [[ $previous == = ]] && previous=${COMP_WORDS[COMP_CWORD - 2]}
    if ((COMP_CWORD == 1)); then
        _lockbench_offer "--help --version $("$program" --help | sed -n 's/^  \([a-z]*\)  .*/\1/p')"
        return
    fi
    # What follows "--" is the user's own command.
    [[ " ${COMP_WORDS[*]:1:COMP_CWORD-1} " == *" -- "* ]] && return
    case $previous in
    --locks | --mutexes) _lockbench_offer "default textbook peers all $(_lockbench_names "$program" lock)" ;;
    --baseline | --lock | --mutex) _lockbench_offer "$(_lockbench_names "$program" lock)" ;;
    --workload) _lockbench_offer "$(_lockbench_names "$program" workload)" ;;
    --pin) _lockbench_offer "cores compact spread none" ;;
    --format) _lockbench_offer "svg png pdf" ;;
    *)
        [[ ${COMP_WORDS[COMP_CWORD]} == -* ]] || return 0
        _lockbench_offer "$("$program" "${COMP_WORDS[1]}" --help 2>/dev/null |
            sed -n 's/^  \(--[a-z-]*\).*/\1/p')"
        ;;
    esac
}

_lockbench_micro() {
    COMPREPLY=()
    [[ ${COMP_WORDS[COMP_CWORD]} == -* ]] || return 0
    _lockbench_offer "--plugin $("$1" --help 2>/dev/null | grep -o -- '--benchmark_[a-z_]\+')"
}

complete -o default -F _lockbench lockbench
complete -o default -F _lockbench_micro lockbench-micro
