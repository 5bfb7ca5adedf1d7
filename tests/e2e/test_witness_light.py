"""pyserial against the light meters on their serial ports.

The functions that are no tests run under the simulator.
"""

import json
import os
import struct
from pathlib import Path

import pytest
import serial
from conftest import PATIENCE
from serial.tools.list_ports import comports
from witness import Sim


def with_meter(model, resource):
    """The probe lies on a panel that is off, in a room's light of 100 cd/m2."""
    sim = Sim("--fault", "room-light=100")
    bench = json.loads(Path("bench.json").read_text())
    bench["instruments"]["light"] = {"model": model, "resource": resource}
    Path("bench.json").write_text(json.dumps(bench))
    return sim


def open_ca410(path, baud=38400, timeout=PATIENCE):
    return serial.Serial(path, baud, serial.SEVENBITS, serial.PARITY_EVEN, serial.STOPBITS_TWO,
                         rtscts=True, timeout=timeout)


def ask(port, command):
    port.write(command.encode() + b"\r")
    return port.read_until(b"\r").decode().strip()


def use_ca410():
    found, = [port.device for port in comports() if (port.vid, port.pid) == (0x132B, 0x210D)]
    with open_ca410(found, 9600, 0.3) as port:
        too_slow = ask(port, "IDO,0,1")
    with open_ca410(found) as port:
        identity = ask(port, "IDO,0,1")
    with open_ca410("/dev/ca410") as port:
        replies = [ask(port, command) for command in ("MES,1", "ZRC", "LUS,1", "MES,2")]
    return {"found": found, "link": os.path.realpath("/dev/ca410"), "too_slow": too_slow,
            "identity": identity, "replies": replies}


def test_pyserial_finds_the_ca410_and_reads_light():
    seen = with_meter("ca410", "ASRL/dev/ca410::INSTR").python(use_ca410)
    assert seen["found"] == seen["link"] == "/dev/ttyACM0"
    assert seen["too_slow"] == ""
    assert seen["identity"].startswith("OK00,CA-410,") and "VIRTUAL" in seen["identity"]
    assert seen["replies"][:3] == ["ER10", "OK00", "OK00"]
    fields = seen["replies"][3].split(",")
    assert len(fields) == 11
    assert float(fields[5]) == pytest.approx(100, rel=0.015)


def use_klein():
    with serial.Serial("/dev/ttyUSB0", 9600, timeout=PATIENCE) as port:
        port.write(b"P0\r")
        identity = port.read(21).decode()
        port.write(b"N5\r")
        mantissa, exponent = struct.unpack(">5xHb7x", port.read(15))
    return identity, mantissa * 2.0 ** (exponent - 16)


def test_pyserial_reads_light_with_the_klein():
    identity, luminance = with_meter("spotread", "ASRL/dev/ttyUSB0::INSTR").python(use_klein)
    assert identity.startswith("P0K-10-A VIRTUAL") and identity.endswith("<0>")
    assert luminance == pytest.approx(100, rel=0.02)


def test_a_light_meter_with_its_own_usb_protocol_is_refused():
    done = with_meter("spotread", "USB::0x0765::0x5020::*::INSTR").run("true", status=2)
    assert "light: a light meter is emulated only on a serial port" in done.stderr
