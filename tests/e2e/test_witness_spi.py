"""pyftdi, spidev for Python, spi-tools and i2c-tools against the emulated SPI panels.

The functions that are no tests run under the simulator.
"""

import random
import subprocess
import time
import zlib
from pathlib import Path

from test_witness_host import held_high, output_of, refusal
from witness import EXAMPLES, Sim

DC, RESET, GATE = 0x20, 0x40, 0x80
GPIO_GATE, GPIO_RESET = 17, 23


def bench(fixture, panel, *options):
    return Sim("--wire-log", "wire.log", *options, fixture=fixture, panel=EXAMPLES / panel)


def events(*kinds):
    lines = [line.split(maxsplit=1)[1] for line in Path("wire.log").read_text().splitlines()]
    return [line for line in lines if line.startswith(("violation", *kinds))]


def nine_bit(code, *parameters):
    """The words' bits, filled up to whole bytes, and how many bits that has added."""
    bits = f"0{code:08b}" + "".join(f"1{byte:08b}" for byte in parameters)
    spare = -len(bits) % 8
    return (int(bits, 2) << spare).to_bytes((len(bits) + spare) // 8, "big"), spare


def power_up_by_ftdi(hertz):
    from pyftdi.spi import SpiController
    spi = SpiController()
    spi.configure("ftdi://ftdi:232h:PB-SPI/1")
    panel, pins = spi.get_port(cs=0, freq=hertz, mode=0), spi.get_gpio()
    pins.set_direction(DC | RESET | GATE, DC | RESET | GATE)
    for levels in (GATE, GATE | RESET):
        pins.write(levels)
        pins.read(with_output=True)
        time.sleep(0.02)
    return panel, pins


def noise():
    return random.Random(1).randbytes(240 * 320 * 3)


def show_noise():
    panel, pins = power_up_by_ftdi(10e6)

    def command(code, parameters=b""):
        pins.write(GATE | RESET)
        panel.write([code])
        pins.write(GATE | RESET | DC)
        for at in range(0, len(parameters), 0x4000):
            panel.write(parameters[at:at + 0x4000])

    command(0x3A, b"\x77")
    command(0x11)
    command(0x29)
    command(0x2C, noise())
    pins.write(GATE | RESET)
    panel.set_frequency(1e6)
    return {"mode": panel.exchange([0x0A], 1).hex(),
            "identity": int.from_bytes(panel.exchange([0x04], 4), "big") >> 7 & 0xFFFFFF,
            "its bytes": b"".join(panel.exchange([code], 1) for code in b"\xDA\xDB\xDC").hex()}


def test_pyftdi_fills_the_frame_memory_of_a_four_wire_panel():
    seen = bench("spi-ftdi.json", "ili9341").python(show_noise)
    assert seen["mode"] == "9c"
    assert seen["identity"] == int(seen["its bytes"], 16) != 0
    mean = sum(noise()) / len(noise()) / 255
    assert events("spi", "frame")[:6] == [
        "spi 3A 77", "spi 11", "spi 29", "spi 2C ...",
        f"frame 240x320 mean {mean:.3f} crc {zlib.crc32(noise()):08X}", "spi 0A reads 9C"]
    assert not events()


def set_vcom():
    panel, _ = power_up_by_ftdi(1e6)
    for command in ([0xFF, 0x77, 0x01, 0x00, 0x00, 0x11], [0xB1, 0x40, 0x5A]):
        words, spare = nine_bit(*command)
        panel.write(words, droptail=spare)
    words, spare = nine_bit(0xB1)
    panel.write(words, stop=False, droptail=spare)
    return panel.read(2, start=False).hex()


def test_pyftdi_writes_and_reads_a_three_wire_panel_bit_by_bit():
    assert bench("spi-ftdi.json", "st7701s").python(set_vcom) == "405a"
    assert events("spi") == ["spi FF 77 01 00 00 11", "spi B1 40 5A", "spi B1 reads 40 5A"]


def set_the_bias():
    from pyftdi.i2c import I2cController
    i2c = I2cController()
    i2c.configure("ftdi://ftdi:232h:PB-I2C/1")
    seen = {"unpowered": i2c.poll(0x3E, write=True)}
    power_up_by_ftdi(1e6)
    if not i2c.poll(0x3E, write=True):
        return seen
    bias = i2c.get_port(0x3E)
    bias.write_to(0x00, [0x0F, 0x0A])
    return {**seen, "VNEG": bias.read_from(0x01, 1).hex()}


def test_pyftdi_sets_the_bias_chip_once_that_has_power():
    assert bench("spi-ftdi.json", "ili9341").python(set_the_bias) == {
        "unpowered": False, "VNEG": "0a"}
    assert events("i2c") == ["i2c 3E 00 0F 0A", "i2c 3E 01", "i2c 3E reads 0A"]
    faulty = bench("spi-ftdi.json", "ili9341", "--fault", "no-ack:3E")
    assert faulty.python(set_the_bias) == {"unpowered": False}


def wake_by_spidev():
    import spidev
    panel = spidev.SpiDev(0, 1)
    panel.max_speed_hz = 1_000_000
    with held_high(GPIO_GATE, GPIO_RESET):
        for command in ([0x36, 0x48], [0x11], [0x29]):
            panel.xfer2(list(nine_bit(*command)[0]))
        reply = panel.xfer2([*nine_bit(0x0A)[0], 0])
    return {"mode": int.from_bytes(bytes(reply), "big") >> 7 & 0xFF,
            "nine bits": refusal(setattr, panel, "bits_per_word", 9)}


def test_spidev_for_python_packs_nine_bit_words_into_bytes():
    assert bench("spi-host.json", "st7701s").python(wake_by_spidev) == {
        "mode": 0x9C, "nine bits": "EINVAL"}
    assert events("spi") == ["spi 36 48", "spi 11", "spi 29", "spi 0A reads 9C"]


def pipe(frame, *settings):
    with held_high(GPIO_GATE, GPIO_RESET):
        output_of("spi-config -d /dev/spidev0.1 -s 1000000 " + " ".join(settings))
        size = len(frame) // 2
        return subprocess.check_output(f"spi-pipe -d /dev/spidev0.1 -b {size} -n 1".split(),
                                       input=bytes.fromhex(frame)).hex()


def test_spi_tools_read_a_four_wire_panel():
    assert bench("spi-host.json", "ili9341").python(pipe, "0c00") == "0066"


def test_spi_tools_send_words_of_nine_bits_where_the_controller_has_them():
    sim = bench("spi-host.json", "st7701s", "--fault", "quirk:spi:nine-bits")
    sim.python(pipe, "36004801", "-b", "9")
    assert events("spi") == ["spi 36 48"]


def set_by_i2c_tools():
    with held_high(GPIO_GATE):
        output_of("i2cset -y 3 0x3E 0 0x0F")
        return output_of("i2cget -y 3 0x3E 0").strip()


def test_i2c_tools_set_the_bias_chip():
    assert bench("spi-host.json", "ili9341").python(set_by_i2c_tools) == "0x0f"
