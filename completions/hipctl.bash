# shellcheck shell=bash
# Completion for hipctl. It reads hipctl's own --help, so it knows every command and option.

_hipctl() {
  local current=$2 previous=$3 commands=() word help words
  help=$(hipctl --help)
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    if [[ $word != -* && $help == *$'\nSubcommands:'*$'\n'"  $word "* ]]; then
      commands+=("$word")
      help=$(hipctl "${commands[@]}" --help)
    fi
  done

  if [[ $current == -* ]]; then
    words=$(grep -oE '^  -[^ ]+' <<<"$help" | tr , ' ')
  elif [[ $previous == --* && $help == *"  $previous "[A-Z]* ]]; then
    words=$(grep -F -- "  $previous " <<<"$help" | grep -oE '\{.*\}' | tr '{,}' ' ')
  else
    words=$(sed -nE -e '/^Subcommands:/,/^$/ s/^  ([a-z-]+) .*/\1/p' \
      -e 's/^  [A-Z]+ .*\{(.*)\}.*/\1/p' <<<"$help" | tr , ' ')
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
}

# Where there is nothing to offer, bash completes file names.
complete -o default -F _hipctl hipctl
