"""A light meter in `scan`, `doctor`, `off` and the I/O log."""

import json
import subprocess
from pathlib import Path

import pytest

from conftest import PATIENCE, SOURCE
from stations import HAS_SIM

ONE_RAIL = SOURCE / "examples/one-rail"
PORT = "ASRL/dev/ca410::INSTR"
VIRTUAL = ("--virtual", "--fixture", "./lit.json")


def write_fixture(**light):
    fixture = json.loads((SOURCE / "examples/one-supply.json").read_text())
    fixture["instruments"]["light"] = {"model": "ca410", "resource": PORT, **light}
    Path("lit.json").write_text(json.dumps(fixture))


def light_checks(result):
    return {it["check"]: it for it in result["checks"] if it["instrument"] == "light"}


def exchanges():
    return [json.loads(line) for line in Path("io.log").read_text().splitlines()]


def test_doctor_takes_a_reading_and_its_log_is_replayed(cli):
    write_fixture()
    logged = cli.json(*VIRTUAL, "--fault", "error:light=31", "--io-log", "io.log", "doctor",
                      status=3)
    assert "CA-410" in light_checks(logged)["identity"]["detail"]
    assert "ER31" in light_checks(logged)["luminance"]["detail"]
    assert cli.json(*VIRTUAL, "--replay", "io.log", "doctor")["checks"] == logged["checks"]
    assert light_checks(cli.json(*VIRTUAL, "doctor", status=0))["luminance"]["ok"]


@pytest.mark.parametrize("optional, fault, status", [
    (True, "unplug", 0), (False, "unplug", 3), (True, "mute", 3)])
def test_doctor_skips_only_a_meter_that_is_optional_and_absent(cli, optional, fault, status):
    write_fixture(optional=optional)
    result = cli.json(*VIRTUAL, "--fault", f"{fault}:light", "doctor", status=status)
    assert light_checks(result)["identity"]["skipped"] == (status == 0)


def test_switching_off_never_waits_for_a_light_meter(cli):
    write_fixture()
    cli(*VIRTUAL, "--fault", "mute:light", "--io-log", "io.log", "off", status=0)
    assert {it["port"] for it in exchanges()} == {"USB::0x1AB1::0x0E11::*::INSTR"}


@pytest.mark.skipif(not HAS_SIM, reason="built without panelbench-sim")
def test_scan_drafts_a_ca410_and_sends_it_only_its_own_commands():
    write_fixture()
    done = subprocess.run(
        ["panelbench-sim", "--panel", ONE_RAIL, "--fixture", "./lit.json", "--",
         "panelbench", "--io-log", "io.log", "scan", "-o", "-"],
        stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    meter = json.loads(done.stdout)["instruments"]["light1"]
    assert meter["model"] == "ca410" and "/dev/serial/by-id/" in meter["resource"]
    sent = {it["ask"][1] for it in exchanges()
            if it["port"] == meter["resource"] and it["ask"][0] == "write"}
    assert sent == {"COM,1\r", "IDO,0,1\r", "COM,0\r"}


def test_doctor_says_that_optical_asks_the_operator_and_what_it_lacks(cli):
    fixture = json.loads((SOURCE / "fixtures/reference.json").read_text())

    def optical():
        Path("lit.json").write_text(json.dumps(fixture))
        [panel] = cli.json(*VIRTUAL, "doctor", "mi1500ht")["panels"]
        return next(it for it in panel["sequences"] if it["name"] == "optical"), panel["lacks"]

    sequence, _ = optical()
    assert sequence["runs"] and sequence["operator"]
    del fixture["instruments"]["light"]
    fixture["slots"][0].pop("light_meter", None)
    sequence, lacks = optical()
    assert any("light meter" in lack for lack in sequence["lacks"] + lacks)


def test_slots_that_lack_a_light_meter_alike_share_an_entry(cli):
    [panel] = cli.json("--virtual", "--fixture", "rack", "doctor", "lh500wf1-sd02")["panels"]
    assert panel["slots"] == list(range(1, 11))
