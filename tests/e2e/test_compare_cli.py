"""What the command line shows of replies and labels, and of two runs side by side."""

import re
import shutil
import struct
import zlib
from pathlib import Path

import pytest
from conftest import SOURCE

SPI_PANEL = SOURCE / "examples/ili9341"
GAMMA = list(range(0x10, 0x2E))


def hex_of(values, separator=" "):
    return separator.join(f"{value:02X}" for value in values)


@pytest.fixture
def dump(cli):
    Path("dump.seq").write_text(f"run startup\ndcs E0 {hex_of(GAMMA)}\nread dcs 0C\n"
                                f"read dcs E0 length {len(GAMMA)}\nmeasure normal\n")
    return lambda *options: cli("--virtual", "run", SPI_PANEL, "dump.seq", *options, status=0)


def above_carets(text):
    """What stands above each pair of carets."""
    lines = text.splitlines()
    return [above[mark.start():mark.end()] for above, line in zip(lines, lines[1:])
            for mark in re.finditer(r"\^\^", line)]


def test_a_long_reply_is_printed_whole(dump):
    printed = dump().stdout
    assert re.search(r"^dcs 0C +55$", printed, re.M)
    rows = re.findall(r"^(?:dcs E0)? +(\d+)  ([0-9A-F ]+)$", printed, re.M)
    assert rows[-2:] == [(str(first), hex_of(GAMMA[first:first + 16])) for first in (0, 16)]


def test_equal_panels_compare_as_the_same(cli, dump):
    dump("--serial", "GOLD")
    dump("--serial", "A2")
    text = cli("compare", 1, "last", status=0).stdout
    assert "serial GOLD" in text and "serial A2" in text
    assert re.search(r"^SAME \(virtual\) .* 0 of \d readings and 0 of 2 replies$", text, re.M)
    assert not re.search(r"^[!?<>]|\^", text, re.M)


@pytest.mark.parametrize("offset", [0, 23, 29])
def test_carets_stand_under_the_one_byte_that_differs(cli, dump, offset):
    other = GAMMA[:offset] + [0xEE] + GAMMA[offset + 1:]
    dump()
    dump("--fault", f"register:E0={hex_of(other, ',')}")
    text = cli("compare", 1, 2, status=1).stdout
    assert above_carets(text) == [f"{GAMMA[offset]:02X}", "EE"]
    marked, = re.findall(r"^!.*", text, re.M)
    assert "dcs E0" in marked and marked.endswith(f"byte {offset}")
    assert "dcs 0C" in text and "dcs 0C" not in cli("compare", 1, 2, "--quiet", status=1).stdout
    assert cli.json("compare", 1, 2, status=1)["differences"] == 1


def test_a_current_and_a_read_of_one_run_only_are_marked(cli, dump):
    dump()
    with open("dump.seq", "a") as file:
        file.write("read dcs 0B\n")
    dump("--fault", "current:VCI:normal=20mA")
    text = cli("compare", 1, 2, status=1).stdout
    assert re.search(r"^! +VCI current +normal .* \+\d[\d.]* mA +±", text, re.M)
    assert re.search(r"^> +dcs 0B +- +48 +only in run 2$", text, re.M)
    assert re.search(r"^< +dcs 0B +48 +- +only in run 2$", cli("compare", 2, 1).stdout, re.M)


def test_runs_with_nothing_to_compare_are_not_called_the_same(cli):
    for _ in range(2):
        cli("--virtual", "do", SPI_PANEL, "on VCI")
    assert cli("compare", 1, 2, status=4).stdout.splitlines()[-1].startswith("INCONCLUSIVE")


def test_runs_are_found_by_serial_lot_and_panel(cli, dump):
    dump("--serial", "A1", "--lot", "W14")
    dump("--serial", "A2", "--lot", "W14")
    cli("--virtual", "do", "mi1500ht", "wait 1ms", "--serial", "A1", "--lot", "W15")

    def listed(*filters):
        return [line.split()[0] for line in cli("runs", *filters, status=0).stdout.splitlines()[1:]]

    assert listed("--lot", "W14") == listed("--panel", "ili9341") == ["1", "2"]
    assert listed("--serial", "A1") == ["1", "3"]
    assert listed("--serial", "A1", "--lot", "W14", "--last", 1) == ["1"]
    assert re.search(r"A1 +W15", cli("runs").stdout)
    assert "No stored run matches" in cli("runs", "--lot", "W1", status=0).stderr


def test_check_lists_every_fault_of_a_panel(cli):
    shutil.copytree(SPI_PANEL, "mine")
    path = Path("mine/panel.json")
    path.write_text(path.read_text().replace('"100mA"', '"100mV"').replace('"10MHz"', '"fast"'))
    done = cli("check", "mine", status=2)
    first, second, count = done.stderr.splitlines()
    assert re.match(r"mine/panel.json: rails.VCI.* \(line \d+\)$", first) and "link.clock" in second
    assert "panel.json has 2 faults" in count and done.stdout == ""
    assert cli.json("check", "mine", status=2) == {"ok": False, "faults": [first, second]}


def write_white_png(path, width=240, height=320):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))

    path.parent.mkdir(exist_ok=True)
    path.write_bytes(b"\x89PNG\r\n\x1a\n"
                     + chunk(b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
                     + chunk(b"IDAT" + zlib.compress((b"\0" + b"\xff" * width) * height))
                     + chunk(b"IEND"))


@pytest.mark.parametrize("command, typed", [
    (["run", SPI_PANEL, "own/show.seq"], ""),
    (["run", SPI_PANEL, "set.seq", "--set", "picture=own/white.png"], ""),
    (["do", SPI_PANEL, "run", "startup", "pattern", "image", "my white.png"], ""),
    (["shell", SPI_PANEL, "--lot", "W14"], "run startup\npattern image own/white.png\nsave a\n"),
])
def test_a_picture_travels_to_a_station_that_cannot_see_it(cli, station, command, typed):
    Path("far").mkdir()
    station("--virtual", "--wire-log", Path("wire.log").resolve(), cwd="far")
    write_white_png(Path("own/white.png"))
    write_white_png(Path("my white.png"))
    Path("own/show.seq").write_text("run startup\npattern image white.png\n")
    Path("set.seq").write_text("param picture none.png\nrun startup\npattern image $picture\n")
    cli(*command, input=typed, status=0)
    cli("off", status=0)
    assert "frame 240x320 mean 1.000" in Path("wire.log").read_text()


def test_the_shell_takes_a_sweep_at_its_end(cli):
    typed = "run startup\nsweep level 10 to 30 step 10\ndcs 51 $level\nread dcs 52\nend\n"
    assert cli("--virtual", "shell", SPI_PANEL, input=typed, status=0).stdout.split() == [
        "10", "20", "30"]
