"""What a failure leads to in loops and sweeps, and what a point may claim."""

import json
import shutil
from pathlib import Path

import pytest

from conftest import PANEL, SOURCE
from test_sweeps import SPI, counts, outcomes, run, times_of, wire

__all__ = ["run"]

HUNGRY = ["current:VCI:normal=55mA"]
LEVELS = "sweep a 01 to 03; dcs 51 $a"


@pytest.mark.parametrize("steps, points", [
    (f"{LEVELS}; repeat for 8h every 10min; measure normal; end; end", "f.."),
    ("sweep t 25C to 65C step 20C; chamber $t; measure normal; end", "f.."),
    (f"{LEVELS}; wait 1ms; measure normal; wait 4h; end", "f.."),
    (f"repeat for 48h every 12h; {LEVELS}; measure normal; end; end", "fff"),
    (f"{LEVELS}; measure normal; wait 6min; end", "ff."),
    (f"{LEVELS}; repeat 2; dcs 00; end; measure normal; wait 1s; end", "fff"),
])
def test_a_failed_panel_goes_on_only_through_quick_steps(run, steps, points):
    result = run(SPI, "run startup; " + steps, faults=HUNGRY)
    assert (result["verdict"], outcomes(result)) == ("fail", points)
    assert wire()[-1][0] < 1200 and "(cycle 2)" not in result["reason"]
    assert not [each for each in result["climates"] if each["temperature"] > 30]


def test_a_failed_panel_may_rest_for_long_between_points(run):
    result = run(SPI, "sweep a 01 to 03; run startup; dcs 51 $a; measure normal; run shutdown; "
                      "wait 1h; end", faults=HUNGRY)
    assert outcomes(result) == "fff"


@pytest.mark.parametrize("rest", ["chamber 70C", "wait 1h", "repeat for 1h every 1min; end",
                                  "repeat 9 every 1h; measure normal; end"])
def test_keeping_going_does_not_reach_a_failure_outside_a_loop(run, rest):
    result = run(SPI, f"run startup; measure normal; {rest}", "--keep-going", faults=HUNGRY)
    assert result["verdict"] == "fail" and wire()[-1][0] < 10
    assert "outside a loop" in result["reason"]


def test_with_keep_going_a_long_step_ends_the_point_and_the_next_starts_afresh(run):
    result = run(SPI, f"run startup; {LEVELS}; measure normal; wait 1h; end", "--keep-going",
                 faults=HUNGRY)
    assert (outcomes(result), counts(result)) == ("fff", (3, 3)) and wire()[-1][0] < 60
    assert result["cycles"]["low"] is None


def test_a_failure_before_a_sweep_is_none_of_its_points(run):
    result = run(SPI, f"run startup; measure normal; {LEVELS}; read dcs 52 expect $a; end",
                 "--keep-going", faults=HUNGRY)
    assert (result["verdict"], outcomes(result), counts(result)) == ("fail", "ppp", (3, 0))


def test_a_resumed_run_remembers_a_failure_outside_its_cycles(cli, run):
    first = run(SPI, f"run startup; measure normal; {LEVELS}; wait 1min; read dcs 52 expect $a; "
                     "end; wait 1h", "--keep-going", faults=[*HUNGRY, "unplug:psu1@30s"])
    second = cli.json("--virtual", "--wire-log", "wire.log", "resume", "1")
    assert (outcomes(first), outcomes(second)) == ("e..", "ppp") and wire()[-1][0] < 600


def test_a_fresh_start_keeps_a_gap_that_begins_at_a_rising_edge(run):
    shutil.copytree(SPI, "p")
    file = Path("p/panel.json")
    rule = {"from": "on LED", "to": "on VCI", "min": "10s", "assumed": "It has to cool."}
    file.write_text(file.read_text().replace('"rules": {',
                                             f'"rules": {{"rest": {json.dumps(rule)},', 1))
    result = run("./p", "repeat 3; run startup; run inspect; wait 10s; run shutdown; wait 1s; end",
                 "--keep-going", faults=HUNGRY)
    assert counts(result) == (3, 3)
    assert min(on - lit for lit, on in zip(times_of("on LED"), times_of("on VCI")[1:])) > 10


def test_a_fresh_start_rests_as_long_as_any_part_of_the_cycle(run):
    run(SPI, "run startup; repeat 2; run shutdown; wait 30s; run startup; run inspect; end",
        "--keep-going", faults=HUNGRY)
    assert min(on - off for off, on in zip(times_of("off VCI"), times_of("on VCI")[1:])) > 29.9


@pytest.mark.parametrize("read", ["read dcs 0C expect 55", "read dcs 0A"])
def test_every_power_up_has_to_show_life(run, read):
    result = run(SPI, f"repeat 12; run startup; {read}; run shutdown; wait 1s; end",
                 "--keep-going", faults=["blank=40%"])
    blank = sum("no start" in event for _, event in wire())
    assert 1 < blank < 12 and counts(result) == (12, blank)
    assert result["cycles"]["inconclusive"] == (0 if "expect" in read else 12 - blank)


@pytest.mark.parametrize("steps, cycles", [
    ("repeat 2; repeat 3; run readings; end; end", 6),
    ("repeat 2; run startup; repeat 3; measure normal; end; run shutdown; wait 1s; end", 2),
    ("repeat 1; run readings; end", 1),
])
def test_a_cycle_is_a_pass_of_the_loop_that_tests_the_panel(run, steps, cycles):
    assert counts(run(SPI, steps, "--keep-going")) == (cycles, 0)


def test_cold_start_goes_on_past_its_first_readings_and_counts_them_only_if_they_fail(run):
    options = ["--keep-going", "--set", "cycles=2", "--set", "duration=1min",
               "--set", "recovery=1min"]
    assert counts(run(PANEL, "cold-start", *options, faults=["blank=100%"])) == (3, 3)
    assert counts(run(PANEL, "cold-start", *options)) == (2, 0)


def reset_pulses(values):
    return (f"run startup; sweep t {values}; run display-off; set RESET low; wait $t; "
            "set RESET high; wait 120ms; run init; run display-on; read dcs 0A expect 1C mask 7C; "
            "end")


def real_waits(result):
    return [point["waits"][0] for point in result["sweeps"][0]["points"]]


@pytest.mark.parametrize("values, points", [("10us to 100us step 90us", "ii"),
                                            ("1ms to 20ms step 1ms", "p" * 20)])
def test_a_point_passes_only_at_a_time_that_the_panel_got(run, values, points):
    result = run(SPI, reset_pulses(values))
    assert (result["verdict"][0], outcomes(result)) == (points[0], points)
    pulses = zip(times_of("set RESET low"), times_of("set RESET high")[1:], real_waits(result))
    gaps = [wait["least"] - 2e-6 <= high - low <= wait["greatest"] for low, high, wait in pulses]
    assert gaps == [True] * len(points)
    told = [text for text in result["warnings"] if "wait" in text]
    assert len(told) == (2 if "i" in points else 0)


def test_check_foretells_that_a_slow_supply_makes_the_wait(cli):
    Path("t.seq").write_text("sweep t 10ms to 20ms step 10ms\non VCI\nwait $t\nset RESET high\n"
                             "run shutdown\nend\n")
    for fixture, warned in [(SOURCE / "examples/spi-bench.json", True), ("reference", False)]:
        done = cli("--fixture", fixture, "check", SPI, "t.seq", status=0)
        assert ("t.seq:3: warning: on this bench" in done.stdout + done.stderr) == warned
