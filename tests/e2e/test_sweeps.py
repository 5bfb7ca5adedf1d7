"""Sweeps and --keep-going on the virtual bench, held against the wire log."""

import json
import re
import shutil
import signal
from pathlib import Path

import pytest

from conftest import PANEL, SOURCE, wait_for
from pictures import png

DSI = SOURCE / "examples/ili9881c"
SPI = SOURCE / "examples/ili9341"
LVDS = SOURCE / "examples/g133han01"


def bench_for(panel):
    six = ["--fixture", SOURCE / "examples/six-panels.json"] if panel == LVDS else []
    return ["--virtual", *six]


def sequence(steps):
    Path("t.seq").write_text(steps.replace("; ", "\n") + "\n")
    return "t.seq"


@pytest.fixture
def run(cli):
    """Gives the result, having checked that the panel came to no harm and is off."""
    def play(panel, what, *options, faults=()):
        flags = [word for fault in faults for word in ("--fault", fault)]
        result = cli.json(*bench_for(panel), "--wire-log", "wire.log", *flags, "run", panel,
                          sequence(what) if " " in what else what, *options)
        assert "verdict" in result, result
        events = [event for _, event in wire()]
        assert not [event for event in events if event.startswith("violation")]
        assert (sorted(event[3:] for event in events if event.startswith("on "))
                == sorted(event[4:] for event in events if event.startswith("off ")))
        return result
    return play


def wire():
    """Its times are in seconds."""
    lines = (line.split(None, 1) for line in Path("wire.log").read_text().splitlines())
    return [(float(time) / 1e6, event) for time, event in lines]


def times_of(event):
    return [time for time, seen in wire() if seen == event]


def outcomes(result, sweep=-1):
    """A letter for each point: its verdict's first, - if nothing was judged, . if not reached."""
    return "".join((point["verdict"] or "-")[0] if point["reached"] else "."
                   for point in result["sweeps"][sweep]["points"])


def counts(result):
    return result["cycles"]["tried"], result["cycles"]["failed"]


def test_readings_and_replies_are_kept_for_each_point(run):
    result = run(DSI, "run startup; repeat 3; sweep level 00 to FF step 7F; dcs 51 $level; "
                      "read dcs 52; measure normal; end; end")
    labels = ["level 0x00", "level 0x7F", "level 0xFE"]
    assert (result["verdict"], outcomes(result)) == ("pass", "ppp")
    assert [point["values"] for point in result["sweeps"][0]["points"]] == [[0], [127], [254]]
    assert [(reply["label"], reply["bytes"], reply["count"]) for reply in result["replies"]] == [
        (label, label[-2:], 3) for label in labels]
    assert [(m["label"], m["count"]) for m in result["measurements"]
            if (m["rail"], m["quantity"]) == ("IOVCC", "current")] == [(each, 3) for each in labels]


def test_a_failed_reading_does_not_end_a_sweep_but_does_end_the_loop_around_it(run):
    result = run(DSI, "run startup; repeat 5; sweep t 1ms to 3ms step 1ms; wait $t; "
                      "measure normal; end; end", faults=["current:IOVCC:normal=60mA"])
    assert (result["verdict"], outcomes(result)) == ("fail", "fff")
    assert {m["count"] for m in result["measurements"]} == {1}


def test_a_wrong_reply_ends_a_sweep_unless_it_is_to_keep_going(run):
    steps = "run startup; sweep level 01 to 04; dcs 51 $level; read dcs 52 expect 01 mask 01; end"
    result = run(DSI, steps)
    assert (result["verdict"], outcomes(result)) == ("fail", "pf..")
    assert "(at level 0x02)" in result["reason"] and "--keep-going" in result["reason"]
    result = run(DSI, steps, "--keep-going")
    assert (result["verdict"], outcomes(result), counts(result)) == ("fail", "pfpf", (4, 2))
    assert [f["label"] for f in result["cycles"]["failures"]] == ["level 0x02", "level 0x04"]
    assert result["reason"].startswith("2 of 4 points failed")


