"""Times Cofactor and its peers in one run, and prints each ratio beside its target as Markdown."""

import argparse
import json
import os
import subprocess
import sys
import time
from pathlib import Path

from . import chart, contests, report
from .contests import SECTIONS, Settings
from .programs import ROOT, Unavailable, say
from .runners import Disagreement

# The table of every form's cost is for tuning, and is run only when asked for.
NAMES = [*SECTIONS, "costs"]


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be at least 1")
    return int(text)


def listed(text: str) -> list[str]:
    return text.split(",")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/scoreboard", description=__doc__)
    add = parser.add_argument
    add("--only", type=listed, default=list(SECTIONS), metavar="NAME,...", help=f"sections: {', '.join(NAMES)}")
    add("--forms", type=listed, default=[], metavar="FORM,...", help="the forms of `--only costs` (default: all)")
    add("--rounds", type=positive, default=15, help="turns of each contestant; the median counts (default: 15)")
    add("--memory", type=positive, default=512, metavar="MIB", help="input far beyond the cache (default: 512)")
    add("--json", type=Path, metavar="FILE", help="also write every contestant's time there")
    add("--update-docs", action="store_true", help="rewrite the figures in docs/performance.md and docs/scoreboard.svg")
    options = parser.parse_args()
    if unknown := set(options.only) - set(NAMES):
        parser.error(f"no section is named {', '.join(sorted(unknown))}; there are {', '.join(NAMES)}")
    if options.update_docs and (options.forms or set(options.only) != set(SECTIONS)):
        parser.error("--update-docs needs a whole run, without --only or --forms")
    return options


def main() -> None:
    options, start = parse_options(), time.monotonic()
    threads = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    board = report.Board(Settings(threads, options.rounds, options.memory << 20))
    for name in filter(options.only.__contains__, NAMES):
        try:
            if name == "costs":
                board.costs = contests.costs(board.settings, options.forms)
                print(report.costs_text(board.costs), end="\n\n", flush=True)
            else:
                board.results[name] = list(SECTIONS[name][1](board.settings))
                print(report.section_text(name, board.results[name]), end="\n\n", flush=True)
        except Unavailable as reason:
            board.skipped[name] = str(reason)
            say(f"SKIPPED {name}: {reason}")
        except (Disagreement, subprocess.CalledProcessError) as error:
            sys.exit(f"scoreboard: {name}: {error}")
    board.machine = report.describe_machine(board)
    print(report.summary(board))
    if options.json:
        options.json.write_text(json.dumps(board.as_json(), indent=1) + "\n")
    if options.update_docs:
        report.update_page(ROOT / "docs/performance.md", board)
        chart.draw(ROOT / "docs/scoreboard.svg", board)
    say(f"finished in {time.monotonic() - start:.0f} s")


main()
