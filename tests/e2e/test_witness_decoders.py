"""sigrok's protocol decoders read the SPI pins of whole runs, as the virtual bench dumps them."""

import json
import re
import shutil
import subprocess
import zlib
from pathlib import Path

import pytest
from conftest import PATIENCE
from witness import EXAMPLES, HERE

DIRECT, PI = EXAMPLES / "spi-bench.json", EXAMPLES / "spi-pi.json"
# White, yellow, cyan, green, magenta, red, blue and black, in 16 bits and in 24.
BARS = "FFFF FFE0 07FF 07E0 F81F F800 001F 0000"
TRUE_BARS = "FFFFFF FFFF00 00FFFF 00FF00 FF00FF FF0000 0000FF 000000"


def run(panel, sequence, fixture, *options, log="pins.vcd"):
    done = subprocess.run(["panelbench", "--virtual", "--fixture", str(fixture), *options,
                           "--wire-log", log, "run", str(panel), sequence],
                          stdin=subprocess.DEVNULL, text=True, capture_output=True,
                          timeout=PATIENCE)
    assert done.returncode == 0, done.stdout + done.stderr


def decode(*arguments):
    return subprocess.run(["sigrok-cli", "-i", "pins.vcd", "-I", "vcd:compress=100", *arguments],
                          check=True, text=True, capture_output=True, timeout=PATIENCE).stdout


def selections(mosi, miso, bits):
    """For each time that CS was low and the clock ran, the words on each of the two pins."""
    text = decode("-P", f"spi:clk=SCL:cs=CS:mosi={mosi}:miso={miso}:wordsize={bits}",
                  "-A", "spi=mosi-transfer:miso-transfer")
    words = [[int(word, 16) for word in line.split()[1:]] for line in text.splitlines()]
    return [(first, second) for second, first in zip(words[::2], words[1::2]) if first]


def commands(words):
    """Groups pairs of D/C and a byte."""
    found = []
    for parameter, byte in words:
        if not parameter:
            found.append(bytearray())
        found[-1].append(byte)
    return found


def table_of(panel):
    rows = re.findall(r"^dcs ([^#\n]+)", (EXAMPLES / panel / "init.seq").read_text(), re.M)
    assert len(rows) >= 4
    return [bytes.fromhex(row) for row in rows]


def row_of(bars):
    return b"".join(bytes.fromhex(colour) * 30 for colour in bars.split())


def test_four_wire_run_has_the_table_and_the_colour_bars():
    """sigrok takes half a minute for a frame. This has 16 rows, which at 1 MHz are two pieces."""
    description = shutil.copytree(EXAMPLES / "ili9341", Path("ili9341")) / "panel.json"
    panel = json.loads(description.read_text())
    panel["link"].update(size=[240, 16], clock="1MHz")
    description.write_text(json.dumps(panel))
    run("./ili9341", "qualify", DIRECT)
    sent = commands((dc, byte) for data, dcs in selections("SDI", "DC", 8)
                    for byte, dc in zip(data, dcs))
    table = table_of("ili9341")
    assert sent[:len(table)] == table
    assert sent[len(table):][:3] == [bytes.fromhex("2A 0000 00EF"), bytes.fromhex("2B 0000 000F"),
                                     b"\x2C" + row_of(BARS) * 16]
    assert sent[-2:] == [b"\x28", b"\x10"]


@pytest.mark.parametrize("fixture", [DIRECT, PI, "reference"], ids=["direct", "spidev", "shared"])
def test_whole_frame_has_the_digest_of_the_colour_bars(fixture):
    run(EXAMPLES / "ili9341", "qualify", fixture, log="wire.log")
    log = Path("wire.log").read_text()
    assert set(re.findall("(?:frame|violation) .*", log)) == {
        f"frame 240x320 mean 0.500 crc {zlib.crc32(row_of(TRUE_BARS) * 320):08X}"}


def test_st7735_decoder_names_the_commands():
    Path("wake.seq").write_text("run power-on\nrun init\nread dcs 0A\n")
    run(EXAMPLES / "ili9341", "./wake.seq", PI)
    named = decode("-P", "st7735:clk=SCL:cs=CS:mosi=SDI:dc=DC", "-A", "st7735=description")
    assert re.findall(r"^\S+ (\w+)", named, re.M)[:4] == ["COLMOD", "MADCTL", "SLPOUT", "DISPON"]


@pytest.mark.parametrize("fixture", [DIRECT, PI], ids=["ftdi", "spidev"])
def test_four_wire_replies_come_with_and_without_a_dummy_clock(fixture):
    Path("ask.seq").write_text("run power-on\ndcs 36 48\nread dcs 0B expect 48\n"
                               "read dcs 04 expect 12 34 56\n")
    run(EXAMPLES / "ili9341", "./ask.seq", fixture, "--fault", "register:04=12,34,56")
    seen = selections("SDI", "SDO", 8)
    assert {answer[1] for asked, answer in seen if asked[0] == 0x0B} == {0x48}
    bits = ["".join(map(str, answer)) for asked, answer in selections("SDI", "SDO", 1)
            if asked[:8] == [0, 0, 0, 0, 0, 1, 0, 0]]
    assert {int(reply[9:33], 2) for reply in bits} == {0x123456}


def test_three_wire_run_has_the_table_and_the_reply():
    run(EXAMPLES / "st7701s", "qualify", "reference")
    sent = commands(divmod(word, 256) for words, _ in selections("SDI", "SDO", 9) for word in words)
    table = table_of("st7701s")
    assert sent[:len(table)] == table
    assert sent[-2:] == [b"\x28", b"\x10"]
    # A read is a word of nine bits, and then eight on the same pin.
    reads = {words[0] for words, _ in selections("SDI", "SDO", 17) if words[0] >> 8 == 0x0A}
    assert reads == {0x0A9C}


@pytest.mark.parametrize("quirks", [[], ["--fault", "quirk:spi:nine-bits"]],
                         ids=["packed", "whole"])
def test_three_wire_table_comes_through_a_spidev(quirks):
    Path("table.seq").write_text("run power-on\nrun init\nread dcs 0A expect 9C\n")
    run(EXAMPLES / "st7701s", "./table.seq", HERE / "spi-host.json", *quirks)
    sent = commands(divmod(word, 256) for words, _ in selections("SDI", "SDO", 9) for word in words)
    table = table_of("st7701s")
    assert [command for command in sent if command != b"\0"][:len(table)] == table
    assert (sent[0] == b"\0") == (not quirks)
