"""`ask defects`, over the socket and through the client."""

import json
import shutil
import signal
from pathlib import Path
from xml.etree import ElementTree

import pytest

from conftest import PANEL, SOURCE, RpcError, wait_for

PICTURES = ["black", "white", "red", "green", "blue", "gray", "unlit"]


def start(rpc, panel=PANEL, **params):
    rpc.call("run", panel=panel, **{"sequence": "cosmetic", **params})
    return rpc.until("ask")


def finish(rpc, *answers):
    """Gives these answers to the open question and the next ones, and then yes."""
    answers, asked = list(answers), []
    rpc.call("answer", yes=answers.pop(0) if answers else True)
    while True:
        message = rpc.pending.pop(0) if rpc.pending else rpc.receive()
        if message["method"] == "finished":
            return message["params"]["result"], asked
        if message["method"] == "ask":
            asked.append(message["params"])
            rpc.call("answer", yes=answers.pop(0) if answers else True)


def abort(rpc):
    rpc.call("abort")
    return rpc.until("finished")["result"]


def file(text):
    return {"name": "look.seq", "text": text}


def uncovered(result):
    return [text for text in result["not_covered"] if "Cosmetic" in text]


@pytest.fixture
def rpc(station):
    return station("--virtual").connect()


@pytest.mark.parametrize("panel", [PANEL, "dem640480l", "mi1500ht", "tcg062hvlba-g20"])
def test_a_clean_panel_passes_each_picture(rpc, panel):
    first = start(rpc, panel)
    result, asked = finish(rpc)
    shown = [ask["defects"] for ask in [first, *asked]]
    assert [each["picture"] for each in shown] == PICTURES
    assert [bool(each["conditions"]) for each in shown] == [True] + [False] * 6
    assert shown[0]["criteria"] != shown[-1]["criteria"]
    assert (result["verdict"], result["defect_class"], result["defects"]) == ("pass", "none", [])
    assert result["inspected"] == PICTURES and not uncovered(result)
    table = json.loads((SOURCE / "sequences" / panel / "panel.json").read_text())["cosmetic"]
    parts = [table, *table["kinds"].values(), *table["groups"].values()]
    assert {part["assumed"] for part in parts if "assumed" in part} <= set(result["assumptions"])


def test_a_second_client_sees_the_entries_and_corrects_them(station):
    daemon = station("--virtual")
    rpc, other = daemon.connect(), daemon.connect()
    start(rpc)
    assert rpc.call("answer", defect="2 Dark dots") == {
        "text": "allowed defect on black: 2 dark-dot: 2 of the 2 allowed", "class": "none",
        "open": True}
    for params, cause in [({"defect": "spot"}, "needs its size"), ({}, "yes: missing"),
                          ({"defect": "spot 1", "yes": True}, "not both")]:
        with pytest.raises(RpcError, match=cause):
            rpc.call("answer", **params)
    assert rpc.call("answer", defect="no picture")["class"] == "major"
    slot = other.call("status")["slots"][0]
    assert slot["state"] == "asking" and len(slot["defects"]["entries"]) == 2
    assert other.call("answer", defect="undo")["class"] == "none"
    assert other.call("answer", defect="done")["open"] is False

    assert rpc.until("ask")["question"] == "Is the white picture free of further defects?"
    with pytest.raises(RpcError, match="nothing has been entered"):
        rpc.call("answer", defect="undo")
    result, _ = finish(rpc)
    assert (result["verdict"], result["defect_class"]) == ("pass", "none")
    assert [defect["text"] for defect in result["defects"]] == ["2 dark-dot"]
    assert other.call("status")["slots"][0]["defects"] is None
    with pytest.raises(RpcError, match="no question for defects"):
        rpc.call("answer", defect="spot 0.5")


