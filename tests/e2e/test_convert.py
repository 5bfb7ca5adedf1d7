"""import and export through the programs, with the kernel's own tools as judges."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from conftest import BUILD, PANEL, PATIENCE, SOURCE, wait_for
from stations import SANITIZED

SAMPLES = sorted(path for path in (SOURCE / "tests/samples").glob("[a-z]*")
                 if path.suffix != ".args" and path.suffix != ".expected"
                 and path.with_suffix(".expected").exists())
DSI_PANELS = [PANEL, "dem640480l"]
OTHER_PANELS = ["mi1500ht", "tcg062hvlba-g20"]
EXAMPLES = SOURCE / "examples"
# The targets that take each example.
TARGETS = {"ili9881c": ["linux", "rockchip", "qualcomm"],
           "ams559nk06": ["linux", "rockchip", "qualcomm"],
           "st7701s": ["linux", "rockchip"],
           "g133han01": ["linux", "rockchip"],
           "at070tn92": ["linux", "rockchip"],
           "ili9341": ["mipi-dbi"]}
# Debian's kernel has the header of these, but not their module.
MIPI_DBI_STAND_IN = """
#include <linux/module.h>
#include <drm/drm_mipi_dbi.h>
int mipi_dbi_spi_init(struct spi_device *spi, struct mipi_dbi *dbi, struct gpio_desc *dc)
{ return 0; }
EXPORT_SYMBOL(mipi_dbi_spi_init);
int mipi_dbi_command_stackbuf(struct mipi_dbi *dbi, u8 cmd, const u8 *data, size_t len)
{ return 0; }
EXPORT_SYMBOL(mipi_dbi_command_stackbuf);
MODULE_DESCRIPTION("stand-in");
MODULE_LICENSE("GPL");
"""


def sample(name):
    return SOURCE / "tests/samples" / name


def steps(text):
    lines = (" ".join(line.split("#")[0].split()) for line in text.splitlines())
    return [line for line in lines if line]


def tool(*command):
    """Runs it, and insists that it has nothing to complain of."""
    done = subprocess.run(command, capture_output=True, text=True, timeout=5 * PATIENCE)
    assert done.returncode == 0 and "warning" not in done.stderr.lower(), done.stdout + done.stderr
    return done.stdout


@pytest.fixture
def awkward_panel():
    """A panel whose names and text would break out of careless C or device tree source."""
    shutil.copytree(SOURCE / "sequences" / PANEL, "awkward")
    for path in Path("awkward").iterdir():
        text = path.read_text().replace("VSP", "5V-A").replace("VSN", "5V.A")
        path.write_text(text.replace("RESET", "int"))
    panel = json.loads(Path("awkward/panel.json").read_text())
    panel.update(name="9.reset-off", maker='"*/ #error\n', description="屏 /* ??/\n#error\\")
    Path("awkward/panel.json").write_text(json.dumps(panel))
    Path("awkward/init.seq").write_text('generic B0 04\nask "*/ #error /*"\ndcs 00\n')
    return "./awkward"


@pytest.fixture
def busy_panel():
    """Four-wire SPI beside video, with every kind of step on the way up and on the way down."""
    shutil.copytree(EXAMPLES / "st7701s", "busy")
    panel = json.loads(Path("busy/panel.json").read_text())
    panel["link"]["interface"] = "spi-4wire"
    plain = {"rail": "VCC", "direction": "to-panel", "source": "1"}
    panel["lines"].update({"DC": plain, "/BL+": plain})
    Path("busy/panel.json").write_text(json.dumps(panel))
    more = "i2c 3E 00 01 02 03 04 05 06 07 08 09\npwm /BL+ 20kHz 5%\nset /BL+ low\nset DC low\n"
    for name in "init.seq", "display-off.seq":
        path = Path("busy", name)
        path.write_text(path.read_text() + more + "current LED 5mA\ndcs 00\n")
    return "./busy"


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_sample(cli, path):
    expected = path.with_suffix(".expected").read_text().splitlines()
    args = path.with_suffix(".args")
    options = args.read_text().split() if args.exists() else []
    if expected[0].startswith("error "):
        done = cli("import", path, *options, status=2)
        assert f"{path.name}:{expected[0].split()[1]}: " in done.stderr and not done.stdout
    else:
        assert steps(cli("import", path, *options, status=0).stdout) == expected


@pytest.mark.parametrize("encoding", ["gbk", "utf-8-sig", "utf-16"])
def test_comments_come_through_in_any_encoding(cli, encoding):
    text = sample("mediatek-bare-rows.txt").read_text()
    Path("rows.txt").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert "# 解锁，第一页\ndcs B9 5C 21 7E\n" in cli("import", "rows.txt", status=0).stdout


def test_options(cli):
    path = sample("mediatek.c")
    assert "--generic-from B0" in cli("import", path, status=0).stderr
    done = cli("import", path, "--generic-from", "B0", status=0)
    assert steps(done.stdout)[:2] == ["generic FF 6A 17 01", "dcs 42 3D"] and not done.stderr
    assert steps(cli("import", path, "--table", "lcm_suspend_setting").stdout)[0] == "dcs 28"

    Path("two.txt").write_text("#if CONFIG_X\nregw(1);\n#else\nregw(2);\n#endif\n")
    assert "two.txt:1: " in cli("import", "two.txt", status=2).stderr
    assert steps(cli("import", "two.txt", "--define", "CONFIG_X=0").stdout) == ["dcs 02"]


def test_a_started_folder_is_refused_until_it_is_filled_in(cli):
    done = cli("import", sample("rockchip.dtsi"), "--into", "glass", status=0)
    assert "rails.VDD" in done.stderr and "link.rate" in done.stderr
    assert "rails.VDD" in cli("check", "./glass", status=2).stderr

    panel = json.loads(Path("glass/panel.json").read_text())
    panel["rails"]["VDD"] = {"min": "3.0V", "typ": "3.3V", "max": "3.6V", "source": "4",
                             "absolute": {"max": "4V"}, "current_limit": "200mA"}
    panel["link"]["rate"] = "480Mbit/s"
    panel["limits"][0].update(typ="40mA", max="100mA", source="5")
    Path("glass/panel.json").write_text(json.dumps(panel))
    cli("--virtual", "run", "./glass", "qualify", status=0)

    node = cli("export", "./glass", "--to", "rockchip", status=0).stdout
    figures = re.findall(r"[a-z,-]+(?:-ms|lanes|active|porch|len|frequency) = <\d+>",
                         sample("rockchip.dtsi").read_text())
    assert len(figures) == 16 and all(figure in node for figure in figures)


@pytest.mark.parametrize("target", ["linux", "rockchip", "qualcomm"])
@pytest.mark.parametrize("panel", DSI_PANELS)
def test_the_init_table_comes_back(cli, panel, target):
    done = cli("export", panel, "--to", target, "-o", "exported", status=0)
    assert "BACKLIGHT" in done.stderr and not done.stdout
    init = steps((SOURCE / "sequences" / panel / "init.seq").read_text())
    assert steps(cli("import", "exported", status=0).stdout)[:len(init)] == init


def test_settings_choose_the_wiring(cli):
    node = cli("export", "dem640480l", "--to", "rockchip", "--set", "lanes=3", status=0).stdout
    assert "dsi,lanes = <3>" in node


def test_qualcomm_has_no_node_for_other_panels(cli):
    assert "not a DSI panel" in cli("export", "mi1500ht", "--to", "qualcomm", status=2).stderr


@pytest.mark.skipif(not shutil.which("dtc"), reason="needs dtc")
@pytest.mark.parametrize("target", ["rockchip", "qualcomm"])
def test_nodes_compile(cli, target, awkward_panel):
    for panel in [*DSI_PANELS, awkward_panel, *(OTHER_PANELS if target == "rockchip" else [])]:
        Path("node.dts").write_text(cli("export", panel, "--to", target, status=0).stdout)
        tool("dtc", "-o", "node.dtbo", "node.dts")
        if panel not in OTHER_PANELS:
            Path("decompiled.dts").write_text(tool("dtc", "-q", "-I", "dtb", "node.dtbo"))
            assert (steps(cli("import", "decompiled.dts", status=0).stdout)
                    == steps(cli("import", "node.dts", status=0).stdout))


@pytest.mark.skipif(not shutil.which("dtc"), reason="needs dtc")
@pytest.mark.parametrize("example", TARGETS)
def test_an_example_gives_a_node_or_names_a_target_that_takes_it(cli, example):
    for target in "rockchip", "qualcomm", "mipi-dbi":
        taken = target in TARGETS[example]
        done = cli("export", EXAMPLES / example, "--to", target, status=0 if taken else 2)
        if not taken:
            assert f"export it to {TARGETS[example][0]}" in done.stderr
            continue
        node = done.stdout
        if target == "mipi-dbi":
            node = re.sub("(?m)^#", "", node.split("\n\n")[1])
        Path("node.dts").write_text(node)
        tool("dtc", "-o", "node.dtbo", "node.dts")


def test_drivers_compile(cli, awkward_panel, busy_panel):
    kernels = sorted(Path("/lib/modules").glob("*/build/Makefile"))
    if not kernels:
        pytest.skip("needs kernel headers")
    panels = [*DSI_PANELS, *OTHER_PANELS, awkward_panel, busy_panel,
              *(EXAMPLES / name for name, targets in TARGETS.items() if "linux" in targets)]
    for number, panel in enumerate(panels):
        cli("export", panel, "--to", "linux", "-o", f"panel{number}.c", status=0)
    modules = " ".join(f"panel{number}.o" for number in range(len(panels)))
    if "mipi_dbi_spi_init" not in kernels[-1].with_name("Module.symvers").read_text():
        Path("stand_in.c").write_text(MIPI_DBI_STAND_IN)
        modules += " stand_in.o"
    Path("Kbuild").write_text(f"obj-m := {modules}\nccflags-y := -Werror\n")
    tool("make", "-s", "-j2", "-C", kernels[-1].parent, f"M={Path.cwd()}", "W=1", "modules")
    assert len(list(Path().glob("panel*.ko"))) == len(panels)
    assert steps(cli("import", "panel4.c", status=0).stdout)[:2] == ["generic B0 04", "dcs 00"]


def process_status(pid):
    """The fields of /proc/PID/status; none for a process that has gone."""
    try:
        return dict(re.findall(r"^(\w+):\s*(.*)", Path(f"/proc/{pid}/status").read_text(), re.M))
    except (FileNotFoundError, ProcessLookupError):
        return {}


def children(daemon):
    """Zombies too."""
    return [int(path.name) for path in Path("/proc").glob("[0-9]*")
            if process_status(path.name).get("PPid") == str(daemon.process.pid)]


@pytest.fixture
def faulty_station(station):
    """Starts a daemon whose children have the faults of child_faults.c."""
    tool("cc", "-shared", "-fPIC", "-o", "faults.so", SOURCE / "tests/e2e/child_faults.c")
    Path("table.txt").write_text("regw(0x11);\n")
    # A sanitizer would turn the signal into an exit status.
    sanitizer = "verify_asan_link_order=0:handle_segv=0:" + os.environ.get("ASAN_OPTIONS", "")
    env = {**os.environ, "LD_PRELOAD": "./faults.so", "ASAN_OPTIONS": sanitizer,
           "TSAN_OPTIONS": "handle_segv=0:" + os.environ.get("TSAN_OPTIONS", "")}
    return lambda **options: station("--virtual", env=env, **options)


def start_held(cli, daemon, *command):
    """Gives the client, and the pid of the child, which has its limits and is stopped."""
    Path("hold").touch()
    client = cli.start(*(command or ["import", "table.txt"]))
    (child,) = wait_for(lambda: [pid for pid in children(daemon)
                                 if process_status(pid).get("State", "").startswith("T")],
                        "a child to stop")
    Path("hold").unlink()
    return client, child


def assert_ends(client, status, message):
    output, errors = client.communicate(timeout=PATIENCE)
    assert (client.returncode, output) == (status, "") and message in errors, errors


def assert_serves_on(cli, daemon):
    assert not children(daemon)
    assert steps(cli("import", sample("mipi-dbi.txt"), status=0).stdout)


@pytest.mark.parametrize("command, how, message", [
    (["import", "table.txt"], signal.SIGKILL, "table.txt: import was killed"),
    (["import", "table.txt"], signal.SIGSEGV, "table.txt: import ended on signal 11"),
    (["import", "table.txt"], signal.SIGTERM, "table.txt: import ended on signal 15"),
    (["export", PANEL, "--to", "linux"], signal.SIGABRT,
     f"{PANEL}/panel.json: export ended on signal 6"),
], ids=["kill", "segv", "term", "abort"])
def test_a_run_passes_while_a_child_dies(cli, faulty_station, command, how, message):
    cores = resource.getrlimit(resource.RLIMIT_CORE)[1]
    daemon = faulty_station(under=["prlimit", f"--core={cores}"])
    rpc = daemon.connect()
    rpc.call("run", panel=PANEL,
             sequence={"name": "lit.seq", "text": 'run startup\nask "Lit?"\nmeasure normal\n'})
    rpc.until("ask")
    client, child = start_held(cli, daemon, *command)
    os.kill(child, how)
    if how != signal.SIGKILL:
        os.kill(child, signal.SIGCONT)
    assert_ends(client, 3, message)
    assert message in daemon.log.read_text() and not list(Path().glob("core*"))

    rpc.call("answer", yes=True)
    assert rpc.until("finished")["result"]["verdict"] == "pass"
    assert_serves_on(cli, daemon)


def test_what_a_failing_child_says_is_logged(cli, faulty_station):
    daemon = faulty_station()
    Path("abort").touch()
    assert "table.txt: import ended on signal 6" in cli("import", "table.txt", status=3).stderr
    assert re.search("table.txt: import wrote: .*Assertion", daemon.log.read_text())


def test_a_child_that_hangs_holds_up_nothing_and_is_killed_at_its_deadline(cli, faulty_station):
    daemon = faulty_station()
    # More than a socket holds, so that the daemon cannot even send its request.
    Path("table.txt").write_text("regw(0x11);\n" * 90_000)
    client, _ = start_held(cli, daemon)
    cli("run", PANEL, "qualify", status=0)
    cli("export", PANEL, "--to", "linux", status=0)
    Path("late").touch()
    assert_ends(client, 2, "table.txt: import takes longer than the limit of 60 s")
    assert_serves_on(cli, daemon)


def test_an_endless_loop_ends_at_the_limit_of_processor_time(cli, faulty_station):
    # A lower limit of the daemon's own holds for the child too, which keeps this test short.
    daemon = faulty_station(under=["prlimit", "--cpu=3:"])
    Path("spin").touch()
    assert ("table.txt: import needs more than the limit of 3 s of processor time"
            in cli("import", "table.txt", status=2).stderr)
    Path("spin").unlink()
    assert_serves_on(cli, daemon)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer cannot run under a limit on memory")
def test_a_panel_that_needs_too_much_memory_is_refused(cli, station):
    daemon = station("--virtual")
    shutil.copytree(SOURCE / "sequences" / PANEL, "wordy")
    Path("wordy/init.seq").write_text(f'repeat 49000\nask "{"a" * 8000}"\nend\ndcs 00\n')
    assert ("wordy/panel.json: export needs more than the limit of 512 MiB of memory"
            in cli("export", "./wordy", "--to", "linux", status=2).stderr)
    assert_serves_on(cli, daemon)


@pytest.mark.skipif(SANITIZED, reason="a sanitizer cannot run under a limit on memory")
def test_the_limit_is_named_even_with_no_memory_left_for_a_message(cli, faulty_station):
    faulty_station()
    Path("leak").touch()
    assert ("table.txt: import needs more than the limit of 512 MiB of memory"
            in cli("import", "table.txt", status=2).stderr)


def test_a_result_that_is_too_large_is_refused(cli, station):
    daemon = station("--virtual")
    # A byte takes three characters, and --into repeats the steps.
    Path("echo.c").write_text("u8 b[1000];\n"
                              "for (i = 0; i < 8500; i++) mipi_dsi_generic_write(dsi, b, 1000);\n")
    assert ("echo.c: import gives more than the limit of 48 MiB"
            in cli("import", "echo.c", "--into", "glass", status=2).stderr)
    assert_serves_on(cli, daemon)


def test_the_file_that_needs_the_most_memory_fits(cli):
    """Nearly all the tokens that a file may have, and that macros may add, in one #if."""
    Path("long.c").write_text(f"#define A {'+1' * 500}\n#if 1 {'A ' * 1990}{'+1' * 990_000}\n"
                              "regw(0x11);\n#endif\n")
    assert steps(cli("import", "long.c", status=0).stdout) == ["dcs 11"]


