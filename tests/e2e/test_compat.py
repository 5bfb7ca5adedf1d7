"""Holds this version to what earlier releases offered and stored.

Each folder of tests/compat/ was written by scripts/record-release, with that commit's programs.
"""

import csv
import io
import json
import os
import re
import resource
import shutil
import signal
import sqlite3
import subprocess
from contextlib import closing
from pathlib import Path
from xml.etree import ElementTree

import jsonschema
import pytest

from conftest import PATIENCE, SOURCE, wait_for

COMPAT = SOURCE / "tests/compat"


@pytest.fixture(params=sorted(path.parent.name for path in COMPAT.glob("*/state")))
def release(request):
    """The release's folder. Its store is copied to ./state, as opening a store changes it."""
    shutil.copytree(COMPAT / request.param / "state", "state")
    return COMPAT / request.param


@pytest.fixture
def results(release):
    return json.loads((release / "printed/results.json").read_text())


def report(cli, runs, form):
    return cli("--state-dir", "state", "report", *runs, "--format", form, status=0).stdout


def numbers(results):
    return [result["run"] for result in results]


def assert_whole(new, old, where):
    """All of `old` is in `new`, whose objects may have more members."""
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, f"{where} has lost '{key}'"
            assert_whole(new[key], value, f"{where}.{key}")
    elif isinstance(old, list):
        assert len(new) == len(old), where
        for index, value in enumerate(old):
            assert_whole(new[index], value, f"{where}[{index}]")
    else:
        assert (kind_of(new), new) == (kind_of(old), old), where


def kind_of(value):
    return float if type(value) is int else type(value)


def csv_rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def table_rows(folder, table):
    with closing(sqlite3.connect(f"{folder}/results.db")) as db:
        db.row_factory = sqlite3.Row
        return [dict(row) for row in db.execute(f"SELECT * FROM {table} ORDER BY 1, 2")]


def vcd_changes(text):
    """For each signal's name, its times and levels."""
    names = dict(re.findall(r"^\$var wire 1 (\S+) (.+) \$end$", text, re.M))
    changes = {name: [] for name in names.values()}
    for line in text.partition("$enddefinitions")[2].splitlines():
        if line.startswith("#"):
            time = int(line[1:])
        elif line[1:] in names:
            changes[names[line[1:]]].append([time, line[0]])
    return changes


def test_there_is_a_release_to_hold_it_to():
    assert (COMPAT / "1113b84/state/results.db").exists()


# The store


def test_it_holds_every_kind_of_run(results):
    assert {result["verdict"] for result in results} == {
        "pass", "fail", "inconclusive", "error", "aborted"}
    for member in "crashed", "interrupted", "resumable", "gaps", "answers", "waivers":
        assert any(result[member] for result in results), member
    assert any(result["lot"] != result["run"] for result in results)


def test_every_result_opens_whole(cli, release, results):
    assert_whole(json.loads(report(cli, numbers(results), "json")), results, "results")
    assert_whole(cli.json("--state-dir", "state", "runs"),
                 json.loads((release / "printed/runs.json").read_text()), "runs")


def test_every_reading_is_reported(cli, release, results):
    rows = csv_rows(report(cli, numbers(results), "csv"))
    # A verdict that no reading shows has a row of its own.
    assert_whole([row for row in rows if row["quantity"] != "run"],
                 csv_rows((release / "printed/readings.csv").read_text()), "readings")


def test_every_edge_and_packet_is_reported(cli, release, results):
    for run in numbers(results):
        old = vcd_changes((release / f"printed/{run}.vcd").read_text())
        assert any(old.values())
        assert_whole(vcd_changes(report(cli, [run], "vcd")), old, f"run {run}")


def test_opening_it_loses_no_row(cli, release):
    shutil.copytree("state", "before")
    cli("--virtual", "--state-dir", "state", "status", status=0)
    for table in "readings", "events", "sources":
        assert_whole(table_rows("state", table), table_rows("before", table), table)


def schema_version(folder):
    with closing(sqlite3.connect(f"{folder}/results.db")) as db:
        return db.execute("PRAGMA user_version").fetchone()[0]


