"""What befalls a station in real time. Order and least gaps are asserted, and lateness never."""

import csv
import json
import os
import signal
import subprocess
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from conftest import PANEL, PATIENCE, SOURCE, wait_for
from stations import HAS_SIM, Simulator, Wire


def burn_in(rpc, duration="1h", interval="500ms"):
    """Returns when the panel is lit and the loop is past its first cycle."""
    rpc.call("run", panel=PANEL, sequence="burn-in",
             set={"duration": duration, "interval": interval})
    await_cycle(rpc, 2)


def await_cycle(rpc, cycle):
    def is_there():
        slot = rpc.call("status")["slots"][0]
        assert not slot["verdict"], rpc.until("finished")["result"]["reason"]
        return (slot["cycle"] or 0) >= cycle

    wait_for(is_there, f"cycle {cycle}")


def readings(cli, *where):
    table = cli(*where, "report", "1", "--format", "csv", status=0).stdout
    return list(csv.DictReader(table.splitlines()))


@pytest.fixture
def sim(spawn, request):
    return Simulator(spawn, *getattr(request, "param", ()))


@pytest.fixture
def serve(sim, station):
    return lambda *options: station("--fixture", sim.fixture, *options, env=sim.env)


@pytest.mark.skipif(not HAS_SIM, reason="built without panelbench-sim")
def test_qualify_passes_through_the_real_libraries_and_is_marked_virtual():
    result = json.loads(subprocess.check_output(
        ["panelbench-sim", "--panel", PANEL, "--wire-log", "wire.log", "--",
         "panelbench", "--json", "--fixture", "reference", "run", PANEL, "qualify"],
        stdin=subprocess.DEVNULL, timeout=PATIENCE))
    assert (result["verdict"], result["virtual"]) == ("pass", True)
    events = Wire("wire.log").events()
    assert events[-1] == "off IOVCC" and "violation" not in " ".join(events)


def test_scan_finds_the_fixtures_instruments_and_doctor_proves_them(cli, sim):
    wired = json.loads(sim.fixture.read_text())["instruments"]
    nearby = {entry["model"] for entry in wired.values()
              if entry.get("resource", "").startswith(("USB", "FTDI", "GPIO", "ASRL/dev/ca410"))}
    assert {entry["model"] for entry in cli.json("scan", env=sim.env)["instruments"]} == nearby
    report = cli.json("--fixture", sim.fixture, "doctor", env=sim.env, status=0)
    assert report["virtual"] and {check["instrument"] for check in report["checks"]} == set(wired)


@pytest.mark.parametrize("aftermath", ["make-safe", "next start"])
def test_a_killed_daemon_leaves_the_panel_to_the_dead_man(cli, sim, serve, aftermath):
    daemon = serve()
    burn_in(daemon.connect())
    daemon.stop(signal.SIGKILL)
    sim.wire.await_off()
    sim.wire.assert_off_in_order()
    assert sim.outputs_on()

    if aftermath == "make-safe":
        assert sim.panelbenchd("--make-safe").returncode == 0
    else:
        assert serve().stop() == 0
    assert not sim.outputs_on()
    sim.wire.assert_off_in_order()
    result = cli.json("report", "1")
    assert (result["verdict"], result["crashed"], result["resumable"]) == ("aborted", True, True)


def test_make_safe_need_not_wait_for_the_dead_man_and_the_run_still_resumes(sim, serve):
    daemon = serve()
    burn_in(daemon.connect())
    daemon.stop(signal.SIGKILL)
    assert sim.panelbenchd("--make-safe").returncode == 0
    sim.wire.assert_off_in_order()

    rpc = serve("--resume").connect()
    rpc.call("watch")
    wait_for(lambda: sim.wire.events().count("on BACKLIGHT") == 2, "the panel to be lit again")
    await_cycle(rpc, 4)
    rpc.call("abort")
    result = rpc.until("finished")["result"]
    assert result["run"] == 1 and len(result["gaps"]) == 1
    sim.wire.assert_off_in_order(times=2)


def test_a_frozen_daemon_leaves_the_panel_to_the_dead_man_and_off_when_thawed(cli, sim, serve):
    daemon = serve()
    rpc = daemon.connect()
    burn_in(rpc)
    daemon.process.send_signal(signal.SIGSTOP)
    sim.wire.await_off()
    sim.wire.assert_off_in_order()
    seen = sim.wire.events()

    daemon.process.send_signal(signal.SIGCONT)
    result = rpc.until("finished")["result"]
    assert (result["verdict"], result["resumable"]) == ("error", True)
    assert "dead-man" in result["reason"]
    assert daemon.stop() == 0
    assert sim.wire.events() == seen and not sim.outputs_on()


def test_a_daemon_frozen_in_the_power_on_does_not_finish_it_when_thawed(sim, serve):
    daemon = serve()
    rpc = daemon.connect()
    rpc.call("run", panel=PANEL, sequence="burn-in")
    wait_for(lambda: "on IOVCC" in sim.wire.events(), "the first rail")
    daemon.process.send_signal(signal.SIGSTOP)
    sim.wire.await_off()
    seen = sim.wire.events()

    daemon.process.send_signal(signal.SIGCONT)
    assert "dead-man" in rpc.until("finished")["result"]["reason"]
    assert sim.wire.events() == seen and "violation" not in " ".join(seen)


