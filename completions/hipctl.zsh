#compdef hipctl
# Completion for hipctl. It reads hipctl's own --help, so it knows every command and option.

local -a given offers
local word help=$(hipctl --help) previous=${words[CURRENT-1]}

for word in ${words[2,CURRENT-1]}; do
  if [[ $word != -* && $help == *$'\nSubcommands:'*$'\n'"  $word "* ]]; then
    given+=($word)
    help=$(hipctl $given --help)
  fi
done

if [[ $PREFIX == -* ]]; then
  offers=($(grep -oE '^  -[^ ]+' <<<$help | tr , ' '))
elif [[ $previous == --* && $help == *"  $previous "[A-Z]* ]]; then
  offers=($(grep -F -- "  $previous " <<<$help | grep -oE '\{.*\}' | tr '{,}' ' '))
else
  offers=(${(f)"$(sed -nE '/^Subcommands:/,/^$/ s/^  ([a-z-]+) +/\1:/p' <<<$help)"}
          $(sed -nE 's/^  [A-Z]+ .*\{(.*)\}.*/\1/p' <<<$help | tr , ' '))
fi

if (( $#offers )); then
  _describe hipctl offers
else
  _files
fi
