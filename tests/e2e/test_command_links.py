"""Whole runs over each command link: the drivers against the emulators."""

import json
import random
import re
import shutil
import zlib
from pathlib import Path

import pytest
from conftest import SOURCE
from pictures import RGB, png

WIDTH, HEIGHT = 37, 53
SPI_4, SPI_3 = {"interface": "spi-4wire"}, {"interface": "spi-3wire"}
DSI = {"lanes": 2, "rate": "500Mbit/s", "mode": "command"}
FTDI = {"bus": "usb", "select": 3, "replies": "miso"}
SPIDEV = {"bus": "spidev", "replies": "miso", "level": "VCI"}
SHARED = {"replies": "shared"}
# The panel's link, the adapter's SPI, and what the virtual bench is told.
LINKS = {
    "ftdi-4": (SPI_4, FTDI | {"dc": "usb.5"}, []),
    "ftdi-4-shared": (SPI_4, FTDI | SHARED | {"dc": "usb.5"}, []),
    "ftdi-3": (SPI_3, FTDI | SHARED, []),
    "beside-fpga": (SPI_3, FTDI | {"bus": "board", "select": 8, "level": "VCI"}, []),
    "spidev-4": (SPI_4, SPIDEV | {"dc": "gpio.24"}, []),
    "spidev-packed": (SPI_3, SPIDEV | SHARED, []),
    "spidev-words": (SPI_3, SPIDEV, ["--fault", "quirk:spidev:nine-bits"]),
    "dsi": (DSI, None, []),
}


class Bench:
    """The example ILI9341 with another link, on a fixture that is wired for it."""

    def __init__(self, cli, name, **link):
        self.cli = cli
        panel_link, spi, self.options = LINKS[name]
        shutil.copytree(SOURCE / "examples/ili9341", "ili9341")
        panel = json.loads(Path("ili9341/panel.json").read_text())
        panel["link"] = panel_link | {"size": [WIDTH, HEIGHT], "assumed": "A test."} | link
        Path("ili9341/panel.json").write_text(json.dumps(panel))

        fixture = json.loads((SOURCE / "examples/spi-bench.json").read_text())
        slot = fixture["slots"][0]
        adapter = slot["adapters"]["ili9341"]
        fixture["instruments"] |= {
            "gpio": {"model": "gpiochip", "resource": "GPIO::gpiochip0"},
            "spidev": {"model": "spidev", "resource": "SPI::/dev/spidev0.0"},
            "i2c": {"model": "i2c-dev", "resource": "I2C::/dev/i2c-1"},
            "board": {"model": "ft2232h", "resource": "FTDI::0x0403::0x6010::*::A"},
            "fpga": {"model": "ice40-hx8k", "bus": "board", "select": 4},
        }
        adapter |= {"spi": spi, "i2c": {"bus": "i2c"}}
        if name == "beside-fpga":
            slot["fpga"] = "fpga"
            adapter["rails"]["VCI"]["gate"] = "fpga.0"
            adapter["rails"]["LED"]["gate"] = "fpga.1"
        if name == "dsi":
            del adapter["spi"]
            slot["bridge"] = "bridge"
            fixture["instruments"]["bridge"] = {"model": "ssd2828", "bus": "usb", "select": 3,
                                                "reset": "usb.7", "reference": "24MHz"}
            on, off = Path("ili9341/power-on.seq"), Path("ili9341/power-off.seq")
            on.write_text(on.read_text() + "link on\n")
            off.write_text("link off\n" + off.read_text())
        Path("fixture.json").write_text(json.dumps(fixture))

    def run(self, steps, *faults):
        """Gives the result; `wire` is then the wire log."""
        Path("ili9341/trial.seq").write_text(f"run startup\n{steps}\nmeasure normal\n")
        told = [word for fault in faults for word in ("--fault", fault)]
        result = self.cli.json("--virtual", "--fixture", "fixture.json", "--wire-log", "wire.log",
                               *self.options, *told, "run", "./ili9341", "trial")
        self.wire = Path("wire.log").read_text()
        assert "violation" not in self.wire.lower()
        assert self.wire.splitlines()[-1].endswith("off VCI")
        return result