def test_a_child_has_its_limits_and_nothing_of_the_daemons(cli, faulty_station):
    with open("inherited", "w") as inherited:
        daemon = faulty_station(pass_fds=[inherited.fileno()])
    client, child = start_held(cli, daemon)
    status = process_status(child)
    # The C library keeps the signals from 32 up for itself.
    assert int(status["SigBlk"], 16) == 0 and int(status["SigIgn"], 16) % 2**31 == 0
    assert Path(f"/proc/{child}/oom_score_adj").read_text() == "1000\n"
    limits = Path(f"/proc/{child}/limits").read_text()
    assert re.search(r"cpu time +30 ", limits)
    assert SANITIZED or re.search(rf"data size +{512 * 2**20} ", limits)
    # Only root may look into a process that dumps no core.
    if os.geteuid() == 0:
        assert sorted(os.readlink(fd).split(":")[0] for fd in Path(f"/proc/{child}/fd").iterdir()
                      ) == ["pipe", "socket", "socket"]
    os.kill(child, signal.SIGCONT)
    assert client.communicate(timeout=PATIENCE) == ("dcs 11\n", "")


def test_the_daemon_stops_without_waiting_for_a_child(cli, faulty_station):
    daemon = faulty_station()
    client, child = start_held(cli, daemon)
    assert daemon.stop() == 0 and not process_status(child)
    assert_ends(client, 3, "table.txt: import was ended, as the daemon is stopping")


