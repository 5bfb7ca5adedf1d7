"""Holds `panelbench import` against Linux's panel drivers. See scripts/compare-linux."""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from oracle import Oracle
from verdicts import EXACT, GAP, MISREAD, REFUSED, Panel

TOP = Path(__file__).resolve().parents[2]
LEAST_EXACT_PERCENT = 90

# Each total: the part of the result that it counts, and the kinds of panels.
TOTALS = {
    "Tables of DSI panels": ("table", ["dsi"]),
    "Tables of all that send commands": ("table", ["dsi", "spi"]),
    "Panels with a private format": ("table", ["private"]),
    "Panels that send nothing": ("table", ["silent"]),
    "display-off.seq": ("display-off.seq", ["dsi", "spi"]),
    "power-on.seq": ("power-on.seq", ["dsi", "spi"]),
    "panel.json": ("panel.json", ["dsi", "spi"]),
    "panel.json of the other panels": ("panel.json", ["private", "silent"]),
}
HELD_TO_THE_SHARE = list(TOTALS)[:2]


def parse_options():
    parser = argparse.ArgumentParser(prog="scripts/compare-linux")
    parser.add_argument("names", nargs="*", metavar="NAME",
                        help="only the panels with one of these in their file's name or compatible")
    parser.add_argument("--linux", metavar="VERSION", help="of the package linux-source-VERSION")
    parser.add_argument("--program", default=TOP / "build/panelbench", help="the one to test")
    parser.add_argument("--no-table", action="store_true", help="do not tell import the compatible")
    parser.add_argument("--log", action="store_true", help="only print what the drivers do")
    return parser.parse_args()


def judge(options, driver, compatible, panel):
    """Maps each part of import's result to a verdict and a reason."""
    def run_import(parts, *more):
        table = [] if options.no_table else ["--table", compatible]
        done = subprocess.run([options.program, "--json", "import", driver, *table, *more],
                              capture_output=True, text=True, errors="replace",
                              env=os.environ | {"XDG_STATE_HOME": scratch})
        if done.returncode == 0:
            result = json.loads(done.stdout)
            files = {it["name"]: it["text"] for it in result.get("files", [])}
            return {name: method(files if more else result) for name, method in parts.items()}
        why = re.sub(r"^panelbench: |/\S*/", "", " ".join(done.stderr.split()))[:200]
        if done.returncode != 2 or not why:
            return dict.fromkeys(parts, (MISREAD, f"exit status {done.returncode}: {why}"))
        if only_right := panel.why_no_table():
            why += f" [rightly: {only_right}]"
        return dict.fromkeys(parts, (REFUSED, why))

    folder = {"panel.json": panel.judge_figures}
    if panel.kind in ("dsi", "spi"):
        folder |= {"display-off.seq": panel.judge_power_off, "power-on.seq": panel.judge_reset}
    with tempfile.TemporaryDirectory() as scratch:
        return (run_import({"table": panel.judge_table})
                | run_import(folder, "--into", f"{scratch}/panel"))


def is_news(kind, part, verdicts):
    """Leaves out refusals that are all that can be asked, or that only repeat the table's."""
    verdict = verdicts[part][0]
    if verdict == MISREAD or kind not in ("dsi", "spi"):
        return verdict == MISREAD
    return verdict != EXACT and (part == "table" or verdicts[part] != verdicts["table"])


def print_totals(counts):
    """Returns whether they are good enough."""
    good = True
    print(f"\n{'':34}{'panels':>8}" + "".join(f"{it:>9}" for it in (EXACT, GAP, REFUSED, MISREAD)))
    for title, (part, kinds) in TOTALS.items():
        count = sum((counts[part, kind] for kind in kinds), Counter())
        line = f"{title:34}{count.total():8}"
        line += "".join(f"{count[it]:9}" for it in (EXACT, GAP, REFUSED, MISREAD))
        if title in HELD_TO_THE_SHARE and count:
            line += f"   {100 * count[EXACT] / count.total():.1f} % exact"
            good &= 100 * count[EXACT] >= LEAST_EXACT_PERCENT * count.total()
        good &= not count[MISREAD]
        print(line)
    return good


def main():
    options = parse_options()
    oracle = Oracle(Path(f"/usr/src/linux-source-{options.linux}.tar.xz"),
                    TOP / "build/linux" / options.linux)
    counts = defaultdict(Counter)
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        drivers = oracle.drivers()
        panels = [(driver, compatible, logs)
                  for driver, found in zip(drivers, pool.map(oracle.panels_of, drivers))
                  for compatible, logs in found.items()
                  if any(it in f"{driver.name} {compatible}" for it in options.names or [""])]
        if not panels:
            sys.exit("No panel has such a name.")
        if options.log:
            for driver, compatible, logs in panels:
                print(*(f"== {driver} {compatible}\n{log}" for log in logs), sep="\n")
            return 0
        panels = [(driver, compatible, Panel(logs)) for driver, compatible, logs in panels]
        ran = [it for it in panels if not it[2].fault]
        for (driver, compatible, panel), verdicts in zip(
                ran, pool.map(lambda it: judge(options, *it), ran)):
            for part, (verdict, why) in verdicts.items():
                counts[part, panel.kind][verdict] += 1
                if is_news(panel.kind, part, verdicts):
                    print(f"{verdict:8}{driver.stem} {compatible}: {part}: {why}", flush=True)
    for driver, compatible, panel in panels:
        if panel.fault:
            print(f"not run {driver.stem} {compatible}: {panel.fault}")
    good = print_totals(counts) and ran and not any(panel.broken for _, _, panel in panels)
    return 0 if good else 1


if __name__ == "__main__":
    sys.exit(main())
