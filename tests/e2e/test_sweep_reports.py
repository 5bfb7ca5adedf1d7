"""Sweeps, failure rates and a run's labels, as each output tells them."""

import csv
import io
import re
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import html5lib
import pytest
from conftest import SOURCE, wait_for
from test_one_story import labels_of

SPI_PANEL = SOURCE / "examples/ili9341"
SIGNS = {"pass": "+", "fail": "X", "not judged": "o", "not reached": "."}
START = "volt VCI $v; on VCI; wait $t; set RESET high; wait 120ms; run init"
CHECK = "read dcs 0A expect 1C mask 7C; run shutdown; wait 500ms"
SHMOO = f"sweep v 2.7V to 3.3V step 0.3V; sweep t 4ms to 28ms step 8ms; {START}; {CHECK}; end; end"
WEAK = ["--fault", "least-voltage:VCI=2.7V", "--fault", "least-reset=8ms"]


@pytest.fixture
def run(cli):
    def play(steps, *options, status):
        Path("test.seq").write_text(steps.replace("; ", "\n") + "\n")
        return cli("--virtual", "run", SPI_PANEL, "test.seq", *options, status=status)

    return play


class Outputs:
    """Every report of the last run, parsed by readers that are not ours."""

    def __init__(self, cli):
        def report(form):
            return cli("report", "last", "--format", form, status=0).stdout

        self.result = cli.json("report", "last")
        self.text = report("text")
        self.page = html5lib.HTMLParser(strict=True, namespaceHTMLElements=False).parse(
            report("html"))
        self.rows = list(csv.DictReader(io.StringIO(report("csv")), strict=True))
        self.suite = ElementTree.fromstring(report("junit"))[0]
        self.metrics = cli("--virtual", "metrics", status=0).stdout
        for element in self.page.iter():
            assert not re.search(r"nan|inf", element.get("d", "") + element.get("x", ""))

    def outcomes(self):
        return {point["label"]: point["verdict"] or ("not judged" if point["reached"]
                                                     else "not reached")
                for point in self.result["sweeps"][-1]["points"]}

    def paths(self, kind, plot=0):
        figure = self.page.findall(".//div[@class='plots']/figure")[plot]
        return [each.get("d") for each in figure.findall(f".//*[@class='{kind}']")]


def words(element):
    return " ".join(" ".join(element.itertext()).split())


def corners(path):
    return [(float(x), float(y)) for x, y in re.findall(r"[ML]([\d.]+) ([\d.]+)", path)]


def marks_in(text):
    """The rows of every map, each as one word."""
    return [row.replace(" ", "") for row in re.findall(r"^ *[\d.]+ V  ([-+X?o. ]+)$", text, re.M)]


def test_a_sweeps_readings_are_listed_and_plotted_against_the_value(cli, run):
    printed = run("run startup; sweep level 00 to FF step 33; dcs 51 $level; measure normal; end",
                  status=0)
    told = Outputs(cli)
    assert printed.stdout == told.text and printed.stderr.count("dcs 51") == 1
    amps = [each["value"] for each in told.result["measurements"] if each["rail"] == "VCI"]
    levels = range(0, 0x100, 0x33)

    listed = re.findall(r"^ +0x(..) +([\d.]+) mA .* pass$", told.text, re.M)
    assert [int(level, 16) for level, _ in listed] == list(levels)
    assert [float(value) / 1000 for _, value in listed] == pytest.approx(amps, rel=1e-3)
    rows = [row for row in told.rows if row["rail"] == "VCI"]
    assert [(row["sweep_name"], int(row["sweep_value"])) for row in rows] == [
        ("level", level) for level in levels]
    assert [float(row["value"]) for row in rows] == pytest.approx(amps)

    xs, ys = zip(*corners(*told.paths("line")))
    assert [(x - xs[0]) / (xs[-1] - xs[0]) * 0xFF for x in xs] == pytest.approx(levels, abs=0.2)
    assert [amps[0] + (ys[0] - y) / (ys[0] - ys[-1]) * (amps[-1] - amps[0])
            for y in ys] == pytest.approx(amps, rel=1e-3)
    assert ys[0] > ys[-1] and "0x80" in words(told.page.find(".//div[@class='plots']"))
    assert told.page.find(".//section[@id='trend']") is None
    assert "2 of 2 limits met" in words(told.page.find(".//header"))


def test_a_limit_that_holds_at_one_value_passes_no_other(cli, run):
    run("run startup; sweep i 20mA to 60mA step 20mA; current LED $i; measure normal; end",
        status=0)
    told = Outputs(cli)
    for text in (told.text, words(told.page), ElementTree.tostring(told.suite, "unicode")):
        assert "judged at only 1 of 3 points" in text
    middle = corners(*told.paths("line", plot=1))[1][0]
    assert [corners(limit)[0][0] > middle for limit in told.paths("limit", plot=1)] == [True] * 2


