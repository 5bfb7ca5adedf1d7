"""`batch`, and the prompt for defects, where somebody is at a terminal."""

import contextlib
import json
import re
import termios
from pathlib import Path

import pytest

from conftest import PANEL, SOURCE, RpcError
from terminal import Terminal

SCAN = r"scan its serial \(Ctrl-D ends\)> "
GOOD = r"Good\? \[yes/no\] "
DEFECT = "defect, undo or done> "
LABEL = "[)>\x1e06\x1dS1,2\x1c\x1e\x04"
BARE = {"format": 1, "name": "bare", "instruments": {},
        "slots": [{"adapters": {"one-rail": {"rails": {"VDD": {"supply": "external"}}}}}]}


@pytest.fixture(autouse=True)
def sequences(sandbox):
    Path("asks.seq").write_text('run startup\nask "Good?"\n')
    Path("looks.seq").write_text("run startup\npattern black\nask defects\n")


def converse(terminal, *turns):
    """Awaits a pattern and types, in turn. Gives all that was shown."""
    shown = ""
    for pattern, keys in turns:
        shown += terminal.expect(pattern)
        terminal.type(keys)
    return shown


def stored(cli):
    return [(run["serial"], run["verdict"]) for run in cli.json("--virtual", "runs")]


def start(spawn, sequence):
    return Terminal(spawn, "panelbench", "--virtual", "batch", PANEL, sequence, NO_COLOR="1")


def test_separators_reach_the_store_and_never_the_screen(cli, spawn):
    terminal = start(spawn, "asks.seq")
    shown = converse(terminal, (SCAN, f"typo\x15{LABEL}µ\x7f\r\n"), (GOOD, "y\r"), (SCAN, "\x04"),
                     ("1 of 1", ""))
    assert "PASS (virtual)  [)><RS>06<GS>S1,2<FS><RS><EOT>" in shown
    assert "  ██████      ████      ██████    ██████\r\n" in shown, "the top of PASS"
    assert not set(shown) & set("\x04\x1c\x1d\x1e") and "on IOVCC" not in shown
    assert terminal.finish() == 0 and stored(cli) == [(LABEL, "pass")]


def test_a_scan_at_a_question_is_kept_and_waits_for_its_panel(cli, spawn):
    terminal = start(spawn, "asks.seq")
    converse(terminal, (SCAN, "yes\r"), ("'yes' answers no question", "A\r\n"), (GOOD, "B\r\n"),
             ("B is kept as the next serial", "C\r\r"), ("C is kept", "oops\r"),
             ("oops is kept", "n\r"), ("FAIL", ""), (r"Is B in the connector", "\r"),
             (r"Is B in the connector", ""))
    assert stored(cli) == [("A", "fail")]
    converse(terminal, ("", "y\r"), (GOOD, "y\r"), ("Is C in the connector", "C\r"), (GOOD, "y\r"),
             ("Is oops in the connector", "no\r"), (SCAN, "A\r"),
             ("repeated serial A: .* verdict fail", ""), (GOOD, "y\r"), (r"Yield +3 of 3", ""),
             (SCAN, "\x04"))
    assert terminal.finish() == 1
    assert stored(cli) == [("A", "fail"), ("B", "pass"), ("C", "pass"), ("A", "pass")]


def test_a_second_yes_does_not_say_that_the_panel_is_changed(cli, spawn):
    terminal = start(spawn, "asks.seq")
    converse(terminal, (SCAN, "A\r"), (GOOD, "B\r"), (GOOD, "y\ry\r"),
             ("'y' answers no question", ""), ("Is B in the connector", "\x03"),
             ("Not tested: B", ""))
    assert terminal.finish() == 3 and stored(cli) == [("A", "pass")]


def test_ctrl_c_ends_the_batch_and_gives_the_terminal_back(cli, spawn):
    terminal = Terminal(spawn, "sh", "-c", f"trap : INT; panelbench --virtual batch {PANEL} "
                        "asks.seq; echo status $?; read line")
    converse(terminal, (SCAN, "A\r"), (GOOD, "\x03"), ("ABORTED", ""), ("status 3", ""))
    assert termios.tcgetattr(terminal.master)[3] & termios.ICANON
    terminal.type("\r")
    assert terminal.finish() == 0 and stored(cli) == [("A", "aborted")]


