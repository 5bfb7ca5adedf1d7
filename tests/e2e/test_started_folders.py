"""A folder that `import --into` starts is refused while it has a blank, and works once filled."""

import json
import re
from pathlib import Path

import pytest

from conftest import SOURCE

BLANK = "FILL-IN"
EXAMPLES = SOURCE / "examples"
EXPORTS = [("ili9881c", "linux"), ("ili9881c", "rockchip"), ("ili9881c", "qualcomm"),
           ("ams559nk06", "linux"), ("ams559nk06", "rockchip"), ("ams559nk06", "qualcomm"),
           ("st7701s", "linux"), ("st7701s", "rockchip"),
           ("g133han01", "rockchip"),
           ("at070tn92", "linux"), ("at070tn92", "rockchip"),
           ("ili9341", "mipi-dbi")]
SAMPLES = sorted(path for path in (SOURCE / "tests/samples").glob("[a-z]*")
                 if path.suffix not in (".expected", ".args")
                 and path.with_suffix(".expected").exists()
                 and not path.with_suffix(".expected").read_text().startswith("error "))

# What a panel.json means by leaving a key out, and figures for what no source gives.
USUAL = {"rails.VDD.typ": "3.3V", "rails.VDD.source": "4", "limits.0.max": "100mA",
         "limits.0.source": "5", "lines.RESET.reset": True, "link.interface": "dsi",
         "link.offset": [0, 0], "video.edge": "rising", "video.mapping": "vesa",
         "video.horizontal.polarity": "negative", "video.vertical.polarity": "negative"}


def axis(active):
    return {"active": active, "sync": 4, "back": 20, "front": 20}


# The samples' panels are invented, and so is the rest of each.
DSI_PANEL = {"video": {"interface": "dsi", "clock": "30MHz", "bits": 24,
                       "horizontal": axis(480), "vertical": axis(800)},
             "link": {"lanes": 4, "rate": "960Mbit/s", "mode": "burst"}}
SPI_PANEL = {"link": {"interface": "spi-4wire", "clock": "10MHz", "size": [240, 320]}}
RGB_PANEL = {"video": {**DSI_PANEL["video"], "interface": "rgb"},
             "link": {"interface": "spi-3wire", "clock": "1MHz"}}


def leaves(node, path=""):
    """Each value of a panel.json by its path, as `video.horizontal.sync`."""
    if isinstance(node, list) and node and isinstance(node[0], dict):
        node = dict(enumerate(node))
    if not isinstance(node, dict):
        return {path[1:]: node}
    return {name: value for key, child in node.items()
            for name, value in leaves(child, f"{path}.{key}").items()}


class Folder:
    """A started folder, and a person who follows its comments with a datasheet in hand."""

    def __init__(self, cli, *arguments):
        self.cli = cli
        to_do = cli("import", *arguments, "--into", "new", status=0).stderr
        self.files = {path.name: path.read_text() for path in Path("new").iterdir()}
        for command, step in ("sleep out", "dcs 11\nwait 120ms\n"), ("display on", "dcs 29\n"):
            if f"the table has no {command}" in to_do:
                self.files["init.seq"] += step
        self.values = leaves(json.loads(self.files["panel.json"]))

    def fitted_panel(self, truth):
        """panel.json, less the blank keys that are for another kind of panel."""
        panel = json.loads(self.files["panel.json"])
        link, true_link = panel.get("link", {}), truth.get("link", {})
        is_spi = "spi" in true_link.get("interface", "")
        unwanted = ["lanes", "rate", "mode"] if is_spi else ["clock"]
        if "video" in truth:
            unwanted += ["size", "offset"]
        elif BLANK in json.dumps(panel.get("video")):
            del panel["video"]
            link.setdefault("size", BLANK)
        for key in unwanted:
            if link.get(key) == BLANK:
                del link[key]
        return panel

    def fill(self, truth, but=None):
        """Fills in all but one blank, and gives the names of them all."""
        panel = self.fitted_panel(truth)
        answers = {**leaves(truth), **USUAL,
                   **leaves({key: truth.get(key, {}) for key in ("video", "link")})}
        blanks = [path for path, value in leaves(panel).items() if value == BLANK]
        for path in set(blanks) - {but}:
            *outer, key = path.split(".")
            node = panel
            for part in outer:
                node = node[int(part) if part.isdigit() else part]
            node[key] = answers[path]
        Path("new/panel.json").write_text(json.dumps(panel))

        takes_video = "video" in panel and panel.get("link", {}).get("mode") != "command"
        for name, text in self.files.items():
            if name == "panel.json":
                continue
            if not takes_video:
                text = re.sub(r"# .*delete the next line\.\n.*\n", "", text)
            lines = text.splitlines()
            for index, line in enumerate(lines):
                if line == f"wait {BLANK}":
                    blanks.append(f"{name}:{index + 1}")
                    lines[index] = line if blanks[-1] == but else "wait 120ms"
            Path("new", name).write_text("\n".join(lines) + "\n")
        return blanks

    def assert_refused_for(self, truth, blank):
        self.fill(truth, but=blank)
        done = self.cli("check", "./new", status=2)
        assert blank.replace(".0.", "[0].") + ":" in done.stdout + done.stderr

    def assert_works(self, truth, *options):
        self.cli(*options, "check", "./new", status=2)
        self.fill(truth)
        assert not any(BLANK in path.read_text() for path in Path("new").iterdir())
        self.cli(*options, "check", "./new", status=0)
        self.cli("--virtual", *options, "run", "./new", "qualify", status=0)


