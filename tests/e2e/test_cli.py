"""The command line: usage, where the daemon is, what goes where, and exit statuses."""

import json
import os
import re
import shlex
import shutil
import signal
import socket
import subprocess
from pathlib import Path

import pytest
from conftest import PANEL, PATIENCE, SOURCE, wait_for

QUALIFY = ("--virtual", "run", PANEL, "qualify")
TOO_MUCH = "current:IOVCC:deep-standby=0.5mA"


def sequence(text, name="test.seq"):
    Path(name).write_text(text)
    return name


def test_every_verb_has_help_with_an_example_that_parses(cli):
    overview = cli("--help", status=0).stdout
    verbs = re.findall(r"^  ([a-z]+) ", overview.split("Verbs:")[1].split("Where:")[0], re.M)
    assert set(verbs) >= set("panels check run do shell status watch abort off resume runs report "
                             "compare metrics scan doctor import export answer".split())
    for verb in verbs:
        text = cli(verb, "--help", status=0).stdout
        example = shlex.split(text.split("Example:")[1])
        assert example[0] == "panelbench" and verb in example
        assert cli(*example[1:], "--help", status=0).stdout == text == cli("help", verb).stdout


@pytest.mark.parametrize("line, complaint", [
    ("", "Usage:"),
    ("stauts", "did you mean 'status'"),
    ("panels --jsno", "did you mean '--json'"),
    ("run only", "write it as: panelbench run PANEL SEQUENCE"),
    ("panels --serial 1", "panels takes no --serial"),
    ("--virtual run p s --slot 0", "--slot takes a whole number from 1 to 16"),
    ("--virtual run p s --serial --json", "write it as: --serial S"),
    ("--virtual run p s --set duration", "--set takes NAME=VALUE"),
    ("--virtual run p s --detach", "--detach needs a station"),
    ("--virtual run p missing.seq", "missing.seq: No such file"),
    ("--virtual --socket s status", "for a station's daemon"),
    ("--virtual --seed x status", "--seed takes"),
    ("--fault no-panel status", "--fault needs --virtual"),
    ("--state-dir d status", "add --virtual or --fixture"),
    ("--host=-v status", "is not [USER@]HOST"),
    ("-H a;b status", "is not [USER@]HOST"),
    ("report 5-3", "is no run"),
    ("report 1-5000", "limit of 1000 runs"),
    ("compare 1", "write it as: panelbench compare RUN RUN"),
    ("compare 1-2 3", "two runs, and no range"),
    ("compare 1 2", "there is no run 1"),
    ("runs --serial A --serial B", "runs takes one --serial"),
    ("do p s --keep-going", "do takes no --keep-going"),
    ("export p", "needs --to"),
    ("import f --generic-from 1B0", "a byte in hex"),
    ("answer maybe", "yes or no"),
])
def test_bad_usage_is_status_2_with_nothing_on_standard_output(cli, line, complaint):
    done = cli(*line.split(), status=2)
    assert complaint in done.stderr and done.stdout == ""


def test_a_pass_shows_steps_as_progress_and_the_table_as_data(cli):
    done = cli(*QUALIFY, "--serial", "A17", status=0)
    assert re.search(r"power-on.seq:\d+ +on VSP VSN", done.stderr)
    assert re.match(r"RAIL +STATE .*READING +UNCERTAINTY +LIMIT +MARGIN +VERDICT", done.stdout)
    assert re.search(r"IOVCC +normal +current +1\d\.\d+ mA +±\S+ mA +max 20 mA +\S+ mA +pass",
                     done.stdout)
    assert "the tightest is" in done.stdout and "Not covered" in done.stdout
    assert done.stdout.splitlines()[-1].startswith(f"PASS (virtual)  run 1, {PANEL} qualify, "
                                                   "serial A17")
    assert "\033" not in done.stdout + done.stderr
    assert cli("report", "last", status=0).stdout == done.stdout


@pytest.mark.parametrize("options, status, verdict", [
    (["--fault", TOO_MUCH], 1, "fail"),
    (["--fault", "mute:psu1@0s"], 3, "error"),
    (["--fixture", "supplies-only"], 4, "inconclusive"),
])
def test_the_verdict_decides_the_exit_status(cli, options, status, verdict):
    result = cli.json(*QUALIFY, *options, status=status)
    assert result["verdict"] == verdict
    assert cli.json("report", "last", status=0) == result


