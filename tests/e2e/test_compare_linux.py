"""The verdicts of scripts/compare-linux, on invented logs: each kind of misreading is caught."""

import json
import sys
from collections import Counter, defaultdict

import pytest

from conftest import SOURCE

sys.path.insert(0, str(SOURCE / "tests/linux"))
from compare import print_totals  # noqa: E402
from verdicts import EXACT, GAP, MISREAD, Panel  # noqa: E402

LOG = """phase on
timing 25500 480 10 4 20 800 8 2 6
supply
wait 3000
line reset 1
wait 20
line reset 0
wait 5000
write 0 generic B0 04
write 0 dcs 11
wait 120000
write 0 dcs 36
parameter 48
wait 250
figure interface dsi
figure lanes 2
figure bits 18
figure mode burst
phase off
write 0 dcs 10
wait 60000
line reset 1
wait 1000"""
STEPS = "# unlock\ngeneric B0 04\ndcs 11\nwait 120ms\ndcs 36 48\nwait 250us\n"
FOLDER = {
    "display-off.seq": "dcs 10\nwait 60ms\n",
    "power-on.seq": "set RESET low\non VDD\nwait 3ms\nwait 20us\nset RESET high\nwait 5ms\n",
    "panel.json": json.dumps({
        "lines": {"RESET": {"reset": True}},
        "video": {"clock": "25.5MHz", "bits": 18,
                  "horizontal": {"active": 480, "front": 10, "sync": 4, "back": 20},
                  "vertical": {"active": 800, "front": 8, "sync": 2, "back": 6}},
        "link": {"lanes": 2, "mode": "burst"}}),
}


def table_verdict(logs, steps=STEPS, warnings=()):
    return Panel(logs).judge_table({"steps": steps, "warnings": warnings})[0]


def folder_verdicts(files, logs=(LOG,)):
    panel = Panel(logs)
    return {"display-off.seq": panel.judge_power_off(files)[0],
            "power-on.seq": panel.judge_reset(files)[0],
            "panel.json": panel.judge_figures(files)[0]}


@pytest.mark.parametrize("old, new", [
    ("36 48", "36 49"), ("36 48", "36"), ("generic", "dcs"), ("dcs 11\n", ""), ("wait 250us\n", ""),
    ("wait 120ms", "wait 60ms\nwait 60ms"), ("250us", "250ms"), ("# unlock", "wait 5ms"),
    ("250us\n", "250us\ndcs 29\n")])
def test_any_other_step_is_a_misreading(old, new):
    assert table_verdict([LOG]) == EXACT
    assert table_verdict([LOG], STEPS.replace(old, new), ["something"]) == MISREAD


def test_another_packet_needs_a_warning():
    log = LOG.replace("wait 250", "other a read\nwait 250")
    assert table_verdict([log]) == MISREAD
    assert table_verdict([log], warnings=["a read is left out"]) == EXACT


def test_answers_matter_unless_they_make_power_on_fail():
    assert table_verdict([LOG, LOG.replace("B0 04", "B0 05")]) == MISREAD
    assert table_verdict(["phase on\nfailed prepare returns -19", LOG]) == EXACT


def test_a_second_link_must_get_the_same_writes():
    second = "write 1 generic B0 04\nwrite 1 dcs 11\nwrite 1 dcs 36 {}\nphase off"
    assert table_verdict([LOG.replace("phase off", second.format("48"))]) == EXACT
    assert table_verdict([LOG.replace("phase off", second.format("00"))]) == MISREAD


@pytest.mark.parametrize("log, kind", [("phase on\nwait 5", "silent"),
                                       ("phase on\nprivate regmap", "private")])
def test_panels_without_a_table_are_counted_apart(log, kind):
    assert Panel([log]).kind == kind
    assert table_verdict([log], "") == EXACT
    assert table_verdict([log], "dcs 11\n") == MISREAD


@pytest.mark.parametrize("name, old, new, verdict", [
    ("display-off.seq", "60ms\n", "60ms\nwait 1ms\n", EXACT),
    ("display-off.seq", "wait 60ms\n", "", MISREAD),
    ("display-off.seq", "dcs 10", "dcs 28\ndcs 10", MISREAD),
    ("power-on.seq", "wait 5ms\n", "", MISREAD),
    ("power-on.seq", "wait 3ms\n", "", MISREAD),
    ("power-on.seq", "wait 20us\nset RESET high", "set RESET high\nwait 20us", MISREAD),
    ("power-on.seq", "low\non VDD\nwait 3ms\nwait 20us\nset RESET high",
     "high\non VDD\nwait 3ms\nwait 20us\nset RESET low", MISREAD),
    ("power-on.seq", "5ms", "FILL-IN", GAP),
    ("panel.json", "25.5MHz", "25500kHz", EXACT),
    ("panel.json", "25.5MHz", "25.501MHz", MISREAD),
    ("panel.json", '"back": 6', '"back": 8', MISREAD),
    ("panel.json", '"bits": 18, ', "", MISREAD),
    ("panel.json", '"lanes": 2', '"lanes": 4', MISREAD),
    ("panel.json", '"link"', '"comment"', MISREAD),
    ("panel.json", "burst", "command", MISREAD),
    ("panel.json", "burst", "FILL-IN", GAP)])
def test_each_file_of_the_folder_is_judged(name, old, new, verdict):
    assert old in FOLDER[name]
    changed = FOLDER | {name: FOLDER[name].replace(old, new)}
    assert folder_verdicts(changed) == dict.fromkeys(FOLDER, EXACT) | {name: verdict}


def test_a_figure_from_the_device_tree_cannot_be_given():
    logs = [LOG, LOG.replace("lanes 2", "lanes 3")]
    assert folder_verdicts(FOLDER, logs)["panel.json"] == MISREAD


@pytest.mark.parametrize("part, kind, verdict, good", [
    ("table", "dsi", EXACT, True), ("table", "private", "refused", True),
    ("table", "dsi", "refused", False), ("table", "spi", "refused", False),
    ("table", "silent", MISREAD, False), ("panel.json", "dsi", MISREAD, False)])
def test_one_more_verdict_at_ninety_percent(part, kind, verdict, good):
    counts = defaultdict(Counter, {("table", "dsi"): Counter(exact=9, refused=1)})
    counts[part, kind][verdict] += 1
    assert print_totals(counts) == good
