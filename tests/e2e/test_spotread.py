"""spotread's confinement, shown by harmless stand-ins; and the real program on an emulated K-10.

The real one opens whatever it finds in /dev. So every daemon here runs inside `Room`, an outer
sandbox with a /dev of its own, and a fault in the confinement cannot expose the machine's.
"""

import json
import os
import re
import select
import shutil
import signal
import socket
import struct
import subprocess
import tty
from pathlib import Path

import pytest
from conftest import BUILD, PANEL, PATIENCE, SOURCE, wait_for
from stations import HAS_SIM, SANITIZED
from test_station_units import DAEMON, allowed_calls, assert_trace_is_allowed, settings

BWRAP = shutil.which("bwrap")
OUTER = [BWRAP, "--unshare-user", "--unshare-net", "--die-with-parent", "--bind", "/", "/",
         "--dev", "/dev", "--dir", "/dev/bus/usb/001"]
pytestmark = pytest.mark.skipif(
    not BWRAP or subprocess.run([*OUTER, "true"]).returncode != 0,
    reason="bubblewrap cannot make a sandbox here")

needs_sim = pytest.mark.skipif(not HAS_SIM, reason="built without panelbench-sim")
needs_argyll = pytest.mark.skipif(not shutil.which("spotread"), reason="argyll is not installed")

YES = "yes\n" * 9
PRELUDE = """#!/usr/bin/python3 -uI
import json, os, signal, socket, sys, time
meter = open("/dev/ttyUSB0", "wb", buffering=0) if os.path.exists("/dev/ttyUSB0") else None
def tell(what):
    meter.write(json.dumps(what).encode() + b"\\n")
def serve(serial="VIRTUAL01"):
    print(f" Model: 'K-10A'\\n Serial number: '{serial}'")
    while input("Hit ESC or Q to exit, any other key to take a reading: ") != "q":
        print("\\n Result is XYZ: 95.0 100.0 108.0, Yxy: 100.0 0.31 0.33")
"""
LOOK_AROUND = """
def works(action):
    try:
        action()
        return True
    except OSError:
        return False
tell({
    "arguments": sys.argv[1:],
    "dev": sorted(os.path.join(top, name) for top, folders, files in os.walk("/dev")
                  for name in folders + files),
    "top": os.listdir("/"),
    "descriptors": [fd for fd in range(1024) if works(lambda: os.fstat(fd))
                    and fd != meter.fileno()],
    "environment": sorted(os.environ),
    "networks": [name for _, name in socket.if_nameindex()],
    "pid": os.getpid(),
    "terminal": works(lambda: os.tcgetpgrp(0)),
    "may_remount": os.system("mount -o remount,rw,bind /usr 2>/dev/null") == 0,
    "writable": [top for top in ("/", "/usr", "/dev", "/run", sys.argv[0], "/run/correction.ccmx",
                                 "/home", "/home/.local/share/ArgyllCMS")
                 if os.access(top, os.W_OK)],
    "files": [open(name).read() for name in ("/run/correction.ccmx",
                                             "/home/.local/share/ArgyllCMS/led.ccss")],
})
serve()
"""
# It leaves a process behind that holds the meter, in a session of its own.
STUBBORN = """
for ignored in signal.SIGTERM, signal.SIGHUP, signal.SIGPIPE:
    signal.signal(ignored, signal.SIG_IGN)
if os.fork() == 0:
    os.setsid()
    time.sleep(600)
tell("started")
"""


class Terminal:
    """A pseudo-terminal, of which the test holds the instrument's end."""

    def __init__(self):
        self.master, slave = os.openpty()
        tty.setraw(slave)
        self.path = os.ttyname(slave)
        os.close(slave)
        os.set_blocking(self.master, False)

    def heard(self):
        try:
            return os.read(self.master, 65536)
        except OSError:
            return b""

    def is_open(self):
        poll = select.poll()
        poll.register(self.master, select.POLLHUP)
        return not poll.poll(0)