def write_noise(path):
    """Writes a PNG of the panel's size, and gives its pixels."""
    rgb = random.Random(13).randbytes(3 * WIDTH * HEIGHT)
    rows = [rgb[3 * WIDTH * y:3 * WIDTH * (y + 1)] for y in range(HEIGHT)]
    Path(path).write_bytes(png(rows, RGB))
    return rgb


@pytest.mark.parametrize("link", LINKS)
def test_an_image_and_a_long_register_arrive_bit_for_bit(cli, link):
    bench = Bench(cli, link)
    rgb = write_noise("ili9341/noise.png")
    gamma = random.Random(1).randbytes(1000).hex(" ").upper()
    result = bench.run(f"dcs 3A 77\npattern image noise.png\ndcs E0 {gamma}\n"
                       f"read dcs E0 expect {gamma}\nread dcs 04 expect 85 85 52\n"
                       "read dcs 0E expect 00", "register:04=85,85,52")
    assert result["verdict"] == "pass", result["reason"]
    assert re.findall(r"frame (\S+) .* crc (\w+)", bench.wire)[-1] == (
        f"{WIDTH}x{HEIGHT}", f"{zlib.crc32(rgb):08X}")


def test_a_table_that_swaps_rows_and_columns_leaves_the_picture_as_it_is(cli):
    bench = Bench(cli, "ftdi-4")
    write_noise("ili9341/noise.png")
    result = bench.run("dcs 36 08\npattern image noise.png\npattern red\n"
                       "dcs 36 28\npattern image noise.png")
    assert result["verdict"] == "pass", result["reason"]
    _, upright, red, swapped = re.findall(r"crc \w+", bench.wire)
    assert upright == swapped != red


@pytest.mark.parametrize("link", ["ftdi-4", "dsi"])
def test_a_picture_lands_on_glass_that_lies_inside_a_larger_memory(cli, link):
    bench = Bench(cli, link, offset=[52, 260])
    rgb = write_noise("ili9341/noise.png")
    beside = "dcs 2A 00 33 00 33\ndcs 2B 01 04 01 04\ndcs 2C FF FF FF"
    result = bench.run(f"dcs 3A 77\npattern image noise.png\n{beside}")
    assert result["verdict"] == "pass", result["reason"]
    assert "2A 00 34 00 58" in bench.wire and "2B 01 04 01 38" in bench.wire
    crc = f"{zlib.crc32(rgb):08X}"
    assert re.findall(r"frame (\S+) .* crc (\w+)", bench.wire)[-2:] == [
        (f"{WIDTH}x{HEIGHT}", crc), ("1x1", crc)]


@pytest.mark.parametrize("link", ["ftdi-4", "spidev-packed"])
def test_a_dummy_clock_is_the_panels_choice_on_its_standard_page(cli, link):
    bench = Bench(cli, link, dummy_clock="D3", pages={"select": "FE", "standard": "00"})
    result = bench.run("dcs D3 00 93 41\nread dcs D3 expect 00 93 41\n"
                       "dcs FE 01\ndcs D3 85\nread dcs D3 expect 85\nread dcs B0 expect 00\n"
                       "read dcs D3 expect 85\ndcs FE 00")
    assert result["verdict"] == "pass", result["reason"]


def test_a_good_panel_in_partial_and_idle_mode_is_not_taken_for_a_loose_pin(cli):
    result = Bench(cli, "ftdi-4").run("dcs 28\ndcs 12\ndcs 39\nread dcs 0A expect F0\n"
                                      "read dcs 0E expect 00\ndcs 38\ndcs 13\ndcs 29")
    assert result["verdict"] == "pass", result["reason"]


def test_an_spi_panel_keeps_its_format_over_a_software_reset(cli):
    result = Bench(cli, "ftdi-4").run("dcs 01\nwait 150ms\nread dcs 0C expect 55\n"
                                      "read dcs 0B expect 48\nrun init")
    assert result["verdict"] == "pass", result["reason"]


def test_only_a_typed_pattern_writes_the_same_frame_again(cli):
    bench = Bench(cli, "ftdi-4")
    bench.run("run inspect\nrun inspect")
    assert bench.wire.count("spi 2C") == 1
    cli("--virtual", "--fixture", "fixture.json", "--wire-log", "typed.log", "do", "./ili9341",
        "run startup", "run inspect", "pattern colorbar", status=0)
    assert Path("typed.log").read_text().count("spi 2C") == 2