@pytest.mark.parametrize("options, kinds", [
    (["--keep-going"], {"pass", "fail"}),
    ([], {"fail", "not reached"}),
])
def test_every_output_has_the_same_map(cli, run, options, kinds):
    run(SHMOO, *WEAK, *options, status=1)
    told = Outputs(cli)
    outcomes = told.outcomes()
    assert set(outcomes.values()) == kinds
    signs = "".join(SIGNS[each] for each in outcomes.values())
    assert marks_in(told.text) == [signs[0:4], signs[4:8], signs[8:12]]
    assert re.search(r"^v \\ t +4 ms +12 ms +20 ms +28 ms$", told.text, re.M)
    for kind in kinds:
        assert f"{SIGNS[kind]} {kind} ({signs.count(SIGNS[kind])})" in told.text

    tiles = told.page.findall(".//figure[@class='map']//{*}g")
    assert {tile[0].text.split(":")[0]: tile.get("class")[5:] for tile in tiles} == outcomes
    assert len({(tile[1].get("x"), tile[1].get("y")) for tile in tiles}) == 12
    rows = [row for row in told.rows if row["quantity"] == "point"]
    assert {row["sweep"]: row["verdict"] for row in rows} == outcomes
    assert (rows[1]["outer_value"], rows[1]["sweep_value"]) == ("2.7", "0.012")
    tags = {"pass": "system-out", "fail": "failure", "not reached": "skipped"}
    assert {case.get("name"): case[0].tag for case in told.suite.iter("testcase")
            if case.get("classname").endswith(".sweeps")} == {
                label: tags[outcome] for label, outcome in outcomes.items()}


def test_three_sweeps_give_a_map_for_each_outer_value(cli, run):
    text = run("run startup; sweep a 01 to 02; sweep v 3V to 3.3V step 0.3V; sweep b 01 to 03; "
               "dcs 51 $a; volt VCI $v; dcs 53 $b; end; end; end", status=0).stdout
    assert re.findall(r"^At (.*):$", text, re.M) == ["a 0x01", "a 0x02"]
    assert marks_in(text) == ["ooo"] * 4 and "o not judged (12)" in text
    assert len(Outputs(cli).page.findall(".//figure[@class='map']")) == 2


def test_a_wide_or_ragged_map_keeps_each_mark_under_its_value(run):
    text = run("run startup; sweep a 00 to F0 step F0; sweep b $a to FF; dcs 51 $b; end; end",
               status=0).stdout
    found = set()
    for heading, rows in re.findall(r"^(a \\ b .*)\n.*\|\n((?:.+\n)+)", text, re.M):
        assert len(heading) <= 100
        start = heading.index("0x")
        for row in rows.splitlines():
            found |= {(int(row.split()[0], 16), int(heading[start:start + 4], 16) + place)
                      for place, sign in enumerate(row[start:]) if sign == "o"}
    assert found == {(a, b) for a in (0, 0xF0) for b in range(a, 0x100)}


def test_every_output_has_the_failure_rate_and_the_progress_is_no_flood(cli, run):
    printed = run(f"repeat 20; run power-on; run init; {CHECK}; end",
                  "--keep-going", "--fault", "blank=80%", status=1)
    told = Outputs(cli)
    cycles = told.result["cycles"]
    assert 11 < cycles["failed"] < cycles["tried"] == 20
    assert len(re.findall(r"cycle \d+ failed", printed.stderr)) in (10, 11)
    sentence = (f"{cycles['failed']} of 20 cycles failed: {cycles['rate'] * 100:.3g} %, 95 % "
                f"confidence interval {cycles['low'] * 100:.3g} % to {cycles['high'] * 100:.3g} %")
    section = told.page.find(".//section[@id='cycles']")
    case = told.suite.find("*[@name='cycles']/failure")
    for text in (told.text, words(section), case.get("message"), cli("runs").stdout):
        assert sentence in text
    failed = [str(each["cycle"]) for each in cycles["failures"]]
    assert [row[0].text for row in section.findall(".//tbody/tr")] == failed
    assert re.findall(r"^ +cycle (\d+), at", told.text, re.M) == failed[:10]
    assert {(row["cycles"], row["failed_cycles"]) for row in told.rows} == {
        ("20", str(len(failed)))}
    assert f'last_run_failed_cycles{{slot="1"}} {len(failed)}\n' in told.metrics

    assert re.search(rf"^dcs 0A +{len(failed)} +0C +1C mask 7C +fail$", told.text, re.M)
    assert words(told.page.find(".//section[@id='replies']//tr[@class='fail']")) == (
        f"dcs 0A 0C 1C mask 7C {len(failed)} fail")
    assert f"dcs 0A: 0C, {len(failed)} times, fail\n" in told.suite.find("system-out").text


