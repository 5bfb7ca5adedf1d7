"""`batch` on lists and pipes, with no terminal."""

import csv
import io
import json
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from conftest import PANEL, PATIENCE, SOURCE, wait_for
from stations import Wire

GS1 = "0104012345678901\x1d21A,7 b"
LABEL = "[)>\x1e06\x1dS42\x1e\x04"
KYOCERA = "TCG062HVLBA-G20 - 3X - 15 - A MADE IN JAPAN"


@pytest.fixture(autouse=True)
def sequences(sandbox):
    Path("quick.seq").write_text("run startup\n")
    Path("asks.seq").write_text('run startup\nask "Good?"\n')


def batch(serials, *options, status, sequence="quick.seq", panel=PANEL):
    """Gives its output and its errors."""
    done = subprocess.run(["panelbench", "--virtual", "batch", panel, sequence, *options],
                          input=serials if isinstance(serials, bytes) else serials.encode(),
                          capture_output=True, timeout=PATIENCE, start_new_session=True)
    assert done.returncode == status, done.stderr
    return done.stdout.decode(), done.stderr.decode()


def results(*arguments, **options):
    return [json.loads(line) for line in batch(*arguments, "--json", **options)[0].splitlines()]


def test_a_serial_is_taken_whole_into_the_store_and_every_report(cli):
    out, _ = batch(f"{GS1}\r\n{LABEL}", "--lot", "W", "--operator", "Kim", status=0)
    assert [line.split("  ")[:2] for line in out.splitlines()[:2]] == [
        ["PASS (virtual)", "0104012345678901<GS>21A,7 b"],
        ["PASS (virtual)", "[)><RS>06<GS>S42<RS><EOT>"]]
    assert out.splitlines()[2:] == ["Batch of 2 runs: 2 of 2 (100 %) passed (virtual)"]
    for serial in GS1, LABEL:
        [run] = cli.json("--virtual", "runs", "--serial", serial)
        assert (run["serial"], run["lot_name"], run["operator"]) == (serial, "W", "Kim")

    def report(form, *runs):
        return cli("--virtual", "report", *runs, "--format", form, status=0).stdout

    ElementTree.fromstring(report("junit", "1-2"))
    for form in "html", "junit", "text", "vcd":
        assert not set(report(form, 2)) & set("\x04\x1d\x1e"), form
    assert "06&lt;GS&gt;S42" in report("html", 2) and "06&lt;GS&gt;S42" in report("html", "1-2")
    cli("--virtual", "run", PANEL, "qualify", "--serial", LABEL, status=0)
    assert {row["serial"] for row in csv.DictReader(io.StringIO(report("csv", 3)))} == {LABEL}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_saved_list_may_be_in_any_unicode(encoding):
    listed = results("\r\nA1 \r\n\r\n屏 2\r".encode(encoding), status=0)
    assert [(each["serial"], each["batch"]["line"]) for each in listed] == [("A1", 2), ("屏 2", 4)]


def test_a_bad_line_is_refused_and_the_batch_goes_on():
    lines = [b"\xff\xfe", b"x" * 128, b"x" * 129, b"a\x1b[2J", b"a\0b", b"y" * 200_000, b"B"]
    out, errors = batch(b"\n".join(lines), "--json", status=2)
    assert [json.loads(line)["verdict"] for line in out.splitlines()] == [
        "refused", "pass", "refused", "refused", "refused", "refused", "pass"]
    assert "standard input:3: " in errors and "limit of 128 bytes" in errors
    assert "5 refused" in errors and "\x1b" not in errors


def test_a_list_with_no_serial_is_no_pass():
    assert "holds no serial" in batch("\n \n", status=2)[1]


def test_a_refused_sequence_ends_it_before_a_serial_is_read(cli):
    Path("bad.seq").write_text("on VSP\n")
    process = cli.start("--virtual", "batch", PANEL, "bad.seq", stdin=subprocess.PIPE)
    assert process.wait(PATIENCE) == 2 and "refused" in process.stderr.read()


def test_with_nobody_to_answer_each_run_is_aborted_and_no_serial_is_an_answer():
    listed = results("A\nyes\nB\n", status=3, sequence="asks.seq")
    assert [(each["serial"], each["verdict"], each["answers"]) for each in listed] == [
        (serial, "aborted", []) for serial in ("A", "yes", "B")]
    assert "nobody could answer" in listed[0]["batch"]["unanswered"]
    assert listed[0]["reason"] == listed[0]["batch"]["unanswered"]
    assert listed[-1]["batch"]["judged"] == 0


