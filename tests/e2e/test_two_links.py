"""A panel with two LVDS links and a PWM input, on a bench with an adapter for it."""

import json
import shutil
from pathlib import Path

import pytest

from conftest import SOURCE
from stations import Wire


def on_bench(cli, *command, links=2, status):
    fixture = json.loads((SOURCE / "examples/six-panels.json").read_text())
    fixture["slots"][0]["adapters"]["g133han01"]["lvds_links"] = links
    Path("bench.json").write_text(json.dumps(fixture))
    return cli("--virtual", "--fixture", "./bench.json", *command, status=status).stdout


@pytest.fixture
def panel():
    return Path(shutil.copytree(SOURCE / "examples/g133han01", "g133han01")).resolve()


def test_it_qualifies_behind_a_serializer_that_splits_the_pixels(cli, panel):
    on_bench(cli, "--wire-log", "wire", "run", panel, "qualify", status=0)
    events = Wire("wire").events()
    assert "video on" in events and "pwm LED_PWM 1 kHz 50 %" in events
    assert not [event for event in events if event.startswith("violation")]


def test_one_link_is_refused_and_the_part_is_named(cli, panel):
    assert "THC63LVD827" in on_bench(cli, "check", panel, links=1, status=2)


@pytest.mark.parametrize("file, old, new, cause", [
    ("panel.json", '"clock": "141.2MHz"', '"clock": "148.5MHz"', "at most 144 MHz"),
    ("panel.json", '"front": 58', '"front": 59', "must all be even"),
    ("display-on.seq", "1kHz 100%", "20kHz 0.25%", "has steps of 0.17 %"),
])
def test_what_the_fpga_cannot_make_is_refused(cli, panel, file, old, new, cause):
    (panel / file).write_text((panel / file).read_text().replace(old, new))
    assert cause in on_bench(cli, "check", panel, "qualify", status=2)