def test_a_child_dies_with_the_daemon(cli, faulty_station):
    daemon = faulty_station()
    _, child = start_held(cli, daemon)
    daemon.stop(signal.SIGKILL)
    wait_for(lambda: process_status(child).get("State", "Z").startswith("Z"), "the child to die")


def test_a_daemon_that_was_started_with_sigchld_ignored_learns_the_cause(cli, faulty_station):
    faulty_station(under=["env", "--ignore-signal=CHLD"])
    Path("abort").touch()
    assert "import ended on signal 6" in cli("import", "table.txt", status=3).stderr


def test_import_works_after_an_upgrade_has_replaced_the_daemon(cli, station):
    Path("bin").mkdir()
    program = Path(shutil.copy(BUILD / "panelbenchd", "bin"))
    daemon = station("--virtual", env={**os.environ, "PATH": str(program.parent.resolve()),
                                       "PANELBENCH_PATH": str(SOURCE)})
    program.unlink()
    shutil.copy("/bin/false", program)
    assert os.readlink(f"/proc/{daemon.process.pid}/exe").endswith("(deleted)")
    assert_serves_on(cli, daemon)


def test_only_a_daemon_starts_a_child():
    done = subprocess.run(["panelbenchd", "--child"], input="", capture_output=True, text=True)
    assert done.returncode == 2 and "for the daemon's own use" in done.stderr
