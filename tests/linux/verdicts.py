"""Judges what import gave against a driver's logs, by the rules in scripts/compare-linux."""

import json
import re
from decimal import Decimal
from itertools import zip_longest

EXACT, GAP, REFUSED, MISREAD = "exact", "gap", "refused", "MISREAD"
TIMING = ["clock"] + [f"{axis}.{part}" for axis in ("horizontal", "vertical")
                      for part in ("active", "front", "sync", "back")]
MICROSECONDS = {"us": 1, "ms": 1000, "s": 1000_000}
KILOHERTZ = {"Hz": Decimal("0.001"), "kHz": 1, "MHz": 1000}


def quantity(text, units):
    match = re.fullmatch(rf"([\d.]+)({'|'.join(units)})", str(text))
    return Decimal(match[1]) * units[match[2]] if match else text


def steps_of(text):
    """A sequence's steps, with each wait as a number of microseconds."""
    lines = (" ".join(line.partition("#")[0].split()) for line in text.splitlines())
    return [quantity(line.removeprefix("wait "), MICROSECONDS)
            for line in lines if line]


def is_wait(step):
    return not isinstance(step, str)


def is_write(step):
    return not is_wait(step) and step.startswith(("dcs", "generic"))


def show(step):
    return "nothing" if step is None else f"wait {step}us" if is_wait(step) else step[:60]


def difference(sent, given):
    for number, (a, b) in enumerate(zip_longest(sent, given), 1):
        if a != b:
            return f"step {number} is '{show(b)}', but the driver's is '{show(a)}'"
    return None


class Phase:
    """What a driver did to turn the panel on, or off."""

    def __init__(self, log):
        log = re.sub(r"\nparameter", "", log)
        self.others = re.findall(r"^(?:other|private) (.*)", log, re.M)
        self.private = "\nprivate " in log
        first, second = (re.findall(rf"^write {link} (.*)", log, re.M) for link in (0, 1))
        self.links_differ = second not in ([], first)
        self.events = [int(wait) if wait else write or line for wait, write, line in
                       re.findall(r"^(?:wait (\d+)|write 0 (.*)|(line .*|supply))$", log, re.M)]
        writes = [at for at, event in enumerate(self.events) if is_write(event)]
        self.start, self.end = (writes[0], writes[-1] + 1) if writes else (len(self.events),) * 2
        self.table = self.steps(self.start, None)

    def steps(self, start, end):
        return [it for it in self.events[start:end] if is_wait(it) or is_write(it)]


class Run:
    def __init__(self, log):
        on, _, off = log.partition("\nphase off")
        self.on, self.off = Phase(on), Phase(off)
        self.broken = re.findall(r"^broken (.*)", log, re.M)
        self.crashed = re.findall(r"^crashed (.*)", log, re.M)
        self.failed = re.findall(r"^failed (.*)", on, re.M) + self.crashed
        self.figures = dict(re.findall(r"^figure (\S+) (.*)", on, re.M))
        if self.figures.get("mode") != "command":
            self.figures.setdefault("picture", "video")
        if not self.on.private:
            self.figures.setdefault("interface", "none")
        self.timings = [dict(zip(TIMING, line.split()))
                        for line in re.findall(r"^timing (.*)", on, re.M)]