def test_upgraded_it_finds_old_runs_beside_new_ones(cli, results):
    old = results[0]
    new = cli.json("--virtual", "--state-dir", "state", "run", old["panel"], "qualify", "--serial",
                   old["serial"], "--lot", "after the upgrade", status=0)
    cli("--virtual", "--state-dir", "fresh", "status", status=0)
    assert schema_version("state") == schema_version("fresh")
    runs = "--state-dir", "state", "runs"
    assert numbers(cli.json(*runs, "--serial", old["serial"])) == [old["run"], new["run"]]
    assert numbers(cli.json(*runs, "--lot", "after the upgrade")) == [new["run"]]


def test_it_is_read_on_a_disk_too_full_to_upgrade_it(cli, release, results):
    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))

    shutil.copytree("state", "before")
    listed = cli.json("--state-dir", "state", "runs", preexec_fn=fill_the_disk)
    assert_whole(listed, json.loads((release / "printed/runs.json").read_text()), "runs")
    assert schema_version("state") == schema_version("before")


def test_every_run_has_its_reports(cli, results):
    for result in results:
        for form in "text", "html":
            text = report(cli, [result["run"]], form)
            assert result["serial"] in text and result["verdict"] in text.lower()
    lot = report(cli, numbers(results), "html")
    assert all(result["serial"] in lot for result in results)
    suites = ElementTree.fromstring(report(cli, numbers(results), "junit"))
    assert [suite.find(".//property[@name='verdict']").get("value") for suite in suites] == [
        result["verdict"] for result in results]
    assert 'verdict="pass"' in cli("--state-dir", "state", "metrics", status=0).stdout


def most_readings(result):
    return max(each["count"] for each in result["measurements"] if each["rail"] != "chamber")


def assert_went_on(cli, release, old):
    """The run has passed, from where it was and not from its start, and has kept what it had."""
    new = json.loads(report(cli, [old["run"]], "json"))
    assert (new["verdict"], new["resumable"]) == ("pass", False), new["reason"]
    for member in "serial", "started", "slot", "settings":
        assert_whole(new[member], old[member], member)
    assert len(new["gaps"]) == len(old["gaps"]) + 1

    def readings(folder):
        return [row for row in table_rows(folder, "readings") if row["run"] == old["run"]]

    before, after = readings("before"), readings("state")
    assert_whole(after[:len(before)], before, "readings")
    settings = [f"--set={name}={value}" for name, value in old["settings"].items()]
    unbroken = cli.json("--virtual", "--fixture", old["fixture"], "--state-dir", "unbroken", "run",
                        old["panel"], old["sequence"], *settings, status=0,
                        env={**os.environ, "PANELBENCH_PATH": release / "files"})
    # That release took each reading a little faster.
    assert new["duration"] == pytest.approx(unbroken["duration"], abs=1.5, rel=1e-4)
    # Only the cycle that was cut short may be measured twice.
    assert most_readings(new) - most_readings(unbroken) in (0, 1)


def test_each_resumable_run_goes_on_to_a_pass(cli, release, results):
    shutil.copytree("state", "before")
    for old in filter(lambda result: result["resumable"], results):
        cli("--virtual", "--fixture", release / f"files/fixtures/{old['fixture']}.json",
            "--state-dir", "state", "resume", old["run"], "--quiet", status=0)
        assert_went_on(cli, release, old)


@pytest.mark.parametrize("how", ["crashed", "interrupted"])
def test_a_restart_after_an_upgrade_takes_up_the_runs(cli, station, release, results, how):
    shutil.copytree("state", "before")
    cut_short = [result for result in results if result[how]]
    rpc = station("--virtual", "--fixture", cut_short[0]["fixture"], "--state-dir", "state",
                  "--resume").connect()
    wait_for(lambda: all(slot["state"] == "idle" for slot in rpc.call("status")["slots"]))
    for old in cut_short:
        assert_went_on(cli, release, old)


# Panel, fixture and profile files


@pytest.mark.parametrize("kind, pattern", [("panel", "sequences/*/panel.json"),
                                           ("fixture", "fixtures/*.json"),
                                           ("profile", "fixtures/instruments/*.json")])
def test_the_schemas_accept_its_files(release, kind, pattern):
    schema = json.loads((SOURCE / f"schemas/{kind}.schema.json").read_text())
    paths = list(release.glob(f"files/{pattern}"))
    assert paths
    for path in paths:
        jsonschema.Draft202012Validator(schema).validate(json.loads(path.read_text()))