def test_a_point_at_which_nothing_was_judged_is_no_pass(run):
    assert outcomes(run(DSI, "run startup; sweep a 0 to 1; dcs 51 $a; read dcs 52; end")) == "--"
    result = run(PANEL, "run startup; off BACKLIGHT; sweep v 1.7V to 1.9V step 0.1V; "
                        "volt IOVCC $v; measure normal; end")
    assert outcomes(result) == "-p-"
    assert any("unjudged at 2 points" in warning for warning in result["warnings"])


def test_sweeps_by_hand_each_get_their_own_points(station, cli):
    station("--virtual")
    cli("do", DSI, "run startup", status=0)
    for _ in range(2):
        cli("do", DSI, "sweep a 01 to 02", "dcs 51 $a", "read dcs 52 expect $a", "end", status=0)
    cli("off", status=0)
    result = json.loads(cli("report", "1", "--format", "json", status=0).stdout)
    assert [outcomes(result, sweep) for sweep in (0, 1)] == ["pp", "pp"]
    assert [reply["point"] for reply in result["replies"]] == [1, 2, 3, 4]


def test_every_value_is_checked_before_the_run(cli):
    done = cli("--virtual", "run", SPI,
               sequence("run startup; sweep v 3V to 4V step 0.1V; volt VCI $v; end"), status=2)
    assert re.search(r"t\.seq:3: 3\.7 V on VCI.*absolute maximum.*at v 3\.7 V",
                     done.stdout + done.stderr)


def test_nested_sweeps_map_the_edge(run):
    result = run(SPI, "sweep v 3.3V to 2.5V step 0.8V; volt VCI $v; "
                      "sweep t 4ms to 12ms step 4ms; on VCI; wait $t; set RESET high; wait 120ms; "
                      "dcs 11; wait 120ms; read dcs 0A expect 10 mask 10; run shutdown; end; end",
                 "--keep-going", faults=["least-voltage:VCI=2.7V", "least-reset=6ms"])
    assert [[axis["name"] for axis in s["axes"]] for s in result["sweeps"]] == [["v"], ["v", "t"]]
    assert (outcomes(result), counts(result)) == ("fppfff", (6, 4))


def test_a_fresh_start_brings_back_what_the_steps_before_the_loop_had_set(run):
    result = run(DSI, "run startup; dcs 53 2C; sweep a 01 to 02; dcs 55 $a; sweep b 01 to 03; "
                      "read dcs 54 expect 2C; read dcs 56 expect $a; dcs 51 $b; dcs 53 00; "
                      "read dcs 52 expect 01 mask 01; dcs 53 2C; end; end", "--keep-going")
    assert outcomes(result) == "pfppfp" and len(times_of("on IOVCC")) == 3


def test_a_resume_sequence_does_not_lose_a_swept_register(run):
    result = run(DSI, "run startup; sweep a 01 to 02; dcs 55 $a; repeat 2 resume startup; "
                      "read dcs 56 expect $a; read dcs 0A expect 00; end; end", "--keep-going")
    assert counts(result) == (4, 4)
    assert all("0A" in failure["reason"] for failure in result["cycles"]["failures"])


def test_a_repeat_in_a_sweep_gives_each_point_its_rate(run):
    result = run(DSI, "sweep v 3.4V to 3.2V step 0.2V; volt VCC $v; repeat 3; run readings; end; "
                      "end", "--keep-going", faults=["least-voltage:VCC=3.25V"])
    assert [(p["tried"], p["failed"]) for p in result["sweeps"][0]["points"]] == [(3, 0), (3, 3)]


def test_a_failure_between_the_sweeps_of_a_loop_is_counted_too(run):
    result = run(DSI, "repeat 2; run startup; read dcs 0A expect 00; sweep a 0 to 1; dcs 51 $a; "
                      "measure normal; end; run shutdown; end", "--keep-going")
    assert (result["verdict"], outcomes(result), counts(result)) == ("fail", "..", (2, 2))