@pytest.mark.parametrize("stall", ["1200ms", "2s", "4s"])
def test_a_stall_of_the_ftdi_within_a_frame_leaves_no_pin_high_on_a_dead_panel(cli, stall):
    examples = SOURCE / "examples"
    result = cli.json("--virtual", "--fixture", examples / "spi-bench.json", "--wire-log", "wire",
                      "--fault", f"mute:usb@560ms+{stall}", "run", examples / "ili9341", "qualify")
    wire = Path("wire").read_text()
    assert result["verdict"] == "error" and len(result["upsets"]) == 1
    assert "pixels of 240x320" in wire and "violation" not in wire
    assert wire.index("set RESET low") < wire.index("off VCI")


def test_an_ftdi_that_holds_a_gate_is_not_reset_while_a_supply_is_on(cli):
    fixture = json.loads((SOURCE / "examples/spi-bench.json").read_text())
    fixture["slots"][0]["adapters"]["ili9341"]["rails"]["LED"]["gate"] = "usb.7"
    Path("gated.json").write_text(json.dumps(fixture))
    result = cli.json("--virtual", "--fixture", "./gated.json", "--wire-log", "wire", "--fault",
                      "mute:usb@560ms+2s", "run", SOURCE / "examples/ili9341", "qualify")
    wire = Path("wire").read_text()
    assert result["verdict"] == "error" and result["upsets"]
    assert wire.index("off VCI") < wire.index("set RESET low")


def test_check_warns_of_wires_that_can_feed_an_unpowered_panel(cli):
    Bench(cli, "ftdi-4")
    panel = json.loads(Path("ili9341/panel.json").read_text())
    panel["rules"]["chip"] = {"at": "i2c 3E", "needs": "on VCI", "assumed": "A test."}
    Path("ili9341/panel.json").write_text(json.dumps(panel))
    Path("ili9341/bias.seq").write_text("run startup\ni2c 3E 00 0F\n")
    check = "--fixture", "fixture.json", "check", "./ili9341", "bias"
    warnings = "SPI is wired directly", "the I2C bus stays at 3.3 V while VCI is off"
    assert all(it in cli(*check, status=0).stdout for it in warnings)

    fixture = json.loads(Path("fixture.json").read_text())
    for bus in "spi", "i2c":
        fixture["slots"][0]["adapters"]["ili9341"][bus]["level"] = "VCI"
    Path("fixture.json").write_text(json.dumps(fixture))
    assert not any(it in cli(*check, status=0).stdout for it in warnings)


@pytest.mark.parametrize("link", ["ftdi-4", "spidev-packed"])
@pytest.mark.parametrize("fault, expected, cause", [
    ("sdo:low", "00", "stays low"),
    ("sdo:high", "FF", "stays high"),
    ("sdo:floating", "00 mask 01", "floats"),
    ("sdi:low", "00", "stays low"),
])
def test_a_loose_data_pin_never_gives_the_expected_reply(cli, link, fault, expected, cause):
    result = Bench(cli, link).run(f"read dcs 0E expect {expected}", fault)
    assert result["verdict"] in ("fail", "inconclusive")
    assert cause in result["reason"]


def test_a_frame_that_outlasts_the_dead_man_on_its_bus_does_not_fire_it(cli):
    bench = Bench(cli, "beside-fpga", clock="10kHz")
    result = bench.run("")
    assert result["verdict"] == "pass", result["reason"]
    began, ended = map(int, re.findall(r"^(\d+) (?:spi 2C|frame) ", bench.wire, re.M))
    assert ended - began > 3e6  # microseconds of the virtual clock


def test_an_i2c_write_needs_its_acknowledgement(cli):
    bench = Bench(cli, "ftdi-4")
    assert bench.run("i2c 3E 00 0F")["verdict"] == "pass"
    assert "i2c 3E 00 0F" in bench.wire
    result = bench.run("i2c 3E 00 0F", "no-ack:3E")
    assert result["verdict"] == "inconclusive"
    assert "acknowledges the I2C address 3E" in result["reason"]


@pytest.mark.parametrize("fixture", ["spi-bench.json", "spi-pi.json"])
def test_the_small_benches_qualify_an_spi_panel(cli, fixture):
    examples = SOURCE / "examples"
    cli("--virtual", "--fixture", examples / fixture, "run", examples / "ili9341", "qualify",
        status=0)