def test_with_a_list_the_questions_go_to_the_terminal(cli, spawn):
    terminal = Terminal(spawn, "sh", "-c", f"printf 'A\\nno\\n' | panelbench --virtual batch "
                        f"{PANEL} asks.seq --json >out 2>errors")
    converse(terminal, (GOOD, "yes\r"), (GOOD, "no\r"))
    assert terminal.finish() == 1 and stored(cli) == [("A", "pass"), ("no", "fail")]
    assert len([json.loads(line) for line in Path("out").read_text().splitlines()]) == 2


def test_a_list_on_a_real_bench_waits_for_each_change_of_panel(cli, spawn):
    Path("bare.json").write_text(json.dumps(BARE))
    Path("list").write_text("A\nB\n")
    Path("idle.seq").write_text("wait 1ms\n")
    command = 'panelbench --fixture bare.json batch "$0" idle.seq <list'
    terminal = Terminal(spawn, "sh", "-c", command, SOURCE / "examples/one-rail")
    converse(terminal, ("Is B in the connector", "no\r"), ("B is skipped", ""))
    assert terminal.finish() == 3 and [serial for serial, _ in stored(cli)] == ["A"]


def test_a_scan_at_the_prompt_for_defects_is_kept_and_a_slip_is_not(cli, spawn):
    terminal = start(spawn, "looks.seq")
    shown = converse(terminal, (SCAN, "A\r"), (DEFECT, f"{LABEL}\r"), ("is kept as the next", ""),
                     (DEFECT, "spot big\r"), ("Not entered", ""), (DEFECT, "bright-d\t"),
                     ("bright-dot ", "\r"), (DEFECT, "discard\rdone\r"), ("FAIL", ""),
                     ("in the connector", "\x03"))
    assert shown.count("is kept") == 1 and re.search("Criteria .*bright", shown, re.S | re.I)
    terminal.finish()
    [defect] = cli.json("--virtual", "report", 1)["defects"]
    assert defect["kind"] == "bright-dot"


def test_no_line_that_may_be_a_defect_is_a_serial_or_lets_the_panel_pass(cli, spawn):
    terminal = start(spawn, "looks.seq")
    converse(terminal, (SCAN, "A1\r"))
    shown = ""
    for line in ("scratch 0.2", "bubble", "dead pixel", "scrach 0.2 x 5", "SPOT", "Bright dot x2",
                 "sopt200um", "SOPT 1500", "SCRACH40X2500UM", "1000 DOTS"):
        shown += converse(terminal, (DEFECT, f"{line}\r"), ("Not entered: ", ""),
                          (DEFECT, "done\r"), (f"'{line}'. If no defect is missing", ""))
    assert "needs its width" in shown and "did you mean" in shown and "is kept" not in shown
    converse(terminal, (DEFECT, "spot 0.05\rok\r"), ("If no defect is missing", "discard\r"),
             ("Discarded", "no defects\r"), ("PASS", ""), (SCAN, "ok\r"), ("'ok' answers no", ""),
             (SCAN, "missing line\r"), ("came too late: .* test A1 again", ""),
             ("in the connector", "no\r"), (SCAN, "\x04"))
    assert terminal.finish() == 0 and stored(cli) == [("A1", "pass")]


@pytest.mark.parametrize("line", ["BOARD0042", "SN-002", "M4B3AX0001",
                                  "TCG062HVLBA-G20 - 3X - 15 - A MADE IN JAPAN"])
def test_what_is_surely_a_scan_does_not_hold_an_inspection_up(spawn, line):
    terminal = start(spawn, "looks.seq")
    converse(terminal, (SCAN, "SN-001\r"), (DEFECT, f"{line}\r"), ("is kept", "done\r"),
             ("PASS", ""), (f"Is {line} in the connector", "\x03"))
    terminal.finish()


def test_a_defect_at_a_further_question_bars_its_yes(cli, spawn):
    terminal = start(spawn, "looks.seq")
    converse(terminal, (SCAN, "A\r"), (DEFECT, "2 blue dots\rdone\r"), ("apart", "spot 0.5\r"),
             ("Not entered: this question takes yes or no", "yes\r"),
             ("'spot 0.5'. If no defect is missing", "no\r"), ("FAIL", ""), (SCAN, "\x04"))
    assert terminal.finish() == 1 and stored(cli) == [("A", "fail")]