def test_a_refused_sequence_names_its_line_and_starts_no_run(cli):
    name = sequence("on IOVCC\nwait 5ms\non VSP VSN\n")
    assert "test.seq:3:" in cli("check", PANEL, name, status=2).stdout
    done = cli("--virtual", "run", PANEL, name, status=2)
    assert "test.seq:3:" in done.stderr and done.stdout == ""
    assert cli.json("runs") == []


def test_a_panel_may_be_a_folder_that_only_the_client_can_see(cli, station, tmp_path):
    station("--virtual", cwd="/")
    shutil.copytree(SOURCE / "sequences" / PANEL, "mine")
    sequence("run power-on\nrun power-off\n", "mine/extra.seq")
    for spelling in ("mine", "./mine/", "mine/panel.json"):
        assert cli.json("check", spelling, "extra", status=0)["sequences"] == ["extra"]


def test_verbs_without_hardware_need_no_station_and_the_others_say_so(cli, tmp_path):
    assert PANEL in cli("panels", status=0).stdout
    assert "deep-standby" in cli("panels", PANEL, status=0).stdout
    assert cli.json("--fixture", "rack", "check", PANEL, "qualify", status=0)["fixture"] == "rack"
    assert not list((tmp_path / "home").iterdir())
    for verb in ("status", "off", "doctor", "watch", "abort"):
        assert "no station listens" in cli(verb, status=3).stderr
    assert "no station listens on elsewhere" in cli("--socket=elsewhere", "runs", status=3).stderr


def test_state_dir_keeps_results_apart(cli):
    cli(*QUALIFY, "--state-dir", "here", status=0)
    assert cli.json("runs") == []
    assert re.search(r"1 .*qualify .*pass +virtual", cli("runs", "--state-dir", "here").stdout)


def test_a_lot_ends_with_its_worst_status(cli):
    lot = ("--virtual", "--fixture", "rack", "run", PANEL, sequence('ask "Good?"\n'))
    results = cli.json(*lot, "--serial", "A,B", "--serial", "C", input="y\nn\n", status=1)
    assert [result["serial"] for result in results] == ["A", "B", "C"]
    assert [result["verdict"] for result in results] == ["pass", "fail", "aborted"]
    assert cli("report", "1-3", status=0).stdout.endswith("1 of 3 passed (virtual)\n")


@pytest.mark.parametrize("typed, status", [("what?\nYes\n", 0), ("no", 1), ("", 3)])
def test_a_question_is_answered_from_standard_input(cli, typed, status):
    done = cli("--virtual", "run", PANEL, sequence('ask "Good?"'), input=typed, status=status)
    assert "Good? [yes/no]" in done.stderr


def test_a_question_may_be_answered_from_elsewhere(cli, station):
    station("--virtual")
    client = cli.start("run", PANEL, sequence('ask "Good?"'), stdin=subprocess.PIPE)
    wait_for(lambda: "asking" in cli("status").stdout)
    cli("answer", "no", "--slot", "1", status=0)
    assert client.wait(PATIENCE) == 1


def test_ctrl_c_aborts_and_waits_until_the_panel_is_off(cli):
    name = sequence("run startup\nwait 1h\n")
    client = cli.start("--virtual", "--real-time", "--wire-log", "wire.log", "--json", "run", PANEL,
                       name, start_new_session=True)
    next(line for line in client.stderr if "test.seq:2" in line)
    os.killpg(client.pid, signal.SIGINT)
    output, errors = client.communicate(timeout=PATIENCE)
    assert client.returncode == 3 and json.loads(output)["verdict"] == "aborted"
    assert re.search(r"shutdown +off IOVCC", errors)
    assert "off IOVCC" in Path("wire.log").read_text()


def test_detach_abort_and_off(cli, station):
    station("--virtual", "--real-time", "--fixture", "rack")
    started = cli("run", PANEL, sequence("wait 1h"), "--serial=A,B,C", "--detach", status=0)
    assert started.stdout == "1\n2\n3\n"
    assert cli("abort", "2", status=0).stdout.startswith("ABORTED")
    assert cli.json("abort", "--slot", "3")["runs"] == [3]
    states = [slot["state"] for slot in cli.json("status")["slots"]]
    assert states[0] != "idle" and set(states[1:]) == {"idle"}
    assert "Run 1 has ended" in cli("off", status=0).stdout
    assert "Nothing was running" in cli("abort", status=0).stderr


