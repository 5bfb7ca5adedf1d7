"""Replies, labels and comparisons, as a script sees them."""

import base64
import csv
import json
import shutil

import pytest
from conftest import PANEL, SOURCE, RpcError
from pictures import png

SPI_PANEL = SOURCE / "examples/ili9341"
LABELS = {"operator": "Li <b>'; --", "note": "Two\nlines,\t\"日本語\" %s", "lot": "2401"}


def file(text, name="test.seq"):
    return {"name": name, "text": text}


def files_of(folder):
    return [file(path.read_text(), path.name) for path in sorted(folder.iterdir())
            if path.suffix in (".json", ".seq")]


def labels_of(result):
    return {"operator": result["operator"], "note": result["note"], "lot": result["lot_name"]}


def play(rpc, steps, panel=PANEL, **params):
    """The result of the startup, and then these steps."""
    started = rpc.call("run", panel=panel, sequence=file("run startup\n" + steps), **params)
    assert started["runs"], started["findings"]
    return rpc.until("finished")["result"]


def pick(rows, *keys):
    return [tuple(row[key] for key in keys) for row in rows]


def own(result):
    """The replies to the test's own steps."""
    return [reply for reply in result["replies"] if reply["file"] in ("test.seq", "steps")]


@pytest.fixture
def bench(station):
    """Gives a connection to the only daemon, on a virtual bench with these faults."""
    running = []

    def start(*faults, options=()):
        for daemon in running:
            daemon.stop()
        running[:] = [station("--virtual", *options, *(f"--fault={each}" for each in faults))]
        return running[0].connect()

    return start


def test_each_read_is_stored_and_a_wrong_one_too(bench):
    rpc = bench("register:0C=66")
    result = play(rpc, "read dcs 0A expect 9C\nread dcs 0A\nread dcs 0C expect 77")
    assert result["verdict"] == "fail" and result["replies_dropped"] == 0
    assert pick(own(result), "step", "line", "bytes", "verdict", "occurrence", "first_cycle") == [
        ("read dcs 0A expect 9C", 2, "9C", "pass", 1, None),
        ("read dcs 0A", 3, "9C", None, 2, None),
        ("read dcs 0C expect 77", 4, "66", "fail", 1, None)]
    rpc = bench()
    rpc.call("report", runs=[result["run"]], format="json")
    assert json.loads(rpc.until("chunk")["text"])["replies"] == result["replies"]


def test_no_answer_has_no_bytes(bench):
    result = play(bench("silent"), "read dcs 0A")
    assert result["verdict"] != "pass"
    assert pick(result["replies"], "bytes", "trouble") == [(None, "no answer")]


def test_a_loop_keeps_one_entry_for_each_answer(bench):
    result = play(bench(), "dcs 51 00\nrepeat 50\nread dcs 52\ndcs 51 80\nend")
    assert pick(own(result), "bytes", "count", "first_cycle", "occurrence") == [
        ("00", 1, 1, 1), ("80", 49, 2, 1)]


def test_a_reply_knows_its_sweep_values(bench):
    result = play(bench(), "sweep level 10 to 20 step 10\ndcs 51 $level\nread dcs 52\nend")
    assert pick(own(result), "bytes", "label", "point", "first_cycle") == [
        ("10", "level 0x10", 1, None), ("20", "level 0x20", 2, None)]


def test_a_reply_knows_its_page(bench):
    result = play(bench("register:B1:01=2A", "register:B1=11"),
                  "dcs FF 98 81 01\nread dcs B1\ndcs FF 98 81 00\nread dcs B1",
                  panel=files_of(SOURCE / "examples/ili9881c"))
    assert pick(own(result), "page", "bytes", "occurrence") == [("01", "2A", 1), (None, "11", 1)]


def test_a_long_reply_is_whole_and_its_wrong_bytes_are_named(bench):
    written = [f"{index % 251:02X}" for index in range(1022)] + ["00"]
    expected = written[:700] + ["FF"] + written[701:1022] + ["A5"]
    result = play(bench(), f"dcs D9 {' '.join(written[:-1])}\n"
                           f"read dcs D9 expect {' '.join(expected)}", panel=files_of(SPI_PANEL))
    assert pick(own(result), "step", "bytes") == [
        (f"read dcs D9 expect {' '.join(expected)}", " ".join(written))]
    assert result["reads_with_errors"] == 0  # SPI asks twice, and the answers agree
    assert result["reason"] == (
        "the panel answered 'read dcs D9 expect ... (1023 bytes)' with 2 wrong bytes: "
        "C6 for FF at offset 700, 00 for A5 at offset 1022")