@pytest.mark.parametrize("verb", ["batch", "run"])
def test_a_defect_with_no_question_open_aborts_the_run(cli, spawn, verb):
    Path("bare.json").write_text(json.dumps(BARE))
    Path("late.seq").write_text("ask defects\nwait 1min\n")
    terminal = Terminal(spawn, "panelbench", "--fixture", "bare.json", verb,
                        SOURCE / "examples/one-rail", "late.seq")
    if verb == "batch":
        converse(terminal, (SCAN, "A\r"))
    converse(terminal, (DEFECT, "done\rdone\rmissing line\r"), ("ABORTED", "\x04"))
    assert terminal.finish() == 3
    assert cli.json("runs")[0]["reason"].startswith("'missing line' was typed")


def test_an_abort_with_a_reason_bars_a_pass_in_the_last_shutdown(station):
    Path("bare.json").write_text(json.dumps(BARE))
    rpc = station("--fixture", "bare.json").connect()
    files = {file.name: file.read_text() for file in (SOURCE / "examples/one-rail").glob("*.*")}
    files["power-off.seq"] = "wait 400ms\n" + files["power-off.seq"]
    rpc.call("run", panel=[{"name": name, "text": text} for name, text in files.items()],
             sequence={"name": "on.seq", "text": "run startup\n"})
    seen = ""
    while seen != "finished":
        message = rpc.pending.pop(0) if rpc.pending else rpc.receive()
        seen = message["method"]
        if seen == "step" and "wait 400" in json.dumps(message):
            rpc.call("abort", reason="too late")
        elif seen == "ask":
            with contextlib.suppress(RpcError):  # a late abort closes the question
                rpc.call("answer", yes=True)
    result = message["params"]["result"]
    assert result["verdict"] == "aborted"


def test_a_line_before_the_first_picture_is_no_serial_either(spawn):
    Path("both.seq").write_text('run startup\nask "Good?"\nask defects\n')
    terminal = start(spawn, "both.seq")
    converse(terminal, (SCAN, "A1\r"), (GOOD, "crack\rA2\ry\r"), ("'crack' came before", "done\r"),
             ("'crack'. If no defect is missing", "no\r"), ("Is A2 in the connector", "\x03"))
    terminal.finish()


def test_a_second_read_is_dropped_and_a_scan_picks_its_serial(cli, spawn):
    terminal = start(spawn, "asks.seq")
    converse(terminal, (SCAN, "A\r"), (GOOD, "A\r"), ("A has been scanned already", "B\rB\r"),
             ("B has been scanned already", "y\r"), ("Is B in the connector", "C\r"),
             ("C is kept", "C\r"), (GOOD, "y\r"), ("Is B in the connector", "no\r"),
             (SCAN, "\x04"))
    assert terminal.finish() == 0 and stored(cli) == [("A", "pass"), ("C", "pass")]


def test_the_shell_goes_on_after_the_prompt_for_defects(spawn):
    terminal = Terminal(spawn, "panelbench", "--virtual", "shell", PANEL)
    converse(terminal, ("sd02> ", "run startup\r"), ("sd02> ", "pattern black\r"),
             ("sd02> ", "ask defects\r"), (DEFECT, "none\r"), ("sd02> ", "read dcs 0A\r"),
             ("9C", ""), ("sd02> ", "quit\r"))
    assert terminal.finish() == 0


@pytest.mark.parametrize("lines, lost", [
    ("yes\n", None), ("\ufeffNone\r\n", None), ("brihgt-dto\ndone\n", "brihgt-dto"),
    ("2 blue dots\nyes\nmissing-line\n", "missing-line")])
def test_a_piped_line_that_is_not_understood_never_leads_to_a_pass(cli, lines, lost):
    result = cli.json("--virtual", "run", PANEL, "cosmetic", input=lines + "yes\n" * 9)
    assert result["verdict"] == ("aborted" if lost else "pass")
    assert not lost or f"'{lost}' was typed" in result["reason"]


def test_answer_enters_defects_from_elsewhere(cli, station):
    rpc = station("--virtual").connect()
    rpc.call("run", panel=PANEL, sequence="cosmetic")
    rpc.until("ask")
    assert "\nSlot 1\nPicture" in cli("status").stdout
    cli("answer", "spot", "big", status=2)
    assert "bright" in cli("answer", "bright-dot", status=0).stdout
    assert "(1 entered)" in cli("status").stdout
    assert cli.json("answer", "done")["open"] is False
