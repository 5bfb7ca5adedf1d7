"""The example panels on adapters of their own, and on wiring that the bench makes up."""

from pathlib import Path

import pytest
from conftest import SOURCE

EXAMPLES = SOURCE / "examples"
MADE_UP = {
    "ams559nk06": None,
    "at070tn92": None,
    "ili9341": "SPI wires",
    "ili9881c": "I2C wires",
    "st7701s": "SPI wires",
}


@pytest.mark.parametrize("panel", [*MADE_UP, "g133han01"])
def test_each_passes_check_and_qualify_on_its_own_adapter(cli, panel):
    fixture = "--fixture", EXAMPLES / "six-panels.json"
    assert "0 errors, 0 warnings" in cli(*fixture, "check", EXAMPLES / panel, status=0).stdout
    done = cli("--virtual", *fixture, "--wire-log", "wire", "run", EXAMPLES / panel, "qualify",
               status=0)
    assert "automatically" not in done.stdout
    assert "violation" not in Path("wire").read_text()


@pytest.mark.parametrize("panel, part", MADE_UP.items())
def test_check_names_the_parts_that_it_makes_up(cli, panel, part):
    text = cli("check", EXAMPLES / panel, status=0).stdout
    assert f"made up: {part}" in text if part else "made up" not in text


def test_the_result_names_them_too(cli):
    result = cli.json("--virtual", "run", EXAMPLES / "ili9341", "qualify")
    assert any("made up: SPI wires" in it for it in result["assumptions"])


def test_a_serializer_with_two_links_is_never_made_up(cli):
    assert "THC63LVD827" in cli("check", EXAMPLES / "g133han01", status=2).stdout
    cli("--virtual", "run", EXAMPLES / "g133han01", "qualify", status=2)


def test_two_links_are_mentioned_where_the_video_is_external(cli):
    done = cli("--fixture", "starter", "check", EXAMPLES / "g133han01", status=0)
    assert "two LVDS links, which your own board has to make" in done.stdout