class Room:
    """Has a supply at /dev/ttyUSB0, where spotread would look first, and a meter at ttyUSB1."""

    def __init__(self):
        self.supply, self.meter = Terminal(), Terminal()
        self.walls = [*OUTER, "--dev-bind", self.supply.path, "/dev/ttyUSB0",
                      "--dev-bind", self.meter.path, "/dev/ttyUSB1"]
        self.fit()

    def fit(self, resource="ASRL/dev/ttyUSB1::INSTR", others=None, **chosen):
        meter = {"model": "spotread", "resource": resource, "optional": True, "settings": chosen}
        instruments = {"light": meter, **(others or {})}
        Path("bench.json").write_text(json.dumps(
            {"format": 1, "name": "bench", "instruments": instruments, "slots": [{}]}))

    def install(self, text, name="spotread"):
        Path("bin", name).write_text(text)
        Path("bin", name).chmod(0o755)

    def run(self, *command, input="", **options):
        return subprocess.run([*self.walls, *map(str, command)], text=True, capture_output=True,
                              input=input, timeout=PATIENCE, **options)

    def doctor(self, *under, **options):
        """Gives whether the meter could be opened, and what was said of that."""
        done = self.run(*under, "panelbench", "--json", "--fixture", "bench.json", "doctor",
                        **options)
        assert done.stdout, done.stderr
        check = next(it for it in json.loads(done.stdout)["checks"] if it["instrument"] == "light")
        assert check["skipped"] == ("is it plugged in?" in check["detail"]), check
        return check["ok"] and not check["skipped"], check["detail"]


@pytest.fixture
def room(sandbox, monkeypatch):
    Path("bin").mkdir()
    monkeypatch.setenv("PATH", str(Path("bin").resolve()), prepend=os.pathsep)
    monkeypatch.delenv("XDG_DATA_HOME", raising=False)
    room = Room()
    yield room
    assert room.supply.heard() == b"" and not room.meter.is_open()
    os.close(room.supply.master)
    os.close(room.meter.master)


def test_it_sees_its_meter_and_nothing_else(room):
    data = Path("home/.local/share/ArgyllCMS")
    data.mkdir(parents=True)
    (data / "led.ccss").write_text("spectra")
    Path("a b.ccmx").write_text("matrix")
    room.fit(display_type="n", correction=str(Path("a b.ccmx").resolve()))
    room.install(PRELUDE + LOOK_AROUND)
    ok, detail = room.doctor("sh", "-c", 'exec "$@" 7</dev/ttyUSB0', "sh")
    assert ok and "K-10A, serial VIRTUAL01" in detail, detail
    seen = json.loads(room.meter.heard())
    assert set(seen.pop("top")) - {"bin", "lib", "lib64", "etc"} == {"dev", "home", "run", "usr"}
    assert set(seen.pop("environment")) - {"PWD", "LC_CTYPE", "SHLVL", "_"} == {
        "ARGYLL_NOT_INTERACTIVE", "HOME", "PATH"}
    assert seen == {
        "arguments": "-v -e -x -c 1 -y n -X /run/correction.ccmx".split(),
        "dev": ["/dev/bus", "/dev/bus/usb", "/dev/bus/usb/001", "/dev/null", "/dev/ttyUSB0",
                "/dev/urandom"],
        "descriptors": [0, 1, 2], "networks": ["lo"], "pid": 2, "terminal": False,
        "may_remount": False, "writable": ["/home"], "files": ["matrix", "spectra"]}


@pytest.mark.parametrize("ending, words", [
    ("time.sleep(600)", "spotread did not answer in 2 s"),
    ("print('Spot read stopped')", "spotread has ended: 'Spot read stopped'"),
    ("while True: print('tcgetattr failed')", "spotread prints without end"),
    ("serve(); time.sleep(600)", "K-10A"),
])
def test_nothing_of_it_is_left_however_it_behaves(room, ending, words):
    room.fit(timeout="2s" if "2 s" in words else "50s")
    room.install(PRELUDE + STUBBORN + ending)
    ok, detail = room.doctor()
    assert ok == (words == "K-10A") and words in detail, detail
    assert b"started" in room.meter.heard() and not room.meter.is_open()