def assert_loads(fixture):
    done = subprocess.run(["panelbenchd", "--check", "--fixture", fixture], text=True,
                          capture_output=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr


def test_each_fixture_loads_and_takes_the_panels_that_it_is_wired_for(cli, release):
    for fixture in release.glob("files/fixtures/*.json"):
        assert_loads(fixture)
        for panel in json.loads(fixture.read_text())["slots"][0]["adapters"]:
            cli("--virtual", "--fixture", fixture, "check", release / "files/sequences" / panel,
                "qualify", status=0)


def test_the_profiles_that_no_fixture_names_load_too(release):
    shutil.copytree(release / "files/fixtures", "fixtures")
    named = "".join(path.read_text() for path in Path("fixtures").glob("*.json"))
    fixture = json.loads(Path("fixtures/reference.json").read_text())
    for port, profile in enumerate(Path("fixtures/instruments").iterdir(), 6000):
        if f'"{profile.stem}"' not in named:
            fixture["instruments"][f"spare{port}"] = {
                "model": profile.stem, "resource": f"TCPIP::127.0.0.1::{port}::SOCKET"}
    Path("fixtures/all.json").write_text(json.dumps(fixture))
    assert_loads("fixtures/all.json")


@pytest.mark.parametrize("common", ["its own", "today's"])
def test_each_panel_qualifies(cli, release, monkeypatch, common):
    if common == "its own":
        monkeypatch.setenv("PANELBENCH_PATH", str(release / "files"), prepend=":")
    for panel in release.glob("files/sequences/*/panel.json"):
        bench = "--virtual", "--fixture", release / "files/fixtures/reference.json"
        cli(*bench, "check", panel.parent, status=0)
        ran = cli(*bench, "run", panel.parent, "qualify", "--json", status=None)
        result = json.loads(ran.stdout)
        open_ = [each for each in result["measurements"] if each["verdict"] == "inconclusive"]
        # A standby current that is measured under running video proves nothing if it is too high.
        assert all(each["state"] != "normal" and each["link"] == "video" for each in open_)
        assert any("[panel-state]" in each for each in result["warnings"]) == bool(open_)
        assert result["stopped_at"] is None
        assert ran.returncode == (4 if open_ else 0)


# Commands and socket methods


def members(value, path):
    """Each member's path, and its path with its kind. The items of a list count as one."""
    yield path
    if value is not None:
        yield f"{path}: {kind_of(value).__name__}"
    if isinstance(value, list):
        for item in value:
            yield from members(item, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(".checkpoint"):  # the daemon's own
        for key, item in value.items():
            yield from members(item, f"{path}.{key}")


def offered(command, output):
    """What a script may rely on in a command's output."""
    if command.startswith("rpc "):
        messages = [json.loads(line) for line in output.splitlines()]
        return ({f"error {each['error']['code']}" for each in messages if "error" in each}
                | {path for each in messages for path in members(each, each.get("method", ""))})
    if "--json" in command.split():
        return set(members(json.loads(output or "null"), ""))
    return set(re.findall(r"(?<!\S)--?[A-Za-z][a-z-]*", output))


def test_its_commands_and_methods_still_work(release, station):
    transcript = (release / "printed/commands.txt").read_text()
    commands = re.findall(r"^\$ (.*?)\n(.*?)\[exit (\d+)\]$", transcript, re.M | re.S)
    assert len(commands) == transcript.count("\n[exit ") > 0
    station("--virtual")
    for command, output, status in commands:
        done = subprocess.run(["bash", "-c", command], input="", text=True, capture_output=True,
                              timeout=PATIENCE, env={**os.environ, "BASH_ENV": COMPAT / "rpc.sh"})
        assert done.returncode == int(status), f"{command}\n{done.stderr}"
        lost = offered(command, output) - offered(command, done.stdout)
        assert not lost, command


def test_an_old_profile_with_too_fine_a_step_still_runs_corners(cli, release):
    done = cli("--virtual", "--fixture", release / "files/fixtures/reference.json", "run",
               "lh500wf1-sd02", "corners", input="yes\n" * 20, status=0)
    assert "PASS" in done.stdout


def test_an_old_chamber_profile_switches_no_humidity_event_and_says_so_if_it_must(cli, release):
    damp = ("--virtual", "--fixture", release / "files/fixtures/reference.json", "run",
            "lh500wf1-sd02", "damp-operating", "--set", "duration=5min", "--set", "recovery=5min")
    cli(*damp, input="yes\n" * 20, status=0)
    done = cli("--fault", "menu:chamber:humidity-event", *damp, input="yes\n" * 20, status=3)
    assert "humidity_event" in done.stdout + done.stderr