@pytest.mark.parametrize("panel, rail", [(PANEL, "IOVCC"), (LVDS, "VDD")])
def test_blank_starts_are_counted_and_each_is_followed_by_the_time_off(run, panel, rail):
    result = run(panel, "power-cycle", "--keep-going", "--set", "cycles=40", "--set", "off_time=3s",
                 faults=["blank=20%"])
    cycles = result["cycles"]
    assert result["verdict"] == "fail" and not result["resumable"]
    assert cycles["tried"] == len(times_of(f"on {rail}")) == 40
    assert 0 < cycles["failed"] == len(cycles["failures"]) < 20
    assert cycles["low"] < cycles["rate"] == cycles["failed"] / 40 < cycles["high"]
    rests = zip(times_of(f"off {rail}"), times_of(f"on {rail}")[1:])
    assert min(on - off for off, on in rests) > 2.99


def test_with_no_failure_it_passes_and_bounds_the_rate(run):
    result = run(PANEL, "power-cycle", "--keep-going", "--set", "cycles=20")
    assert (result["verdict"], counts(result)) == ("pass", (20, 0))
    assert result["cycles"]["high"] == pytest.approx(0.1684, abs=1e-4)


def test_the_list_of_failed_cycles_is_bounded_and_their_count_is_not(run):
    result = run(LVDS, "power-cycle", "--keep-going", "--set", "cycles=120", faults=["blank=100%"])
    assert counts(result) == (120, 120) and len(result["cycles"]["failures"]) == 100


def test_a_failed_reading_ends_its_cycle_and_a_timed_loop_keeps_its_pace(run):
    result = run(DSI, "run startup; repeat for 5min every 1min; measure normal; dcs 51 77; end",
                 "--keep-going", faults=["current:IOVCC:normal=60mA"])
    assert counts(result) == (5, 5) and "IOVCC" in result["cycles"]["failures"][4]["reason"]
    assert not [event for _, event in wire() if event.endswith("51 77")]


def test_a_short_ends_it(run):
    result = run(PANEL, "power-cycle", "--keep-going", faults=["short:VSP@10s"])
    tried, failed = counts(result)
    assert (result["verdict"], failed, result["resumable"]) == ("fail", 1, False)
    assert tried == len(times_of("on IOVCC")) < 10 and "short" in result["reason"]


def test_a_fault_of_the_bench_is_no_failure_of_the_panel(run):
    result = run(PANEL, "power-cycle", "--keep-going", faults=["unplug:psu1@10s"])
    tried, failed = counts(result)
    assert (result["verdict"], failed, result["resumable"]) == ("error", 0, True)
    assert 0 < tried < 10


def test_it_reconnects_between_failed_cycles_and_counts_each_once(run):
    result = run(PANEL, "power-cycle", "--keep-going", "--set", "cycles=12",
                 faults=["blank=100%", "unplug:psu1@10s+3s"])
    assert counts(result) == (12, 12) and len(result["gaps"]) == 1


def test_a_no_fails_its_cycle_and_status_shows_the_count(station, cli):
    rpc = station("--virtual").connect()
    steps = sequence('run startup; sweep a 1 to 3; pattern gray $a; ask "Even?"; end')
    cli("run", DSI, steps, "--keep-going", "--detach", status=0)
    for tried, (failed, answer) in enumerate([(0, True), (0, False), (1, True)]):
        def asking():
            slot = rpc.call("status")["slots"][0]
            return slot["state"] == "asking" and slot["cycles"]["tried"] == tried and slot
        slot = wait_for(asking)
        assert (slot["sweep"], slot["cycles"]["failed"]) == (f"a {tried + 1}", failed)
        rpc.call("answer", slot=1, yes=answer)
    wait_for(lambda: rpc.call("status")["slots"][0]["verdict"] == "fail")
    assert outcomes(json.loads(cli("report", "1", "--format", "json").stdout)) == "pfp"


def test_a_loop_that_cannot_start_afresh_is_refused_beforehand(cli):
    steps = sequence("run startup; repeat 3 resume power-on; measure normal; end")
    done = cli("--virtual", "run", PANEL, steps, "--keep-going", status=2)
    assert "resume sequence" in done.stdout + done.stderr


