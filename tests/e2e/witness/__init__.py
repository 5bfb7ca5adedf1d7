"""Runs other people's programs under panelbench-sim, on the fixtures in this folder."""

import inspect
import json
import socket
import subprocess
import textwrap
from pathlib import Path

from conftest import PATIENCE

HERE = Path(__file__).parent
EXAMPLES = HERE.parents[2] / "examples"
LOAD = HERE.parents[1] / "support/load"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Sim:
    """Its fixture has TCP ports of its own, in `ports`, so that tests can run side by side.

    Each further keyword names an instrument, and gives the keys to change in it.
    """

    def __init__(self, *options, fixture="bench.json", panel=LOAD, **changes):
        bench = json.loads((HERE / fixture).read_text())
        self.ports = {}
        for name, instrument in bench["instruments"].items():
            if instrument.get("resource", "").startswith("TCPIP"):
                self.ports[name] = free_port()
                instrument["resource"] = f"TCPIP::127.0.0.1::{self.ports[name]}::SOCKET"
            instrument.update(changes.get(name, {}))
        Path("bench.json").write_text(json.dumps(bench))
        self.prefix = ["panelbench-sim", "--panel", str(panel), "--fixture", "./bench.json",
                       *options, "--"]

    def run(self, *command, status=0):
        done = subprocess.run([*self.prefix, *command], stdin=subprocess.DEVNULL, text=True,
                              capture_output=True, timeout=PATIENCE)
        assert done.returncode == status, f"{done.stdout}\n{done.stderr}"
        return done

    def shell(self, script):
        """Gives the output of a script that stops at its first failure."""
        return self.run("sh", "-ec", textwrap.dedent(script)).stdout

    def python(self, function, *arguments):
        """Calls a module-level function of a test under the simulator, and gives its result."""
        code = (f"import json, sys; sys.path.insert(0, {str(HERE.parent)!r}); "
                f"import {inspect.getmodule(function).__name__} as test; "
                f"print(json.dumps(test.{function.__name__}(*{arguments!r})))")
        return json.loads(self.run("/usr/bin/python3", "-c", code).stdout)