def test_resume_follows_the_run_to_its_verdict(cli, station):
    daemon = station("--virtual", "--real-time")
    cli("run", PANEL, "burn-in", "--set", "duration=1h", "--detach", status=0)
    wait_for(lambda: cli.json("status")["slots"][0]["cycle"])
    daemon.stop()
    result = cli.json("--virtual", "resume", "last", status=0)
    assert result["run"] == 1 and len(result["gaps"]) == 1


def test_text_from_files_carries_no_terminal_escape(cli):
    name = sequence('ask "\033[2J\u009b31m Good?"', "a\033]0;b.seq")
    for options in ([], ["--json"]):
        done = cli("--virtual", "run", PANEL, name, *options, input="yes\n")
        assert not re.search("[\033\u009b]", done.stdout + done.stderr)
        assert "a?]0;b" in done.stderr


def test_output_files_appear_whole_or_not_at_all(cli):
    cli(*QUALIFY, status=0)
    Path("out").mkdir()
    cli("report", "last", "-o", "out/report.html", status=0)
    cli("metrics", "-o", "out/bench.prom", status=0)
    before = Path("out/report.html").read_text()
    cli("report", "99", "-o", "out/report.html", status=2)
    cli("report", "1", "--format", "pdf", "-o", "out/report.pdf", status=2)
    assert sorted(os.listdir("out")) == ["bench.prom", "report.html"]
    assert "<html" in before and Path("out/report.html").read_text() == before
    assert "No space left" in cli("report", "1", "--format=csv", "-o/dev/full", status=3).stderr


def test_an_interrupted_report_leaves_no_file(cli):
    with socket.socket(socket.AF_UNIX) as mute:
        mute.bind(os.environ["PANELBENCH_SOCKET"])
        mute.listen()
        mute.settimeout(PATIENCE)
        client = cli.start("report", "1", "-o", "slow.csv")
        with mute.accept()[0] as connection:
            assert b"report" in connection.recv(999) and list(Path().glob("slow.csv.*"))
            client.terminate()
            assert client.wait(PATIENCE) == -signal.SIGTERM
    assert not list(Path().glob("slow*"))


def test_import_into_a_folder_overwrites_nothing(cli):
    cli("export", PANEL, "--to", "rockchip", "-o", "panel.dtsi", status=0)
    steps = cli("import", "-", input=Path("panel.dtsi").read_text(), status=0).stdout
    assert "generic B0 04" in steps
    assert "new/panel.json" in cli("import", "panel.dtsi", "--into", "new", status=0).stderr
    Path("new/init.seq").write_text("mine")
    Path("new/panel.json").unlink()
    cli("import", "panel.dtsi", "--into", "new", status=2)
    assert Path("new/init.seq").read_text() == "mine" and not Path("new/panel.json").exists()


def test_doctor_gives_its_checks(cli):
    assert cli("--virtual", "doctor", status=0).stdout.splitlines()[-1].startswith("READY")


@pytest.fixture
def ssh(tmp_path, monkeypatch):
    """Stands in for ssh: notes its arguments, and hands the command to a shell as sshd does."""
    program = tmp_path / "bin/ssh"
    program.parent.mkdir()
    program.write_text('#!/bin/sh\nprintf "%s\\n" "$@" >ssh.args\nshift 3\nexec sh -c "$*"\n')
    program.chmod(0o755)
    monkeypatch.setenv("PATH", str(program.parent), prepend=os.pathsep)


def test_a_station_is_reached_through_ssh(cli, station, ssh):
    odd = os.environ["PANELBENCH_SOCKET"] + " it's $odd"
    station("--virtual", socket=odd)
    result = cli.json("-H", "me@lab2", "--socket", odd, "run", PANEL, "qualify", status=0)
    assert result["verdict"] == "pass"
    assert Path("ssh.args").read_text().split("\n")[:5] == ["-T", "--", "me@lab2", "panelbench",
                                                            "relay"]
    assert "no station listens" in cli("-H", "lab2", "status", status=3).stderr


def test_a_read_by_hand_that_gets_no_answer_is_inconclusive(cli):
    done = cli("--virtual", "--fault", "silent", "do", "dem640480l", "run startup", "read dcs 0A",
               status=4)
    assert "nothing shows whether the panel or the link" in done.stdout + done.stderr