@pytest.mark.parametrize("fault", ["sdo:high", "sdo:low", "sdo:floating"])
def test_a_loose_spi_pin_gives_no_bytes(bench, fault):
    result = play(bench(fault), "read dcs 04 length 3", panel=files_of(SPI_PANEL))
    assert result["verdict"] != "pass"
    assert [reply["bytes"] for reply in result["replies"]] == [None]


def test_each_silent_start_of_a_run_that_keeps_going_is_a_failure(bench):
    rpc = bench("silent@3s")
    rpc.call("run", panel=PANEL, keep_going=True, sequence=file(
        "repeat 8\nrun startup\nread dcs 0A expect 9C\nwait 1s\nrun shutdown\nend"))
    result = rpc.until("finished")["result"]
    good, silent = own(result)
    assert (good["bytes"], silent["bytes"], silent["verdict"]) == ("9C", None, "fail")
    assert result["cycles"]["failed"] == silent["count"] == 8 - good["count"] > 1


def test_work_by_hand_keeps_each_reply_and_its_labels(bench):
    rpc = bench()
    for steps in "run startup", "read dcs 0A", "read dcs 0A", "read dcs 0A expect 00":
        rpc.call("do", panel=PANEL, steps=steps, **(LABELS if "run" in steps else {"lot": "2401"}))
        rpc.until("done")
    with pytest.raises(RpcError, match="the panel is on with another lot"):
        rpc.call("do", panel=PANEL, steps="read dcs 0A", lot="2402")
    rpc.call("stop")
    result = rpc.until("finished")["result"]
    assert labels_of(result) == LABELS
    assert pick(own(result), "bytes", "occurrence", "verdict") == [
        ("9C", 1, None), ("9C", 2, None), ("9C", 3, "fail")]


def test_a_resumed_run_keeps_its_labels_and_goes_on_counting(bench):
    rpc = bench()
    rpc.call("run", panel=PANEL, keep_going=True, **LABELS, sequence=file(
        'repeat 2\nrun startup\nread dcs 0A\nrun shutdown\nask "Go on?"\nend'))
    rpc.until("ask")
    rpc.call("abort")
    rpc.until("finished")
    rpc = bench()
    rpc.call("resume", runs=["last"])
    for _ in range(2):
        rpc.until("ask")
        rpc.call("answer", yes=True)
    result = rpc.until("finished")["result"]
    assert labels_of(result) == LABELS and result["keep_going"] is True
    assert pick(own(result), "bytes", "count") == [("9C", 3)]


def test_a_named_lot_spans_commands_and_runs_are_found_by_it(bench):
    rpc = bench(options=["--fixture", "rack"])
    for serials, labels in (["A", "B"], LABELS), (["A"], {}), (["C"], LABELS), (["D"], {}):
        rpc.call("run", panel="dem640480l", sequence="qualify", serials=serials, **labels)
        for _ in serials:
            rpc.until("finished")
    lot = rpc.call("runs", lot="2401")
    assert pick(lot, "run", "lot", "serial") == [(1, 1, "A"), (2, 1, "B"), (4, 4, "C")]
    assert all(labels_of(run) == LABELS for run in lot)
    assert pick(rpc.call("runs", serial="A", most=1), "run", "lot_name") == [(3, None)]
    assert len(rpc.call("runs", panel="dem640480l", serial="A", lot="2401")) == 1
    assert rpc.call("runs", panel="not-installed") == rpc.call("runs", lot="1") == []
    assert len(rpc.call("runs", panel=files_of(SOURCE / "sequences/dem640480l"))) == 5
    with pytest.raises(RpcError, match="note: is outside the limit of 1 to 4096 bytes"):
        rpc.call("run", panel="dem640480l", sequence="qualify", note="x" * 4097)


