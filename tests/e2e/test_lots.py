"""`sample`, and the verdict of a named lot."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from conftest import PANEL, SOURCE, RpcError

KYOCERA = "tcg062hvlba-g20"
BENCH = "--virtual", "--state-dir", "state"


def plans(plan):
    return [(plan[kind]["n"], plan[kind]["accept"]) for kind in ("major", "minor")]


def batch(cli, serials, *options, **checks):
    return cli(*BENCH, "batch", PANEL, "qualify", "--lot", "L", *options,
               input="\n".join(serials), **checks)


def report(cli, *options, status=0):
    return cli(*BENCH, "report", "--lot", "L", *options, status=status)


def verdict(cli, *options):
    return json.loads(report(cli, "--format", "verdict", "--json", *options).stdout)


@pytest.mark.parametrize("panel, wanted", [
    (PANEL, [(125, 1), (80, 1)]), ("dem640480l", [(80, 1), (80, 3)]),
    ("mi1500ht", [(80, 1), (80, 3)])])
def test_each_datasheet_has_its_plan(cli, panel, wanted):
    assert plans(cli.json("sample", panel, "--lot-size", 1000, status=0)) == wanted


def test_options_give_or_replace_the_plan(cli):
    assert "--aql-major" in cli("sample", KYOCERA, "--lot-size", 100, status=2).stderr
    given = "--lot-size", 5000, "--level", "s3", "--aql-major", "4,0", "--aql-minor", "6.5 %"
    for panel in PANEL, KYOCERA:
        plan = cli.json("sample", panel, *given, status=0)
        assert (plans(plan), plan["level"], plan["source"]) == ([(20, 2), (20, 3)], "S-3", None)
    assert "all 10" in cli("sample", PANEL, "--lot-size", 10, status=0).stdout


def test_bad_figures_are_refused_with_the_cause(cli):
    for size in "0", "1", "-5", "1e3", "10.0", "9" * 30:
        assert "whole number from 2" in cli("sample", PANEL, "--lot-size", size, status=2).stderr
    for option, value, cause in [("--aql-major", "0.5", "0.40, 0.65"), ("--level", "IV", "S-4"),
                                 ("--aql-minor", "nan", "'nan'"), ("--aql-minor", "1x", "'1x'")]:
        assert cause in cli("sample", PANEL, "--lot-size", 9, option, value, status=2).stderr
    assert "--lot-size N" in cli("sample", PANEL, status=2).stderr
    for verb in ["run", PANEL, "qualify"], ["report", 1]:
        assert "--lot NAME" in cli(*BENCH, *verb, "--lot-size", 9, status=2).stderr
    file = Path(shutil.copytree(SOURCE / "sequences" / PANEL, "own"), "panel.json")
    file.write_text(file.read_text().replace('"major": 0.4', '"major": 0.3'))
    assert "sampling.major: the tables" in cli("sample", "own", "--lot-size", 9, status=2).stderr


def test_a_lot_is_counted_down_and_accepted_in_each_form(cli):
    assert "lot L" not in batch(cli, ["A", "<b>"], status=0).stdout
    assert "NO VERDICT" in report(cli).stdout and "--lot-size N" in verdict(cli)["text"]
    assert "1 STILL TO TEST" in batch(cli, ["<B>"], "--lot-size", 3, status=0).stdout
    assert "ACCEPT (virtual)  lot L" in batch(cli, ["C"], status=0).stdout
    for form in "text", "html", "json", "verdict":
        text = report(cli, "--format", form).stdout
        assert "ACCEPT" in text and "no switching rules" in text and "minor defects not" in text
    assert "<th>&lt;b&gt;</th><td>retested" in report(cli, "--format", "html").stdout
    results = json.loads(report(cli, "--json").stdout)
    assert [result["lot_size"] for result in results] == [None, None, 3, None]
    assert {result["lot_verdict"]["verdict"] for result in results} == {"accept"}
    assert verdict(cli, "--lot-size", 1000)["to_test"] == 122
    assert "ACCEPT" not in report(cli, "--serial", "A").stdout


def test_a_retest_does_not_save_a_lot(cli):
    batch(cli, ["A"], "--lot-size", 2, "--fault", "short:VSP", status=1)
    assert "REJECT" in report(cli, "--format", "html").stdout
    assert "REJECT" in batch(cli, ["A", "B"], status=0).stdout
    assert [panel["remark"] for panel in verdict(cli)["panels"]] == ["major; retested", None]


def test_a_batch_says_why_there_is_no_verdict_and_what_takes_the_option(cli):
    batch(cli, ["A"], "--lot-size", 30, status=0)
    batch(cli, ["B"], "--lot-size", 3, status=0)
    text = batch(cli, ["C"], status=0).stdout
    assert "lot sizes of 30 and 3" in text and "panelbench report --lot L" in text
    report(cli, "--lot-size", 3, "--format", "verdict", "-o", "v.json")
    assert json.loads(Path("v.json").read_text())["verdict"] == "accept"
    assert "csv lacks" in report(cli, "--format", "csv", "--level", "I", status=2).stderr


def test_the_plan_is_that_of_the_stored_files(cli):
    file = Path(shutil.copytree(SOURCE / "sequences" / PANEL, "own"), "panel.json")
    file.write_text(file.read_text().replace('"major": 0.4', '"major": 6.5'))
    cli(*BENCH, "run", "own", "qualify", "--lot", "L", "--lot-size", 8, "--serial", "A", status=0)
    shutil.rmtree("own")
    cli(*BENCH, "run", KYOCERA, "qualify", "--lot", "L", "--serial", "B")
    assert "--panel" in verdict(cli)["text"]
    assert plans(verdict(cli, "--panel", PANEL)) == [(2, 0), (8, 0)]
    assert "--aql-major" in verdict(cli, "--panel", KYOCERA, "--lot-size", 8)["text"]


def test_a_lot_may_have_more_runs_than_a_report_lists(cli):
    batch(cli, ["A"], "--lot-size", 600000, status=0)
    with closing(sqlite3.connect("state/results.db")) as db, db:
        sources, text = db.execute("SELECT sources, result FROM runs").fetchone()
        result = json.loads(text)
        result.update(rules=[], instruments=[], measurements=result["measurements"][:1])
        result["measurements"][0]["verdict"] = "pass"
        db.executemany(
            "INSERT INTO runs (run, lot_name, verdict, sources, result) "
            "VALUES (?, 'L', 'pass', ?, ?)",
            [(run, sources, json.dumps({**result, "run": run, "serial": f"S{run}"}))
             for run in range(2, 1251)])
    for form in "text", "html":
        done = report(cli, "--format", form)
        assert "ACCEPT" in done.stdout and "1250 of 1250" in done.stdout
        assert "none is listed" in done.stderr
    assert "--format verdict" in report(cli, "--json", status=2).stderr


@pytest.mark.parametrize("steps, major, minor", [
    ("run cosmetic", "conforming", "nonconforming"),
    ("run cosmetic\nrun startup\nread dcs 0A expect 00", "nonconforming", "nonconforming"),
    ("run startup\nrepeat 2\npattern black\nask defects\nend", None, "nonconforming")])
def test_a_minor_defect_is_told_from_what_else_the_run_found(station, steps, major, minor):
    rpc = station("--virtual").connect()
    rpc.call("run", panel=PANEL, sequence={"name": "a.seq", "text": steps}, serials=["A"],
             lot="L", lot_size=100)
    rpc.until("ask")
    assert rpc.call("lot", lot="L")["panels"][0]["major"] == "to test"
    assert rpc.call("answer", defect="spot 0.3")["class"] == "minor"
    rpc.call("answer", yes=True)
    while (told := (rpc.pending.pop(0) if rpc.pending else rpc.receive())["method"]) != "finished":
        if told == "ask":
            rpc.call("answer", yes=True)
    panel, = rpc.call("lot", lot="L")["panels"]
    assert (panel["major"], panel["minor"]) == (major, minor)


def test_the_socket_takes_numbers_and_refuses_what_it_would_lose(station):
    rpc = station("--virtual").connect()
    plan = rpc.call("sample", panel=KYOCERA, lot_size=281, aql_major=0.65)
    assert (plan["major"]["n"], plan["minor"]) == (80, None)
    for method, params, cause in [
            ("sample", {"panel": PANEL, "lot_size": 1}, "from 2 to"),
            ("run", {"panel": PANEL, "sequence": "qualify", "lot_size": 5}, "needs its name"),
            ("lot", {"lot": "none"}, "no stored run matches")]:
        with pytest.raises(RpcError, match=cause):
            rpc.call(method, **params)