def test_it_dies_with_a_daemon_that_is_killed(room, spawn, cli):
    room.fit(timeout="50s")
    room.install(PRELUDE + STUBBORN + "time.sleep(600)")
    path = os.environ["PANELBENCH_SOCKET"]
    # The shell keeps the outer sandbox up.
    outer = spawn(*room.walls, "sh", "-c", '"$@"; exec sleep 600', "sh",
                  "panelbenchd", "--fixture", "bench.json", "--socket", path)
    with socket.socket(socket.AF_UNIX) as probe:
        wait_for(lambda: probe.connect_ex(path) == 0, "the daemon to listen")
        daemon, _, _ = struct.unpack("3i", probe.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED,
                                                            12))
    cli.start("doctor")
    wait_for(room.meter.heard, "the stand-in to start")
    os.kill(daemon, signal.SIGKILL)
    wait_for(lambda: not room.meter.is_open(), "the stand-in to die")
    assert outer.poll() is None


@pytest.mark.parametrize("bwrap, words", [
    ("#!/bin/sh\necho 'bwrap: No permissions' >&2; exit 1", "(bwrap: No permissions); allow user"),
    ("#!/bin/sh\nexit 0", "cannot be confined (bwrap gave no reason)"),
    ("no program", "cannot be confined (bwrap: Exec format error)"),
    (None, "no bwrap to confine it; install bubblewrap"),
])
def test_it_is_not_run_unless_it_can_be_confined(room, bwrap, words):
    room.install(f"#!/bin/sh\necho started >/dev/ttyUSB0; : >{Path('started').resolve()}")
    if bwrap:
        room.install(bwrap, "bwrap")
    ok, detail = room.doctor(env={**os.environ, "PATH": f"{Path('bin').resolve()}:{BUILD}"})
    assert not ok and "spotread is not run" in detail and words in detail, detail
    assert not Path("started").exists() and not room.meter.heard()


@pytest.mark.parametrize("device, words", [
    ("/dev/bus", "is not a serial port"), ("/dev/zero", "is not a serial port"),
    ("/dev/ptmx", "is not a serial port"), ("/dev/ttyUSB9", "is it plugged in?")])
def test_only_a_serial_port_is_handed_to_it(room, device, words):
    room.fit(f"ASRL{device}::INSTR")
    room.install(PRELUDE + "serve()")
    ok, detail = room.doctor()
    assert not ok and device in detail and words in detail, detail


def test_a_port_that_is_in_use_is_not_handed_to_it(room):
    room.fit("ASRL/dev/ttyUSB0::INSTR")
    room.install(PRELUDE + "tell('started')")
    # The shell takes no lock.
    holder = ["sh", "-c", 'exec 7</dev/ttyUSB0; ("$@" 7<&-); exit', "sh"]
    assert re.search(r"ttyUSB0: left alone, since process \d+ has it", room.doctor(*holder)[1])


def test_the_port_of_another_instrument_is_not_handed_to_it(room):
    Path("link").symlink_to("/dev/ttyUSB1")
    room.fit(others={"psu": {"model": "ka3005p", "resource": f"ASRL{Path.cwd()}/link::INSTR"}})
    room.install(PRELUDE + "tell('started')")
    ok, detail = room.doctor()
    assert not ok and "/dev/ttyUSB1 is the port of psu" in detail, detail
    assert b"started" not in room.meter.heard()


@needs_sim
def test_on_usb_it_sees_one_node_and_no_serial_port(room):
    """Any USB device will do for the stand-in. Its node is the one whose descriptor it reads."""
    room.fit("USB::0x2A8D::0x0101::*::INSTR")
    room.install(PRELUDE + """
nodes = [os.path.join(top, name) for top, _, names in os.walk("/dev") for name in names]
(node,) = set(nodes) - {"/dev/null", "/dev/urandom"}
serve(node + " " + open(node, "rb").read(12)[8:].hex())
""")
    ok, detail = room.doctor("panelbench-sim", "--panel", PANEL, "--")
    assert ok and "/dev/bus/usb/001/001 8d2a0101" in detail, detail