def test_compare_shows_what_a_sample_has_unlike_the_golden_one(bench):
    steps = "read dcs 0A\nread dcs B1 length 3\nmeasure normal"
    panel = files_of(SOURCE / "examples/ili9881c")
    for seed in 1, 2:
        play(bench("register:B1=00,1B,07", options=["--seed", seed]), steps, panel)
    rpc = bench("register:B1=00,1C,07", "drift:IOVCC=2@1ms")
    play(rpc, steps, panel)
    assert rpc.call("compare", runs=[1, 1])["differences"] == 0
    assert {pair["likeness"] for pair in rpc.call("compare", runs=[1, 2])["replies"]} == {"same"}

    found = rpc.call("compare", runs=[1, "last"])
    assert (found["a"]["run"], found["b"]["run"], found["warnings"]) == (1, 3, [])
    unlike = [pair for pair in found["replies"] if pair["likeness"] != "same"]
    assert pick(unlike, "request", "offsets") == [("dcs B1", [1])]
    unlike = [pair for pair in found["readings"] if pair["likeness"] != "same"]
    assert {pair["rail"] for pair in unlike} == {"IOVCC"}
    assert unlike[0]["difference"] == pytest.approx(unlike[0]["a"]["value"], rel=0.1)
    for runs, cause in ([1], "give two runs"), ([1, 2, 3], "not 3"), ([1, 9], "no run 9"):
        with pytest.raises(RpcError, match=cause):
            rpc.call("compare", runs=runs)


def test_compare_takes_the_runs_of_the_first_release(bench):
    shutil.copytree(SOURCE / "tests/compat/1113b84/state", "state")
    rpc = bench(options=["--state-dir", "state"])
    old = rpc.call("runs")
    for a, b in zip(old, old[1:]):
        found = rpc.call("compare", runs=[a["run"], b["run"]])
        assert ("verdict" in [pair["name"] for pair in found["outcomes"]]) == (
            a["verdict"] != b["verdict"])
    golden = rpc.call("runs", serial=old[0]["serial"], panel=old[0]["panel"])[0]
    rpc.call("run", panel=golden["panel"], sequence=golden["sequence"])
    rpc.until("finished")
    found = rpc.call("compare", runs=[golden["run"], "last"])
    assert found["warnings"] == ["Run 1 was stored by a release that kept no replies."]
    assert {pair["likeness"] for pair in found["replies"]} == {"unknown"}
    assert any(pair["likeness"] == "same" for pair in found["readings"])


def test_a_long_sweep_stores_every_reading_under_its_own_values(bench):
    rpc = bench()
    result = play(rpc, "sweep level 00 to 7F\ndcs 51 $level\nmeasure normal\nend")
    assert len(result["measurements"]) > 500
    assert len({each["label"] for each in result["measurements"]}) == 128
    rpc.call("report", runs=["last"], format="csv")
    table = "".join(each["params"]["text"] for each in rpc.pending if each["method"] == "chunk")
    rows = [row for row in csv.DictReader(table.splitlines()) if row["rail"]]
    assert pick(rows, "rail", "quantity") == pick(result["measurements"], "rail", "quantity")
    assert [float(row["value"]) for row in rows] == pytest.approx(
        [each["value"] for each in result["measurements"]], rel=1e-4)


def grey_png(width, height):
    return png([b"\x80" * width] * height)


def test_a_picture_travels_with_the_request_and_is_there_on_resuming(bench):
    image = {"name": "grey.png", "base64": base64.b64encode(grey_png(240, 320)).decode()}
    request = {"panel": files_of(SPI_PANEL), "sequence": file(
        'run startup\npattern image grey.png\nread dcs 0A\nask "Is it grey?"')}
    rpc = bench()
    with pytest.raises(RpcError, match="grey.png"):
        rpc.call("run", **request)
    assert rpc.call("run", **request, images=[image])["runs"]
    rpc.until("ask")
    rpc.call("abort")
    rpc.until("finished")
    rpc = bench()
    rpc.call("resume", runs=["last"])
    rpc.until("ask")
    rpc.call("answer", yes=True)
    assert rpc.until("finished")["result"]["verdict"] == "pass"


def test_check_gives_all_the_faults_of_a_panel(bench):
    panel = json.loads((SOURCE / "sequences" / PANEL / "panel.json").read_text())
    rpc = bench()
    panel.update(maker=1, description=2, startup=["missing"], shutdown=[])
    rpc.send(rpc.request("check", panel=[file(json.dumps(panel), "panel.json")]))
    error = rpc.receive()["error"]
    faults = error["data"]["faults"]
    assert len(faults) == 3 and error["message"] in faults and error["code"] == 2