def kill_when(station, cli, condition, *arguments, faults=()):
    """Starts a run in real time, kills its daemon at that status, and resumes it with no fault."""
    daemon = station("--virtual", "--real-time", *[w for f in faults for w in ("--fault", f)])
    cli("run", *arguments, "--detach", status=0)
    rpc = daemon.connect()
    wait_for(lambda: condition(rpc.call("status")["slots"][0]))
    daemon.stop(signal.SIGKILL)
    station("--virtual", "--wire-log", "wire.log")
    return cli.json("resume", "1")


def test_a_crash_on_the_way_down_loses_no_failure_and_counts_none_twice(station, cli):
    shutil.copytree(DSI, "slow")
    with open("slow/display-off.seq", "a") as steps:
        steps.write("wait 1h\n")
    result = kill_when(station, cli, lambda slot: slot["state"] == "stopping", "./slow",
                       "power-cycle", "--keep-going", "--set", "cycles=5", faults=["blank=100%"])
    assert (result["verdict"], counts(result)) == ("fail", (5, 1))
    assert len(times_of("on IOVCC")) == 4


def test_a_resumed_loop_has_its_gray_level_its_led_current_and_its_pulses(station, cli):
    def resumed(panel, settings):
        steps = sequence(f"run startup; {settings}; repeat 2 every 1h resume startup; "
                         "measure normal; end")
        daemon = station(*bench_for(panel), "--real-time")
        rpc = daemon.connect()
        number = cli.json("run", panel, steps, "--detach")["runs"][0]["run"]
        wait_for(lambda: rpc.call("status")["slots"][0]["readings"])
        daemon.stop()
        daemon = station(*bench_for(panel), "--wire-log", "wire.log")
        result = cli.json("resume", number)
        daemon.stop()
        assert result["gaps"] and min(m["count"] for m in result["measurements"]) >= 2
        return " ".join(m["conditions"] for m in result["measurements"])

    conditions = resumed(DSI, "pattern gray 40; current LED 10mA")
    assert "gray 40" in conditions and "10 mA" in conditions
    assert "30 %" in resumed(LVDS, "pwm LED_PWM 1kHz 30%")
    assert times_of("pwm LED_PWM 1 kHz 30 %")


def test_a_resumed_loop_has_its_image(cli):
    Path("ramp.png").write_bytes(png([bytes(range(240))] * 320))
    steps = sequence("pattern image ramp.png; run startup; repeat 2 every 1min resume startup; "
                     "read dcs 0A expect 9C; measure normal; end")

    def frames(*arguments):
        result = cli.json("--virtual", "--wire-log", "wire.log", *arguments)
        return result, {event for _, event in wire() if event.startswith("frame")}

    first, shown = frames("--fault", "unplug:psu1@30s", "run", SPI, steps)
    Path("ramp.png").unlink()
    second, again = frames("resume", "1")
    assert first["verdict"] == "error" and second["verdict"] == "pass"
    assert len(shown) == 1 and again == shown


def test_a_cold_start_is_cold_and_cold_operating_starts_warm(run):
    faults = ["least-temperature=-15C"]
    result = run(PANEL, "cold-start", "--keep-going", "--set", "cycles=3",
                 "--set", "duration=10min", "--set", "recovery=1min", faults=faults)
    assert counts(result) == (3, 3)
    starts = times_of("on IOVCC")
    assert len(starts) == 5 and min(b - a for a, b in zip(starts[:3], starts[1:4])) > 600
    assert run(PANEL, "cold-operating", "--set", "duration=10min", "--set", "recovery=1min",
               faults=faults)["verdict"] == "pass"


@pytest.mark.parametrize("panel", ["ili9341", "st7701s", "ili9881c"])
def test_sleep_cycle_serves_any_dcs_panel(run, panel):
    result = run(SOURCE / "examples" / panel, "sleep-cycle", "--set", "cycles=2")
    assert result["verdict"] == "pass" and len(times_of("on LED")) == 3
    assert {m["count"] for m in result["measurements"] if m["state"] == "sleep"} == {2}


def test_sleep_cycle_is_refused_with_no_command_link(cli):
    done = cli(*bench_for(LVDS), "run", LVDS, "sleep-cycle", status=2)
    assert "no DSI or SPI link" in done.stderr
