"""Flicker and response time on the virtual bench, with the photodiode as the only sensor."""

import json
from pathlib import Path

import pytest
from conftest import PANEL, SOURCE


@pytest.fixture
def run(cli):
    fixture = json.loads((SOURCE / "fixtures/reference.json").read_text())
    del fixture["instruments"]["light"], fixture["slots"][0]["light_meter"]
    Path("bench.json").write_text(json.dumps(fixture))

    def play(panel, steps, *faults):
        Path("own.seq").write_text("\n".join(["run startup", *steps, "run shutdown", ""]))
        options = [word for fault in faults for word in ("--fault", fault)]
        return cli.json("--virtual", "--fixture", "bench.json", *options, "run", panel, "./own.seq",
                        input="y\n" * 9)

    return play


def measured(result, quantity):
    found = [m for m in result["measurements"] if m["quantity"] == quantity]
    assert found, result["reason"]
    return found[0]


@pytest.mark.parametrize("percent, verdict", [(5, "pass"), (20, "inconclusive"), (30, "fail")])
def test_flicker(run, percent, verdict):
    result = run(PANEL, ["wait 10min", "measure flicker"], f"flicker={percent}%", "room-light=20")
    flicker = measured(result, "flicker")
    assert abs(flicker["value"] - percent) <= flicker["uncertainty"]
    assert result["verdict"] == verdict
    assert measured(result, "flicker-jeita")["value"] < 0


@pytest.mark.parametrize("each_way, verdict", [(15, "pass"), (17.5, "inconclusive"), (120, "fail")])
def test_response_time(run, each_way, verdict):
    result = run("dem640480l", ["wait 15min", "measure response-time"],
                 f"response-time={each_way}ms")
    both = measured(result, "response-time")
    assert abs(both["value"] - 2 * each_way / 1000) <= both["uncertainty"]
    assert result["verdict"] == verdict


@pytest.mark.parametrize("quantity, faults, reason", [
    ("flicker", ["probe-off", "room-light=200"], "sees no light"),
    ("response-time", ["probe-off", "room-light=200"], "sees no light"),
    ("flicker", ["luminance=20000", "flicker=40%"], "may be saturated"),
    ("response-time", ["luminance=2000"], "may be saturated"),
    ("response-time", ["response-time=700ms"], "has not settled"),
])
def test_what_cannot_be_read_is_no_pass(run, quantity, faults, reason):
    result = run(PANEL, ["wait 10min", f"measure {quantity}"], *faults)
    assert result["verdict"] == ("error" if "saturated" in reason else "inconclusive")
    assert reason in result["reason"]
    assert all(m["value"] is None for m in result["measurements"] if m["quantity"] == quantity)


def test_the_scope_goes_back_to_its_rail(run):
    result = run("mi1500ht", ["measure turn-on", "wait 30min", "measure response-time",
                              "measure ripple"], "ripple:VDD=30mV")
    ripple = measured(result, "ripple")
    assert abs(ripple["value"] - 0.03) <= ripple["uncertainty"]
    assert result["verdict"] == "pass"
