"""What the command line shows of replies and labels, and of two runs side by side."""

import csv
import re
import shutil
from pathlib import Path

import pytest
from conftest import SOURCE
from pictures import png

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
    text = cli("compare", 1, "last", "--exit-code", status=0).stdout
    assert "serial GOLD" in text and "serial A2" in text
    assert re.search(r"^SAME \(virtual\) .* 0 of \d readings and 0 of 2 replies$", text, re.M)
    assert not re.search(r"^[!?<>]|\^", text, re.M)


@pytest.mark.parametrize("offset", [0, 23, 29])
def test_carets_stand_under_the_one_byte_that_differs(cli, dump, offset):
    other = GAMMA[:offset] + [0xEE] + GAMMA[offset + 1:]
    dump()
    dump("--fault", f"register:E0={hex_of(other, ',')}")
    text = cli("compare", 1, 2, "--exit-code", status=1).stdout
    assert above_carets(text) == [f"{GAMMA[offset]:02X}", "EE"]
    marked, = re.findall(r"^!.*", text, re.M)
    assert "dcs E0" in marked and marked.endswith(f"byte {offset}")
    assert "dcs 0C" in text and "dcs 0C" not in cli("compare", 1, 2, "--quiet", status=0).stdout
    assert cli.json("compare", 1, 2, status=0)["differences"] == 1


def test_a_current_and_a_read_of_one_run_only_are_marked(cli, dump):
    dump()
    with open("dump.seq", "a") as file:
        file.write("read dcs 0B\n")
    dump("--fault", "current:VCI:normal=20mA")
    text = cli("compare", 1, 2, status=0).stdout
    assert re.search(r"^! +VCI current +normal .* \+\d[\d.]* mA +±", text, re.M)
    assert re.search(r"^> +dcs 0B +- +48 +only in run 2$", text, re.M)
    assert re.search(r"^< +dcs 0B +48 +- +only in run 2$", cli("compare", 2, 1).stdout, re.M)


def test_runs_with_nothing_to_compare_are_not_called_the_same(cli):
    for _ in range(2):
        cli("--virtual", "do", SPI_PANEL, "on VCI")
    assert cli("compare", 1, 2, status=0).stdout.splitlines()[-1].startswith("INCONCLUSIVE")
    assert cli.json("compare", 1, 2, "--exit-code", status=4)["outcome"] == "inconclusive"


def test_a_run_is_the_same_as_itself(cli, dump):
    dump()
    text = cli("compare", 1, 1, "--exit-code", status=0).stdout
    assert text.splitlines()[-1].startswith("SAME") and not re.search(r"[+-]0[.0]* ", text)


def test_a_short_after_the_readings_is_a_difference(cli):
    Path("late.seq").write_text("run startup\nmeasure normal\nwait 10s\n")
    cli("--virtual", "run", SPI_PANEL, "late.seq", "--note", "golden", status=0)
    cli("--virtual", "run", SPI_PANEL, "late.seq", "--fault", "short:VCI@8s", status=1)
    text = cli("compare", 1, 2, "--exit-code", status=1).stdout
    assert re.search(r"^! +verdict +pass +fail$", text, re.M)
    assert re.search(r"^ +note +golden +-$", text, re.M)
    assert re.match(r"DIFFERENT .* differ in 1 outcome, 0 of", text.splitlines()[-1])


def test_a_read_after_a_fresh_start_meets_its_own_partner(cli):
    shutil.copytree(SPI_PANEL, "mine")
    Path("mine/up.seq").write_text("run startup\nread dcs 0A\n")
    Path("mine/asks.seq").write_text(
        'run startup\nrepeat 2 resume up\nask "Lit?"\nend\ndcs 28\nread dcs 0A\n')
    for answers in "yes\nyes\n", "no\nyes\n":
        cli("--virtual", "run", "mine", "asks", "--keep-going", input=answers)
    pairs = cli.json("compare", 1, 2)["replies"]
    assert [(pair["likeness"], pair["b"][0]["bytes"]) for pair in pairs] == [
        ("same", "98"), ("only-b", "9C")]


