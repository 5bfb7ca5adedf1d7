# Bash completion for panelbench. Verbs, options and names are asked of the program itself.
# shellcheck shell=bash

# Offers the words on standard input. compgen -W would expand them, and some come from files.
_panelbench_offer() {
    local word
    while read -r word; do
        [[ $word && $word == "$cur"* ]] && COMPREPLY+=("$word")
    done < <(tr -s ' ' '\n')
}

# A private daemon answers, so that a Tab never starts the station's.
_panelbench_panels() {
    "$program" --virtual panels "$@" 2>/dev/null
}

_panelbench_fixtures() {
    local roots root file
    IFS=: read -ra roots <<<"${PANELBENCH_PATH-}"
    file=$(realpath -- "$(type -P "$program")")
    for root in "${roots[@]}" /etc/panelbench "${file%/*/*}/share/panelbench"; do
        for file in "$root"/fixtures/*.json; do
            [[ -f $file ]] && basename -- "$file" .json
        done
    done
}

_panelbench_value() {
    case $1 in
    --format) _panelbench_offer <<<'text html csv replies json junit vcd verdict' ;;
    --level) _panelbench_offer <<<'I II III S-1 S-2 S-3 S-4' ;;
    --aql-major | --aql-minor) _panelbench_offer <<<'0.10 0.15 0.25 0.40 0.65 1.0 1.5 2.5 4.0 6.5' ;;
    --to) _panelbench_offer <<<'linux rockchip qualcomm mipi-dbi' ;;
    -H | --host) _known_hosts_real -a -- "$cur" ;;
    --state-dir | --into) _filedir -d ;;
    -o | --output | --socket | --wire-log | --io-log | --replay) _filedir ;;
    --panel) _panelbench_offer < <(_panelbench_panels | sed '1d; s/ .*//') ;;
    --fixture)
        _filedir json
        _panelbench_offer < <(_panelbench_fixtures)
        ;;
    esac
}

# Takes the verb and the arguments so far.
_panelbench_argument() {
    case $#:${1-} in
    0:) _panelbench_offer < <(sed -n '/^Verbs:/,/^$/s/^  \([a-z]*\).*/\1/p' <<<"$help") ;;
    1:panels | 1:check | 1:run | 1:batch | 1:sample | 1:do | 1:shell | 1:export | 1:doctor | 1:scan)
        _panelbench_offer < <(_panelbench_panels | sed '1d; s/ .*//')
        ((${#COMPREPLY[@]})) || _filedir -d
        ;;
    2:check | 2:run | 2:batch)
        _panelbench_offer < <(_panelbench_panels "$2" |
            awk '/^[^ ]/ { listing = sub(/^(Sequences|Common)/, "") } listing')
        _filedir seq
        ;;
    1:answer) _panelbench_offer <<<'yes no' ;;
    1:import) _filedir ;;
    1:abort | [12]:compare | *:resume | *:report) _panelbench_offer <<<'last' ;;
    esac
}

_panelbench() {
    # shellcheck disable=SC2034 # _init_completion sets them all
    local cur prev words cword split
    _init_completion -s -n :@ || return
    local program=$1 arguments=() help i option=
    help=$("$program" --help 2>/dev/null)

    for ((i = 1; i < cword; i++)); do
        if [[ $option ]]; then
            option=
        elif [[ ${words[i]} != -* ]]; then
            arguments+=("${words[i]}")
            ((${#arguments[@]} > 1)) || help+=$'\n'$("$program" "${words[i]}" --help 2>/dev/null)
        elif [[ $help =~ \ "${words[i]}"(,\ --[a-z-]+)?\ [[A-Z] ]]; then
            option=${words[i]}
        fi
    done

    if [[ $option ]] || $split; then
        _panelbench_value "$prev"
    elif [[ $cur == -* ]]; then
        _panelbench_offer < <(sed -n 's/^  \(-., \)\?\(--[a-z-]*\).*/\2/p' <<<"$help" | sort -u)
    else
        _panelbench_argument "${arguments[@]}"
    fi
}

complete -F _panelbench panelbench
