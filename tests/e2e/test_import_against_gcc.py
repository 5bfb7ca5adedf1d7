"""Holds import's evaluator against gcc, on random programs.

IMPORT_SEEDS=FIRST:COUNT tries others than the usual ones.
"""

import json
import os
import subprocess
from pathlib import Path

import pytest

from c_programs import INPUTS, Program

FIRST, COUNT = map(int, os.environ.get("IMPORT_SEEDS", "0:16").split(":"))
SEEDS = range(FIRST, FIRST + COUNT)
END = "return 0;\n}\n"
STUBS = r"""
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>
typedef unsigned char u8; typedef signed char s8; typedef unsigned short u16; typedef unsigned u32;
#define ARRAY_SIZE(a) (sizeof(a) / sizeof((a)[0]))
#define BIT(n) (1L << (n))
#define regw(...) put((int[]){__VA_ARGS__, -1})
static int choice;
static int lcd_read_id(int command) { return choice; }
static void lcd_read_into(int command, int *to) { *to = choice; }
static void Delay(int time) { printf("wait %dms\n", time); }
static void put(const int *bytes)
{
    for (printf("dcs"); *bytes >= 0; bytes++)
        printf(" %02X", *bytes);
    puts("");
}
static void run(int (*program)(void), int value)
{
    choice = value;
    if (!fork())
        printf("%s\n", program() < 0 ? "gives up" : "done"), fflush(stdout), _exit(0);
    wait(NULL);
    write(1, "==\n", 3);
}
"""


def run_compiled(programs, values):
    """For each program and value: the steps before the endings, and each ending's; or None."""
    text, calls = STUBS, ""
    for i, program in enumerate(programs):
        whole = program.text + 'puts("--");\n' + "".join(program.endings) + END
        for value in values:
            suffix = f"_{i}_{value if program.kind == 'if' else 0}"
            if f"main{suffix}(" not in text:
                text += f"#undef CHOICE\n#define CHOICE {value}\n" + whole.replace("@", suffix)
            calls += f"run(main{suffix}, {value});\n"
    Path("all.c").write_text(f"{text}int main(void)\n{{\n{calls}}}\n")
    subprocess.run(["gcc", "-w", "-funsigned-char", "-fwrapv", "all.c", "-o", "all"], check=True)
    logs = iter(subprocess.check_output(["./all"], text=True).split("==\n"))

    def parse(log):
        assert log.endswith(("done\n", "gives up\n")), log
        steps, _, endings = log.removesuffix("done\n").partition("--\n")
        return None if log.endswith("gives up\n") else (steps.splitlines(), endings.splitlines())

    return [[parse(next(logs)) for _ in values] for _ in programs]


def imported(cli, name, text):
    """The steps; None if it refuses, or warns that they may be others."""
    Path(name).write_text((text + END).replace("@", ""))
    done = cli("--json", "import", name)
    assert done.returncode in (0, 2), done.stderr
    if done.returncode:
        print(done.stdout, done.stderr)
        return None
    result = json.loads(done.stdout)
    # A variable that starts as the file says is what gcc runs too.
    if any(" is taken as " not in warning for warning in result["warnings"]):
        print(result["warnings"])
        return None
    return [line for line in result["steps"].splitlines() if not line.startswith("#")]


def test_a_program_gives_the_steps_that_it_sends(cli):
    programs = [Program(seed) for seed in SEEDS]
    exact, misread = 0, []
    for seed, program, [(steps, endings)] in zip(SEEDS, programs, run_compiled(programs, [0])):
        got = imported(cli, f"{seed}.c", program.text + "".join(program.endings))
        exact += got == steps + endings
        misread += [seed] * (got not in (None, steps + endings))
    assert not misread, f"in {Path.cwd()}"
    assert exact >= 0.9 * COUNT


@pytest.mark.parametrize("kind", INPUTS)
def test_steps_without_a_warning_hold_for_every_input(cli, kind):
    programs = [Program(seed, kind) for seed in SEEDS]
    results = run_compiled(programs, [0, 1] if kind == "if" else [0, 1, 2, 3])
    accepted, misread = 0, []
    for seed, program, runs in zip(SEEDS, programs, results):
        runs = [run for run in runs if run]
        outcomes = [{tuple(steps + endings[i:i + 1]) for steps, endings in runs}
                    for i in range(len(program.endings))]
        # One unknown value refuses the file, so each is tried alone: first those that vary.
        varying = [i for i, outcome in enumerate(outcomes) if len(outcome) > 1]
        any_one = program.random.randrange(len(outcomes))
        for i in program.random.sample(varying, min(len(varying), 2)) + [any_one]:
            got = imported(cli, f"{seed}-{i}.c", program.text + program.endings[i])
            accepted += got is not None
            if got is not None and outcomes[i] - {tuple(got)}:
                misread.append(f"{seed}-{i}.c")
    assert not misread, f"in {Path.cwd()}"
    print(f"accepted {accepted}")
    assert accepted >= 0.1 * COUNT