def test_a_stopped_daemon_shuts_down_in_order_and_resumes_only_if_set_up_to(cli, sim, serve):
    daemon = serve()
    burn_in(daemon.connect(), duration="8s")
    assert daemon.stop() == 0
    sim.wire.assert_off_in_order()
    assert "dsi 05 10" in sim.wire.events() and not sim.outputs_on()

    daemon = serve()
    stopped = cli.json("report", "1")
    assert (stopped["verdict"], stopped["resumable"]) == ("aborted", True)
    assert daemon.stop() == 0

    serve("--resume")
    wait_for(lambda: cli.json("status")["slots"][0]["verdict"], "the resumed run's end")
    result = cli.json("report", "1")
    assert result["verdict"] == "pass" and result["duration"] >= 8
    (gap,) = result["gaps"]
    assert "stopped" in gap["reason"] and gap["length"] > 0
    sim.wire.assert_off_in_order(times=2)


def test_a_second_daemon_cannot_take_the_fixture(cli, sim, serve):
    rpc = serve().connect()
    burn_in(rpc)
    for second in (sim.panelbenchd("--socket", "other.sock", "--state-dir", "other"),
                   sim.panelbenchd("--make-safe"),
                   cli("--fixture", sim.fixture, "run", PANEL, "qualify", env=sim.env)):
        assert second.returncode == 3 and "is in use" in second.stderr
    await_cycle(rpc, rpc.call("status")["slots"][0]["cycle"] + 2)
    assert "off BACKLIGHT" not in sim.wire.events()


@pytest.mark.parametrize("sim", [("--fault", f"unplug:{name}@5s+1s") for name in ("psu1", "board")],
                         ids=["supply", "fpga"], indirect=True)
def test_an_instrument_that_returns_at_a_new_address_is_reconnected(cli, sim):
    def addresses():
        return subprocess.check_output(["lsusb"], env=sim.env, text=True)

    before = addresses()
    result = cli.json("--fixture", sim.fixture, "run", PANEL, "burn-in", "--set", "duration=6s",
                      "--set", "interval=500ms", env=sim.env, status=0)
    assert addresses() != before
    assert len(result["gaps"]) == 1 and result["duration"] >= 6
    sim.wire.assert_off_in_order(times=2)


def test_a_full_disk_stops_the_run_in_order_with_a_clear_error(cli, station):
    Path("state").mkdir()
    on_a_small_disk = ["unshare", "--map-root-user", "--mount", "sh", "-c",
                       'mount -t tmpfs -o size=2m small state && exec "$@"', "sh"]
    if subprocess.run([*on_a_small_disk, "true"]).returncode:
        pytest.skip("no user namespace to mount a small disk in")
    station("--virtual", "--state-dir", "state", "--wire-log", "wire.log", under=on_a_small_disk)
    result = cli.json("run", PANEL, "burn-in", "--set", "duration=5000h", status=3)
    assert result["verdict"] == "error" and "full" in result["reason"]
    Wire("wire.log").assert_off_in_order()
    assert cli.json("report", "1")["reason"] == result["reason"]


def test_a_crash_loses_at_most_the_last_second_of_readings(cli, station):
    # Outside a loop, every reading is notified.
    text = "run startup\n" + "measure normal\n" * 500
    daemon = station("--virtual", "--real-time")
    rpc = daemon.connect()
    rpc.call("run", panel=PANEL, sequence={"name": "many.seq", "text": text})
    heard = [rpc.until("reading")["time"]]
    while heard[-1] < heard[0] + 3:
        heard.append(rpc.until("reading")["time"])
    daemon.stop(signal.SIGKILL)
    assert len(readings(cli)) >= len([time for time in heard if time < heard[-1] - 1])


@pytest.mark.parametrize("days", [30, -30])
def test_a_jump_of_the_wall_clock_changes_no_duration(cli, station, days):
    subprocess.run(["cc", "-shared", "-fPIC", f"-DJUMP_SECONDS={days * 86400}", "-o", "clock.so",
                    SOURCE / "tests/e2e/wall_clock.c"], check=True)
    sanitizer = "verify_asan_link_order=0:" + os.environ.get("ASAN_OPTIONS", "")
    daemon = station("--virtual", "--real-time",
                     env={**os.environ, "LD_PRELOAD": "./clock.so", "ASAN_OPTIONS": sanitizer})
    rpc = daemon.connect()
    burn_in(rpc, duration="6s")
    Path("jump").touch()

    result = rpc.until("finished")["result"]
    started, ended = (datetime.fromisoformat(result[date]) for date in ("started", "ended"))
    assert round((ended - started) / timedelta(days=1)) == days
    assert result["verdict"] == "pass" and 6 <= result["duration"] < 2 * PATIENCE
    times = [float(row["time"]) for row in readings(cli)]
    assert min(times) > 0 and 6 < max(times) < 2 * PATIENCE