class Panel:
    """All runs of one panel. Each judge_ method gives a verdict and a reason."""

    def __init__(self, logs):
        runs = [Run(log) for log in logs]
        self.runs = [run for run in runs if not run.failed]
        self.broken = [why for run in runs for why in run.broken]
        # A driver may crash on an answer that it does not expect. On all, the stubs are to blame.
        self.broken += [why for run in runs for why in run.crashed if not self.runs]
        self.fault = self.broken[0] if self.broken else None if self.runs else runs[0].failed[0]
        if self.fault:
            self.kind = "not run"
        elif any(run.on.table for run in self.runs):
            self.kind = "dsi" if self.runs[0].figures.get("interface") == "dsi" else "spi"
        else:
            self.kind = "private" if any(run.on.private for run in self.runs) else "silent"

    def why_no_table(self, phase="on"):
        phases = [getattr(run, phase) for run in self.runs]
        if any(it.links_differ for it in phases):
            return "the two links get different writes"
        if any(it.table != phases[0].table for it in phases):
            return "the steps depend on the panel's reply or on the device tree"
        return None

    def judge_table(self, result):
        on = self.runs[0].on
        wrong = self.why_no_table() or difference(on.table, steps_of(result["steps"]))
        if not wrong and on.table and on.others and not result["warnings"]:
            wrong = f"no warning of {on.others[0]}"
        return (MISREAD, wrong) if wrong else (EXACT, "")

    def judge_power_off(self, files):
        text = files.get("display-off.seq", "")
        if "FILL-IN" in text:
            return GAP, "FILL-IN"
        off = self.runs[0].off
        given = [it for it in steps_of(text) if is_wait(it) or is_write(it)]
        lines = [at for at, it in enumerate(off.events) if not is_wait(it) and not is_write(it)]
        least = next((at for at in lines if at >= off.end), len(off.events))
        right = [off.steps(start, end) for start in range(off.start + 1)
                 for end in range(least if off.table else 0, len(off.events) + 1)]
        wrong = self.why_no_table("off")
        if not wrong and given not in right:
            wrong = difference(off.steps(off.start, least), given)
        return (MISREAD, wrong) if wrong else (EXACT, "")

    def judge_figures(self, files):
        given = figures_of(json.loads(files["panel.json"]))
        # A frame memory's size is given as a reset leaves it, before a 36 swaps the axes.
        turns = [step for step in map(str, self.runs[0].on.events) if step.startswith("dcs 36 ")]
        if given["picture"] == "memory" and turns and int(turns[-1].split()[2], 16) & 0x20:
            given["horizontal.active"], given["vertical.active"] = (
                given["vertical.active"], given["horizontal.active"])
        verdicts = []
        for mode in range(max(len(self.runs[0].timings), 1)):
            truths = [run.figures | dict(*run.timings[mode:mode + 1]) for run in self.runs]
            wrong, gaps = [], []
            for name, value in given.items():
                values = {truth.get(name) for truth in truths}
                if "FILL-IN" in value:
                    gaps += [name] * (values != {None})
                elif values not in ({value}, {None}):
                    right = values.pop() if len(values) == 1 else "from the panel or the board"
                    wrong.append(f"{name} is {value}, but the driver's is {right}")
            verdicts.append((wrong, gaps))
        wrong, gaps = min(verdicts, key=lambda it: len(it[0]))
        return (MISREAD, wrong[0]) if wrong else (GAP, " ".join(gaps)) if gaps else (EXACT, "")

    def judge_reset(self, files):
        if "FILL-IN" in files["power-on.seq"]:
            return GAP, "FILL-IN"
        given = levels(steps_of(files["power-on.seq"]), r"set RESET (high|low)")
        for run in self.runs:
            events, line = run.on.events[:run.on.start], r"line (?:panel-)?reset ([01])"
            unpowered = events[:events.index("supply")] if "supply" in events else []
            if len(levels(unpowered, line)) > 3:
                events = list(filter(is_wait, unpowered)) + events[len(unpowered):]
            sent = levels(events, line)
            if not same_reset(sent, given):
                return MISREAD, f"it is {describe(given)}, but the driver's is {describe(sent)}"
        if given[-1][0] == "low" and json.loads(files["panel.json"])["lines"]["RESET"].get("reset"):
            return MISREAD, "it leaves the panel in reset"
        return EXACT, ""


def figures_of(panel):
    """What a panel.json says, as text under the log's names, with its defaults filled in."""
    video, link = panel.get("video", {}), panel.get("link")
    figures = {"interface": "none" if link is None else link.get("interface", "dsi"),
               "picture": "video" if video else "memory"}
    if figures["interface"] == "dsi":
        figures |= {key: link.get(key, "absent") for key in ("lanes", "mode")}
    if video:
        figures["bits"] = video.get("bits", 24)
        clock = quantity(video["clock"], KILOHERTZ)
        figures["clock"] = clock if isinstance(clock, str) else f"{clock.normalize():f}"
        for name in TIMING[1:]:
            axis, part = name.split(".")
            figures[name] = video[axis].get(part, "absent")
    else:
        size = (link or {}).get("size", "absent")
        figures["horizontal.active"], figures["vertical.active"] = (
            size if isinstance(size, list) else (size, size))
    return {name: str(value) for name, value in figures.items()}


def levels(steps, setting):
    """The reset line's levels, each with how long it lasts. The first is None: not yet set."""
    spans = [[None, 0]]
    for step in steps:
        if is_wait(step):
            spans[-1][1] += step
        elif (level := re.fullmatch(setting, step)) and level[1] != spans[-1][0]:
            spans.append([level[1], 0])
    return spans


def same_reset(sent, given):
    """Levels alternate, so their times suffice. The first that the driver sets may begin early."""
    sent, given = ([time for _, time in spans] for spans in (sent, given))
    if sum(sent) != sum(given):
        return False
    edges = len(sent) - 1
    return not edges or (len(given) > edges and given[-edges] >= sent[1]
                         and given[len(given) - edges + 1:] == sent[2:])


def describe(spans):
    return ", ".join(f"{level or 'unset'} {time}us" for level, time in spans)