def test_a_minor_defect_fails_but_the_inspection_goes_on(rpc):
    start(rpc)
    rpc.call("answer", defect="spot 0.2")
    result, asked = finish(rpc)
    assert len(asked) == 6
    assert (result["verdict"], result["defect_class"]) == ("fail", "minor")
    assert result["reason"] == "minor defect on black: spot 0.2 mm: larger than any that is allowed"


def test_a_plain_no_is_major_and_ends_it(rpc):
    start(rpc)
    rpc.call("answer", defect="spot 0.2")
    result, asked = finish(rpc, True, False)
    assert len(asked) == 1
    assert (result["verdict"], result["defect_class"]) == ("fail", "major")
    assert result["reason"].startswith("major defect on white: a defect of unknown kind")


@pytest.mark.parametrize("apart, verdict, found",
                         [(True, "pass", "none"), (False, "fail", "minor")])
def test_spacing_is_asked_for(rpc, apart, verdict, found):
    start(rpc)
    rpc.call("answer", defect="2 blue-dot")
    result, asked = finish(rpc, True, apart)
    assert asked[0]["question"] == "Are the blue dots more than 20 mm apart?"
    assert "defects" not in asked[0] and len(asked) == 7
    assert [answer["answer"] for answer in result["answers"]] == [apart]
    assert (result["verdict"], result["defect_class"]) == (verdict, found)


def test_a_lost_limit_gives_no_pass(rpc):
    start(rpc, "mi1500ht")
    rpc.call("answer", defect="scratch 0.01 x 0.1")
    result, _ = finish(rpc)
    assert (result["verdict"], result["defect_class"]) == ("inconclusive", None)
    assert "its limit is not known" in result["reason"]


def test_a_resumed_run_keeps_its_defects_and_its_unanswered_question(rpc):
    start(rpc)
    rpc.call("answer", defect="2 blue-dot")
    rpc.call("answer", yes=True)
    spacing = rpc.until("ask")["question"]
    result = abort(rpc)
    assert (result["verdict"], result["defect_class"], result["inspected"]) == ("aborted", None, [])

    rpc.call("resume", runs=[result["run"]])
    defects = rpc.until("ask")["defects"]
    assert defects["conditions"] and len(defects["entries"]) == 1
    assert rpc.call("answer", defect="blue-dot")["class"] == "minor"
    rpc.call("answer", defect="undo")
    result, asked = finish(rpc)
    assert asked[0]["question"] == spacing
    assert (result["verdict"], result["defect_class"]) == ("pass", "none")
    assert len(result["defects"]) == 1


@pytest.mark.parametrize("how", ["abort", "crash"])
@pytest.mark.parametrize("line, verdict, found", [
    ("dark-dot", "aborted", None), ("bright-dot", "fail", None), ("missing-line", "fail", "major")])
def test_an_inspection_that_is_cut_short(cli, station, how, line, verdict, found):
    daemon = station("--virtual")
    rpc = daemon.connect()
    start(rpc)
    rpc.call("answer", defect=line)

    def stored():
        return json.loads(cli("report", "last", "--format", "json").stdout)

    if how == "abort":
        abort(rpc)
    else:
        wait_for(lambda: stored()["defects"], "the entry to be stored")
        daemon.stop(signal.SIGKILL)
        station("--virtual")
    result = stored()
    assert (result["verdict"], result["defect_class"]) == (verdict, found)
    assert [defect["kind"] for defect in result["defects"]] == [line]
    assert result["resumable"] == (verdict == "aborted") and uncovered(result)


def test_part_of_an_inspection_gives_no_class(rpc):
    """Neither does a pattern that has no backlight behind it."""
    start(rpc, sequence=file("run startup\npattern black\nask defects\npattern white\n"
                             "off BACKLIGHT\nask defects\n"))
    result, _ = finish(rpc)
    assert (result["verdict"], result["defect_class"]) == ("pass", None)
    assert uncovered(result) == [
        "Cosmetic criteria (5): nobody looked at white, red, green, blue, gray"]
    rpc.call("run", panel=PANEL, sequence="qualify")
    assert uncovered(rpc.until("finished")["result"]) == ["Cosmetic criteria (5)"]


