"""Shell completion, laid out from the same tables as the help."""

from __future__ import annotations

from collections.abc import Iterator
from shlex import quote

from bwzip.cli import verbs
from bwzip.cli.help import usage
from bwzip.cli.options import LEVEL, NUMBER, Command, Option

_PATH_VALUES = ("FILE", "OUT", "DIR")

# Where COMPREPLY stays empty, "-o default" has bash offer file names.
_BASH = """\
_bwzip() {
    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD-1]}
    local verb= options= actions= offers=
    case ${COMP_WORDS[0]##*/} in
        bwzgrep) verb=grep ;;
        bwzip) ((COMP_CWORD > 1)) && verb=${COMP_WORDS[1]} ;;
    esac
    # Bash splits --name=value into three words.
    [[ $word == = ]] && word=
    [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD-2]}
    case $verb in
@CASES@
    esac
    if [[ -n $offers ]]; then :
    elif [[ $word == -* ]]; then offers=$options
    elif ((COMP_CWORD == 2)); then offers=$actions
    elif ((COMP_CWORD == 1)) && [[ ${COMP_WORDS[0]##*/} == bwzip ]]; then
        compopt -o filenames 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -W '@VERBS@' -- "$word"; compgen -f -- "$word")
        return
    fi
    mapfile -t COMPREPLY < <(compgen -W "$offers" -- "$word")
}
complete -o default -F _bwzip bwzip bwunzip bwzcat bwzgrep
"""

_ZSH = """\
#compdef bwzip bwunzip bwzcat bwzgrep
_bwzip() {
    local verb=
    local -a verbs=(@VERBS@)
    if [[ $service == bwzgrep ]]; then
        verb=grep
    elif [[ $service == bwzip ]] && ((CURRENT == 2)); then
        _describe verb verbs
    elif [[ $service == bwzip && -n ${(M)verbs:#${(b)words[2]}:*} ]]; then
        verb=$words[2]
        shift words
        ((CURRENT--))
    fi
    case $verb in
@CASES@
    esac
}
if [[ $funcstack[1] == _bwzip ]]; then _bwzip; else compdef _bwzip bwzip bwunzip bwzcat bwzgrep; fi
"""


def format_completion(shell: str) -> str:
    commands = [verbs.load(name).COMMAND for name in (*verbs.SUMMARIES, verbs.WITHOUT_VERB)]
    if shell == "fish":
        return "".join(f"{line}\n" for command in commands for line in _fish_lines(command))
    if shell == "bash":
        template, case, names = _BASH, _bash_case, list(verbs.SUMMARIES)
    else:
        template, case = _ZSH, _zsh_case
        names = [quote(f"{name}:{summary}") for name, summary in verbs.SUMMARIES.items()]
    cases = "\n".join(f"        {line}" for command in commands for line in case(command))
    return template.replace("@VERBS@", " ".join(names)).replace("@CASES@", cases)


def _named_options(command: Command) -> Iterator[tuple[str, Option]]:
    for _, options in usage.sections(command):
        for option in options:
            for name in option.names:
                if name == LEVEL:
                    yield from ((f"-{level}", option) for level in range(1, 10))
                elif name != NUMBER:
                    yield name, option


def _bash_case(command: Command) -> Iterator[str]:
    named = list(_named_options(command))
    yield f"{command.name or '*'})"
    yield f"    options={quote(' '.join(name for name, _ in named))}"
    yield f"    actions={quote(' '.join(command.actions))}"
    for name, option in named:
        if option.choices:
            yield f"    [[ $before == {name} ]] && offers={quote(' '.join(option.choices))}"
    yield "    ;;"


def _zsh_case(command: Command) -> Iterator[str]:
    yield f"{command.name or '*'}) _arguments -s -S \\"
    for name, option in _named_options(command):
        meaning = "".join("\\" + char if char in "[]:\\" else char for char in option.help)
        if not option.value:
            yield f"    {quote(f'*{name}[{meaning}]')} \\"
            continue
        joint = ("=" if name.startswith("--") else "+") + "-" * option.optional
        offer = "_files" if option.value in _PATH_VALUES else " "
        offer = f"({' '.join(option.choices)})" if option.choices else offer
        label = option.value.replace(":", "\\:")
        yield f"    {quote(f'*{name}{joint}[{meaning}]:{label}:{offer}')} \\"
    if command.actions:
        yield f"    '1:action:({' '.join(command.actions)})' \\"
    yield "    '*:file:_files' ;;"


def _fish_lines(command: Command) -> Iterator[str]:
    if command.name:
        start = f"complete -c bwzip -n '__fish_seen_subcommand_from {command.name}'"
        summary = _fish_quote(verbs.SUMMARIES[command.name])
        yield f"complete -c bwzip -n __fish_use_subcommand -a {command.name} -d {summary}"
    else:
        start = (
            f"complete -c bwzip -n 'not __fish_seen_subcommand_from {' '.join(verbs.SUMMARIES)}'"
        )
        for alias, words in {"bwunzip": "-d", "bwzcat": "-dc", "bwzgrep": "grep"}.items():
            yield f"complete -c {alias} -w 'bwzip {words}'"
    if command.actions:
        yield f"{start} -a '{' '.join(command.actions)}'"
    for name, option in _named_options(command):
        line = f"{start} -{'l' if name.startswith('--') else 's'} {name.lstrip('-')}"
        if option.value and not option.optional:
            line += " -r" if option.value in _PATH_VALUES else " -x"
        if option.choices:
            line += f" -a '{' '.join(option.choices)}'"
        yield f"{line} -d {_fish_quote(option.help)}"


def _fish_quote(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"