def test_labels_stay_text_in_every_output(cli, station):
    operator, lot = '=1+1 "O\'Neil" <b>', "@W\\14 ]]> 样"
    note = "-first <script> %s\n=2+2;+3\u202e"
    station("--virtual")
    cli("run", SPI_PANEL, "qualify", f"--operator={operator}", f"--lot={lot}", f"--note={note}",
        status=0)
    told = Outputs(cli)
    for text in (told.text, words(told.page)):
        assert all(each in text for each in (operator, lot, "-first <script> %s", "=2+2;+3"))
        assert "\u202e" not in text
    assert {(row["operator"], row["lot"], row["note"]) for row in told.rows} == {
        ("'" + operator, "'" + lot, "'-first <script> %s\n'=2+2;'+3\u202e")}
    properties = {each.get("name"): each.get("value") for each in told.suite.iter("property")}
    assert (properties["operator"], properties["lot"]) == (operator, lot)
    assert properties["note"].split() == note.replace("\u202e", "\ufffd").split()

    metrics = cli("metrics", status=0).stdout
    subprocess.run(["promtool", "check", "metrics"], input=metrics, text=True, check=True)
    for family in ("last_run_info", "slot_run_info"):
        labels = labels_of(metrics, family)
        assert (labels["operator"], labels["lot"]) == (operator, lot)


@pytest.mark.parametrize("reader", [["sigrok-cli", "-I", "vcd", "-O", "vcd", "-i"], ["fst2vcd"]])
def test_wave_viewers_read_pwm_i2c_and_a_name_with_a_slash(cli, reader):
    for panel, wanted in [("at070tn92", {"L/R"}), ("ili9881c", {"i2c", "address[6]", "packet"}),
                          ("g133han01", {"LED_PWM", "LED_PWM_pwm"})]:
        cli("--virtual", "--fixture", SOURCE / "examples/six-panels.json", "run",
            SOURCE / "examples" / panel, "qualify", status=0)
        cli("report", "last", "-o", "run.vcd", status=0)
        subprocess.run(["vcd2fst", "run.vcd", "run.fst"], check=True, capture_output=True)
        dump = subprocess.run([*reader, "run.fst" if reader == ["fst2vcd"] else "run.vcd"],
                              check=True, capture_output=True, text=True).stdout
        wires = {name: code for code, name in re.findall(r"\$var wire 1 (\S+) (\S+)", dump)}
        changes = dump.split("$enddefinitions")[1].split()
        assert wanted <= set(wires)
        assert all("1" + wires[name] in changes for name in wanted - {"address[6]"})


def test_status_shows_where_a_sweep_is(cli, station):
    station("--virtual")
    Path("long.seq").write_text("run startup\nsweep level 10 to 20\nrepeat for 50000h every 1s\n"
                                "dcs 51 $level\nmeasure normal\nend\nend\n")
    cli("run", SPI_PANEL, "long.seq", "--detach", status=0)
    wait_for(lambda: re.search(r"running .* level 0x10  VCI \d", cli("status").stdout))
    cli("abort", status=0)
    assert list(Outputs(cli).outcomes().values())[:2] == ["aborted", "not reached"]


def test_a_point_that_the_bench_cut_short_turns_green_when_it_is_resumed(cli, run):
    run("run startup; sweep t 1s to 21s step 20s; wait $t; measure normal; end",
        "--fault", "mute:psu1@10s", status=3)
    assert re.search(r"^ +\+ +E$", Outputs(cli).text, re.M)
    cli("--virtual", "resume", 1, status=0)
    told = Outputs(cli)
    assert list(told.outcomes().values()) == ["pass", "pass"]
    assert told.suite.get("failures") == told.suite.get("errors") == "0"


def test_every_output_tells_how_long_a_swept_wait_really_was(cli, run):
    run("sweep t 10us to 20us step 10us; run startup; set RESET low; wait $t; set RESET high; "
        f"wait 120ms; run init; {CHECK}; end", status=4)
    told = Outputs(cli)
    wait, = told.result["sweeps"][0]["points"][0]["waits"]
    assert wait["departs"] and wait["greatest"] > 10 * wait["asked"]
    row = next(row for row in told.rows if row["quantity"] == "point")
    assert float(row["wait_greatest"]) == pytest.approx(wait["greatest"])
    said = row["real_waits"]
    assert said.startswith("t really ")
    assert re.search(rf"^ *10 us .*inconclusive +{said}$", told.text, re.M)
    assert said in words(told.page.find(".//table[@class='points']"))
    assert told.suite.find("testcase[@name='t 10 us']")[0].get("message").count(said) == 1


def test_a_rate_over_a_sweep_has_no_interval_anywhere(cli, run):
    run(SHMOO, *WEAK, "--keep-going", status=1)
    told = Outputs(cli)
    assert told.result["cycles"]["failed"] and told.result["cycles"]["low"] is None
    for text in (told.text, words(told.page), ElementTree.tostring(told.suite, "unicode")):
        assert "95 %" not in text and "Clopper" not in text
    assert "failure_low_ratio{" not in told.metrics


def test_whole_numbers_are_plotted_in_decimal(cli, run):
    run("run startup; sweep g 0 to 200 step 100; pattern gray $g; measure normal; end", status=0)
    ticks = words(Outputs(cli).page.find(".//div[@class='plots']/figure")).split()
    assert "200" in ticks and not any(tick.startswith("0x") for tick in ticks)