@pytest.mark.parametrize("keep_going", [False, True])
def test_a_defect_fails_the_cycle_in_which_it_appears(rpc, keep_going):
    start(rpc, sequence=file("repeat 4\nrun startup\nask defects\nrun shutdown\nend\n"),
          keep_going=keep_going)
    rpc.call("answer", defect="2 dark-dot")
    rpc.call("answer", yes=True)
    rpc.until("ask")
    rpc.call("answer", defect="dark-dot")
    result, asked = finish(rpc)
    assert result["verdict"] == "fail" and "above the limit of 2" in result["reason"]
    assert len(asked) == (2 if keep_going else 0)
    if keep_going:
        assert [failure["cycle"] for failure in result["cycles"]["failures"]] == [2]


def test_by_hand_the_panel_stays_on(rpc):
    for line, steps in [("bright-dot", "run startup\nask defects"), ("other", "ask defects")]:
        rpc.call("do", panel=PANEL, steps=steps)
        rpc.until("ask")
        text = rpc.call("answer", defect=line)["text"]
        rpc.call("answer", yes=True)
        done = rpc.until("done")
        assert (done["verdict"], done["reason"]) == ("fail", text)
        assert rpc.call("status")["slots"][0]["rails"]
    rpc.call("stop")
    assert rpc.until("finished")["result"]["defect_class"] == "major"


def test_entries_are_limited(rpc):
    start(rpc)
    for _ in range(200):
        rpc.call("answer", defect="spot 0.05")
    with pytest.raises(RpcError, match="at most 200 entries"):
        rpc.call("answer", defect="spot 0.05")
    assert finish(rpc, False)[0]["defect_class"] == "major"


def test_a_panel_is_not_left_on_for_an_operator_who_has_gone(station):
    rpc = station("--virtual", "--unattended", "100ms").connect()
    start(rpc)
    result = rpc.until("finished")["result"]
    assert (result["verdict"], result["defect_class"]) == ("aborted", None)
    assert "nobody attended" in result["reason"]


def test_a_defect_goes_to_one_slot_only(station):
    rpc = station("--virtual", "--fixture", "rack").connect()
    start(rpc, serials=["A", "B"])
    rpc.until("ask")
    with pytest.raises(RpcError, match="say which slot"):
        rpc.call("answer", defect="dark-dot")
    rpc.call("answer", defect="dark-dot", slot=2)
    assert [len(slot["defects"]["entries"]) for slot in rpc.call("status")["slots"][:2]] == [0, 1]


def test_with_no_table_any_defect_fails(cli):
    folder = Path(shutil.copytree(SOURCE / "sequences" / PANEL, "plain"))
    panel = json.loads((folder / "panel.json").read_text())
    del panel["cosmetic"]
    (folder / "panel.json").write_text(json.dumps(panel))
    run = ["--virtual", "run", "./plain", "cosmetic"]
    assert cli.json(*run, input="none\n" * 7, status=0)["defect_class"] == "none"
    assert cli.json(*run, input="spot 0.01\ndone\n", status=1)["defect_class"] == "major"


def test_the_client_and_the_reports_show_the_defects(cli):
    done = cli("--virtual", "run", PANEL, "cosmetic", status=1,
               input="Blue dot\r\ndone\nspot 0,2\nother <b>&\ndone\n")
    assert "500 to 1000 lx" in done.stdout + done.stderr
    assert "minor defect on white: spot 0.2 mm" in done.stdout
    page = cli("--virtual", "report", "last", "--format", "html").stdout
    assert "Cosmetic defects" in page and "other &lt;b&gt;&amp;" in page and "<b>&" not in page
    junit = ElementTree.fromstring(cli("--virtual", "report", "last", "--format", "junit").stdout)
    cases = [case for case in junit.iter("testcase") if case.get("classname").endswith(".defects")]
    assert [case.find("failure") is not None for case in cases] == [False, True, True]