def test_a_failed_panel_has_its_reason_on_its_line():
    out, errors = batch("A\n", "--fault", "no-panel", status=1, sequence="qualify")
    assert out.startswith("FAIL (virtual)  A  run 1  yield 0 of 1 (0 %)  ")
    assert len(out.splitlines()) == 2 and "on IOVCC" not in errors
    assert "on IOVCC" in batch("A\n", "--verbose", status=0)[1]


def test_on_a_station_each_verdict_comes_at_once_and_a_retest_counts_once(cli, station):
    rpc = station("--virtual").connect()
    rpc.call("watch")
    process = cli.start("--json", "batch", PANEL, "asks.seq", stdin=subprocess.PIPE,
                        start_new_session=True)
    seen = []
    for serial, *action in (("A", "answer", "no"), ("B", "answer", "yes"), ("A", "abort"),
                            ("A", "answer", "yes")):
        print(serial, file=process.stdin, flush=True)
        rpc.until("ask")
        cli(*action, status=0)
        counts = json.loads(process.stdout.readline())["batch"]
        seen.append((counts["passed"], counts["judged"], (counts["earlier"] or {}).get("verdict")))
    assert seen == [(0, 1, None), (1, 2, None), (1, 2, "fail"), (2, 2, "fail")]
    assert "waits for `panelbench answer --slot 1`: Good?" in process.communicate()[1]
    assert process.returncode == 1


def test_a_repeat_is_also_one_of_the_same_lot_in_an_earlier_batch():
    batch("A\n", "--lot", "W", "--fault", "short:VSP", status=1)
    assert "repeated" not in batch("A\n", "--lot", "X", status=0)[1]
    errors = batch("B\nA\n", "--lot", "W", status=0)[1]
    assert errors.count("repeated serial") == 1
    assert "repeated serial A: already tested in run 1" in errors and "verdict fail" in errors


def test_letter_case_tells_serials_apart_unless_they_fit_the_lot_code():
    out, errors = batch("M4B3AX0001\nm4b3ax0001\na\tb\nA\tB\n", status=0)
    assert errors.count("repeated serial") == 1 and "repeated serial m4b3ax0001" in errors
    assert "4 runs: 3 of 3" in out and "a<TAB>b" in out


def test_lot_codes_are_decoded_and_a_misfit_is_only_a_warning(cli):
    out, errors = batch("XTB3AX0001\nA17\n", status=0)
    assert "[factory H&H, lot type normal, year ending in 3, month October, day 31," in out
    assert errors.count("does not fit") == 1 and "serial A17: it does not fit" in errors
    assert "factory H&H" in cli("--virtual", "report", 1).stdout
    assert "factory H&amp;H" in cli("--virtual", "report", 1, "--format", "html").stdout
    assert "does not fit" not in json.dumps(cli.json("--virtual", "report", 2))


def test_a_code_that_names_a_lot_is_no_repeat():
    for _ in range(2):
        listed = results(f"{KYOCERA}\n" * 2, "--lot", "W", status=0, panel="tcg062hvlba-g20")
        assert [(each["serial_kind"], each["batch"]["judged"], each["batch"]["earlier"])
                for each in listed] == [("lot", 1, None), ("lot", 2, None)]


def test_ctrl_c_aborts_the_run_in_order_and_ends_the_batch(cli):
    Path("long.seq").write_text("run startup\nwait 1h\n")
    Path("list").write_text("A\nB\n")
    with open("list") as serials:
        process = cli.start("--virtual", "--real-time", "--wire-log", "wire", "batch", PANEL,
                            "long.seq", stdin=serials, start_new_session=True)
    wait_for(lambda: Path("wire").exists() and "on BACKLIGHT" in Wire("wire").events())
    process.send_signal(signal.SIGINT)
    out, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 3 and out.startswith("ABORTED") and "Not tested: B" in errors
    Wire("wire").assert_off_in_order()


def test_a_slot_that_is_left_on_ends_the_batch(cli, station):
    rpc = station("--virtual", "--fixture", SOURCE / "fixtures/meter-only.json").connect()
    rpc.call("watch")
    process = cli.start("batch", SOURCE / "examples/one-rail", "asks.seq", stdin=subprocess.PIPE,
                        start_new_session=True)
    print("A\nB", file=process.stdin, flush=True)
    while rpc.until("ask")["question"] != "Good?":
        rpc.call("answer", yes=True)
    rpc.call("off")
    errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 3 and "slot 1 is not known to be off" in errors
    assert [run["serial"] for run in rpc.call("runs")] == ["A"]