def optical_run():
    """The arguments of a short `optical`, on the reference bench with the room's meter."""
    fixture = json.loads((SOURCE / "fixtures/reference.json").read_text())
    fixture["instruments"]["light"] = {"model": "spotread", "resource": "ASRL/dev/ttyUSB1::INSTR"}
    del fixture["instruments"]["chamber"], fixture["chamber"]
    Path("bench.json").write_text(json.dumps(fixture))
    shutil.copytree(SOURCE / "sequences" / PANEL, PANEL)
    panel = json.loads(Path(PANEL, "panel.json").read_text())
    panel["limits"] = [it for it in panel["limits"]
                       if "state" in it or it["quantity"] in ("luminance", "contrast")]
    panel["optical"]["warm_up"] = "100ms"
    Path(PANEL, "panel.json").write_text(json.dumps(panel))
    return ["--json", "--fixture", "bench.json", "run", f"./{PANEL}", "optical"]


def light_of(result):
    return {it["quantity"]: it for it in result["measurements"] if it["state"] == "optical"}


@needs_sim
@needs_argyll
def test_the_real_one_reads_a_panel_through_an_emulated_k10(room):
    done = room.run("panelbench-sim", "--panel", PANEL, "--fixture", "bench.json",
                    "--fault", "luminance=400", "--", "panelbench", *optical_run(), input=YES)
    result = json.loads(done.stdout)
    light = light_of(result)
    assert light["luminance"]["value"] == pytest.approx(400, rel=0.05), result["reason"]
    assert light["contrast"]["verdict"] == "inconclusive" and result["verdict"] == "inconclusive"
    assert result["virtual"]


@pytest.mark.parametrize("fault, verdict, words", [
    ("quirk:light:needs-cap", "inconclusive", "contrast"),
    ("overload:light", "error", "Top over range"),
    ("mute:light", "error", "spotread"),
    ("hang:light", "error", "did not answer in 30 s"),
    ("crash:light", "error", "ended"),
])
def test_a_run_on_the_emulated_dialogue(room, fault, verdict, words):
    done = room.run("panelbench", "--virtual", "--fault", fault, *optical_run(), input=YES)
    result = json.loads(done.stdout)
    assert result["verdict"] == verdict and words in result["reason"], result["reason"]


@pytest.mark.skipif(SANITIZED, reason="a sanitizer makes system calls of its own")
def test_the_drop_in_allows_what_confining_takes(room):
    unit = (SOURCE / "systemd" / f"{DAEMON}.in").read_text().replace("@bindir@", str(BUILD))
    Path("plain").write_text(unit)
    Path(DAEMON).write_text(unit + (SOURCE / "systemd/spotread.conf").read_text())
    shutil.copy(SOURCE / "systemd/panelbenchd.socket", ".")
    verdict = subprocess.run(["systemd-analyze", "verify", "--man=no", f"./{DAEMON}"], text=True,
                             stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    assert (verdict.returncode, verdict.stdout) == (0, "")

    room.install(PRELUDE + "serve()")
    assert room.doctor("strace", "--follow-forks", "--output=trace")[0]
    trace = Path("trace").read_text()
    assert_trace_is_allowed(DAEMON, trace)
    assert "pivot_root(" in trace and "pivot_root" not in allowed_calls("plain")
    last = {key: values[-1] for key, values in settings(DAEMON).items()}
    spaces = {name.lower() for name in re.findall(r"CLONE_NEW([A-Z]+)", trace)}
    assert spaces == set(last["RestrictNamespaces"].replace("mnt", "ns").split())
    assert "/proc/sys/" not in trace or last["ProcSubset"] == "all"
    assert "openat2(" not in trace or last["RestrictSUIDSGID"] == "no"