def rest_of(folder):
    """An invented panel of the kind that the source says; DSI video if it says nothing."""
    interface = folder.values.get("link.interface")
    if "link.lanes" in folder.values:
        command_mode = folder.values["link.mode"] == "command"
        return {"link": {**DSI_PANEL["link"], "size": [480, 800]}} if command_mode else DSI_PANEL
    if interface is None or folder.values.get("video.interface", BLANK) != BLANK:
        return RGB_PANEL
    return SPI_PANEL if "link.size" in folder.values else RGB_PANEL


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_a_sample_works_once_it_is_filled_in(cli, path):
    options = path.with_suffix(".args")
    folder = Folder(cli, path, *(options.read_text().split() if options.exists() else []))
    folder.assert_works(rest_of(folder))


@pytest.mark.parametrize("truth", [DSI_PANEL, SPI_PANEL, RGB_PANEL], ids=["dsi", "spi", "rgb"])
def test_a_bare_script_may_be_any_panels_and_each_blank_alone_is_refused(cli, truth):
    Path("bare.txt").write_text("regw(0x28, 0x33);\nregw(0xB1, 0x00);\n"
                                "regw(0x11);\nDelay(120);\nregw(0x29);\n")
    truth = {**truth, "link": {**truth["link"], "pages": {"select": "B1", "standard": "00"}}}
    folder = Folder(cli, "bare.txt")
    folder.assert_works(truth)
    blanks = folder.fill(truth)
    assert {"link.interface", "link.pages.select", "limits.0.source"} < set(blanks)
    for blank in blanks:
        folder.assert_refused_for(truth, blank)


def steps_of(text):
    return [step for line in text.splitlines() if (step := line.split("#")[0].strip())]


def figure(value):
    """A quantity in millions as a number, so that a clock may be rounded on its way."""
    match = isinstance(value, str) and re.fullmatch(r"([\d.]+)M(Hz|bit/s)", value)
    return pytest.approx(float(match[1]), rel=0.01) if match else value


@pytest.mark.parametrize("example, target", EXPORTS)
def test_an_exported_example_comes_back(cli, example, target):
    truth = json.loads((EXAMPLES / example / "panel.json").read_text())
    cli("export", EXAMPLES / example, "--to", target, "-o", "exported", status=0)
    folder = Folder(cli, "exported")

    wanted = {path: value for path, value in leaves(truth).items() if re.fullmatch(
        r"video\.(interface|clock|bits|edge|mapping|(horizontal|vertical)\..*)|"
        r"link\.(interface|lanes|rate|mode|size|pages\..*)", path)}
    # The command file has its overlay only as a comment.
    blank = {"link.interface", "link.size"} if target == "mipi-dbi" else set()
    for path, value in wanted.items():
        got = folder.values.get(path)
        assert got == BLANK if path in blank else got == value or (
            isinstance(got, str) and float(got.split("M")[0]) == figure(value)), (path, got)
    assert ("link.interface" in folder.values) == ("link" in truth)
    assert ("video on" in steps_of(folder.files["display-on.seq"])) == ("video" in truth)
    if "link" in truth and target != "mipi-dbi":
        power_on = steps_of((EXAMPLES / example / "power-on.seq").read_text())
        assert steps_of(folder.files["power-on.seq"])[-2:] == power_on[-2:]

    if folder.values.get("video.links") == 2:
        bench = json.loads((EXAMPLES / "six-panels.json").read_text())
        adapters = bench["slots"][0]["adapters"]
        adapter = adapters[example]
        adapters["new"] = {**adapter, "rails": {"VDD": adapter["rails"]["VDD"]}, "lines": {}}
        Path("bench.json").write_text(json.dumps(bench))
        folder.assert_works(truth, "--fixture", "bench.json")
    else:
        folder.assert_works(truth)
