"""The man pages and the bash completion, against what the programs say of themselves."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import PANEL, SOURCE

# As readline calls it, on the words given. compopt works only at a prompt.
COMPLETE = """
source /usr/share/bash-completion/bash_completion
source "$0"
compopt() { :; }
COMP_WORDS=("$@") COMP_CWORD=$(($# - 1)) COMP_LINE="${*}"
COMP_LINE=${COMP_LINE// = /=}
COMP_POINT=${#COMP_LINE}
_panelbench "$1"
printf '%s\\n' "${COMPREPLY[@]}"
"""


def help_of(*command):
    return subprocess.check_output([*command, "--help"], text=True)


def options_in(text):
    return set(re.findall(r"(?<![\w-])--[a-z][a-z-]*", text))


def verbs():
    section = help_of("panelbench").split("Verbs:\n")[1].split("\n\n")[0]
    return {line.split()[0] for line in section.splitlines()}


def page(name):
    return (SOURCE / "man" / f"{name}.scd").read_text()


def complete(line):
    """What a Tab at the end of the line offers."""
    words = ["panelbench", *line.replace("=", " = ").split(" ")]
    done = subprocess.run(["bash", "-c", COMPLETE, SOURCE / "client/completion.bash", *words],
                          capture_output=True, text=True, check=True)
    assert not done.stderr
    return set(done.stdout.split())


def test_the_page_of_the_client_has_its_verbs_and_options_and_no_others():
    section = page("panelbench.1").split("# VERBS")[1].split("\n# ")[0]
    assert set(re.findall(r"^\*(\w+)\*", section, re.MULTILINE)) == verbs()
    helps = help_of("panelbench") + "".join(help_of("panelbench", verb) for verb in verbs())
    assert options_in(page("panelbench.1")) == options_in(helps)


@pytest.mark.parametrize("name", ["panelbenchd.8", "panelbench-sim.1"])
def test_a_page_has_every_option_of_its_program(name):
    program = Path(name).stem
    if not shutil.which(program):
        pytest.skip(f"built without {program}")
    assert options_in(help_of(program)) - {"--help-all"} <= options_in(page(name))


def test_verbs_and_their_own_options_are_completed():
    assert complete("") == verbs()
    assert complete("--fixture rack -H lab2 --json re") == {"report", "resume"}
    assert complete("runs --") == options_in(help_of("panelbench")) | {
        "--serial", "--lot", "--panel", "--last"}


@pytest.mark.parametrize("line, offered", [
    ("run lh", {PANEL}),
    (f"--virtual run --serial A17 {PANEL} qu", {"qualify"}),
    (f"run --slot=2 {PANEL} -q thermal", {"thermal-cycling"}),
    (f"check {PANEL} mi", {"mine.seq"}),
    ("--fixture ra", {"rack", "raspberry-pi"}),
    ("report last --format j", {"json", "junit"}),
    ("report last --format=h", {"html"}),
    ("report last -o mi", {"mine.seq", "mine.txt"}),
    ("report 3 l", {"last"}),
    ("answer ", {"yes", "no"}),
    ("run --serial ", set()),
    ("status ", set()),
])
def test_arguments_and_values_are_completed(line, offered, monkeypatch, tmp_path):
    monkeypatch.setenv("PANELBENCH_PATH", str(SOURCE))
    Path("mine.seq").touch()
    Path("mine.txt").touch()
    assert complete(line) == offered
    assert not list((tmp_path / "home").iterdir())