def test_a_lot_is_reported_by_its_name_with_each_note_at_its_run(cli, dump):
    dump("--lot", "W14", "--note", "cracked\r\ncorner <1>\r\n")
    dump("--lot", "W15")
    dump("--lot", "W14", "--note", "golden")
    assert [run["run"] for run in cli.json("report", "--lot", "W14")] == [1, 3]
    for listing in ["runs"], ["report", "--lot", "W14"]:
        assert re.search(r"^ +1 .* pass +cracked corner <1>", cli(*listing).stdout, re.M)
    assert re.search(r"^Note +cracked\n +corner <1>\n\n\w", cli("report", 1).stdout, re.M)
    heading, *rows = cli("report", "--lot", "W14", "--format", "html").stdout.split("<tr class=")
    assert "golden" not in heading and "corner &lt;1&gt;" in rows[0] and "golden" in rows[1]
    assert "no stored run matches" in cli("report", "--lot", "W1", status=2).stderr
    for unclear in [], [1, "--lot", "W14"]:
        assert "write it as" in cli("report", *unclear, status=2).stderr


def test_a_list_that_is_cut_says_so_and_a_lot_report_is_not_cut(cli, station):
    rpc = station("--virtual").connect()
    for _ in range(51):
        rpc.call("run", panel="mi1500ht", lot="W14", sequence={"name": "a.seq", "text": "wait 1ms"})
        rpc.until("finished")
    listed = cli("runs", "--lot", "W14", status=0)
    assert len(listed.stdout.splitlines()) == 51 and "only the newest 50" in listed.stderr
    assert cli("runs", "--last", 51, status=0).stderr == ""
    assert len(cli.json("report", "--lot", "W14")) == 51


def test_replies_have_a_table_of_their_own_and_their_counts_in_junit(cli):
    Path("level.seq").write_text("run startup\nsweep level 0A to 1A step 10\ndcs 51 $level\n"
                                 "repeat 3\nread dcs 52\nend\nend\nread dcs 0A expect 00\n")
    cli("--virtual", "run", SPI_PANEL, "level.seq", "--lot", "=1,2", status=1)
    rows = list(csv.DictReader(cli("report", 1, "--format", "replies").stdout.splitlines()))
    keys = "request", "bytes", "value", "sweep_value", "count", "verdict", "lot", "replies_dropped"
    assert [tuple(row[key] for key in keys) for row in rows] == [
        ("dcs 52", "0A", "10", "10", "3", "", "'=1,2", "0"),
        ("dcs 52", "1A", "26", "26", "3", "", "'=1,2", "0"),
        ("dcs 0A", "9C", "156", "", "1", "fail", "'=1,2", "0")]
    junit = cli("report", 1, "--format", "junit").stdout
    assert "dcs 52, level 0x1A: 1A, 3 times\ndcs 0A: 9C, fail\n" in junit


def test_a_later_step_by_hand_is_told_that_its_serial_is_not_recorded(cli, station):
    station("--virtual")
    for same in ["--serial", "A1"], ["--serial", "A1"], []:
        assert "not recorded" not in cli("do", "mi1500ht", "wait 1ms", *same, status=0).stderr
    told = cli("do", "mi1500ht", "wait 1ms", "--serial", "A2", status=0).stderr
    assert "'A2' is not recorded, since the panel is on with the serial A1" in told


def test_runs_are_found_by_serial_lot_and_panel(cli, dump):
    dump("--serial", "A1", "--lot", "W14")
    dump("--serial", "A2", "--lot", "W14")
    cli("--virtual", "do", "mi1500ht", "wait 1ms", "--serial", "A1", "--lot", "W15")

    def listed(*filters):
        return [line.split()[0] for line in cli("runs", *filters, status=0).stdout.splitlines()[1:]]

    assert listed("--lot", "W14") == listed("--panel", "ili9341") == ["1", "2"]
    assert listed("--panel", SPI_PANEL) == listed("--panel", "ILI9341") == ["1", "2"]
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
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(png([b"\xff" * width] * height))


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
