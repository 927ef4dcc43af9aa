"""Measures sqk, and rewrites the marked tables and the plots of docs/performance*.md."""
import argparse
import json
import os
import shutil
import sys
import time
from pathlib import Path
from typing import Protocol

from . import (baseline, classics, diversity, files, generated, kernels, large, machine, optima, paper, peers, scaling,
               selection, stand_ins, trees)
from .bench import Bench, Raw, say
from .errors import BenchmarkError
from .page import Page
from .reference import Reference
from .report import Report

DOCS = Path(__file__).resolve().parent.parent / "docs"


class Section(Protocol):
    def needs(self, reference: Reference) -> list[str]:
        """The reference files that `measure` reads."""

    def measure(self, bench: Bench) -> Raw:
        """Runs programs; the result is kept as JSON."""

    def report(self, raw: Raw) -> Report:
        """Runs nothing."""


PAGES: dict[str, dict[str, Section]] = {
    "performance.md": {"classics": classics, "optima": optima, "generated": generated, "trees": trees,
                       "diversity": diversity},
    "performance-solve.md": {"peers": peers, "paper": paper, "kernels": kernels, "large": large,
                             "baseline": baseline, "files": files, "selection": selection, "scaling": scaling}}
SECTIONS = {name: section for sections in PAGES.values() for name, section in sections.items()}


def parse_arguments(build: Path) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="tools/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)}; by default all")
    parser.add_argument("--quick", action="store_true",
                        help="look for errors only, on tiny stand-ins; ignores --data and leaves docs/ alone")
    parser.add_argument("--data", type=Path, action="append", default=[], metavar="FOLDER",
                        help="a folder with reference files; may be repeated")
    parser.add_argument("--work", type=Path, default=build / "benchmark", metavar="FOLDER",
                        help="for raw measurements and generated instances (default: %(default)s)")
    parser.add_argument("--report-only", action="store_true", help="use the measurements in the work folder")
    arguments = parser.parse_intermixed_args()
    for name in set(arguments.sections) - set(SECTIONS):
        parser.error(f"unknown section '{name}'; there are {', '.join(SECTIONS)}")
    return arguments


def measure(bench: Bench, name: str) -> None:
    start = time.monotonic()
    raw = {"machine": machine.describe(), "measured": SECTIONS[name].measure(bench)}
    (bench.work / f"{name}.json").write_text(json.dumps(raw, indent=1))
    say(f"{name}: measured in {time.monotonic() - start:.0f} s")


def publish(bench: Bench, name: str, path: Path) -> None:
    raw = json.loads((bench.work / f"{name}.json").read_text())
    report = SECTIONS[name].report(raw["measured"])
    page = Page(path)
    if page.block("machine") not in ("", raw["machine"]):
        say(f"warning: the page's other sections come from another set-up, so run them too: {page.block('machine')}")
    page.replace("machine", raw["machine"])
    page.add(name, report, order=list(SECTIONS))
    page.save()
    if not bench.quick:
        print(*(goal.line() for goal in report.goals), sep="\n", flush=True)


def run(arguments: argparse.Namespace, build: Path) -> None:
    work = arguments.work.resolve() / ("quick" if arguments.quick else "")
    work.mkdir(parents=True, exist_ok=True)
    folders = [stand_ins.write(work / "data")] if arguments.quick else arguments.data
    pages = {page: Path(shutil.copy(DOCS / page, work)) if arguments.quick else DOCS / page for page in PAGES}
    bench = Bench(build, work, Reference(folders), arguments.quick)
    names = arguments.sections or list(SECTIONS)
    for name in [] if arguments.report_only else names:
        for file in SECTIONS[name].needs(bench.reference):
            bench.reference.find(file)
    for name in names:
        if not arguments.report_only:
            measure(bench, name)
        publish(bench, name, next(pages[page] for page, sections in PAGES.items() if name in sections))


def main() -> None:
    build = Path(os.environ["SQK_BUILD"])
    try:
        run(parse_arguments(build), build)
    except (BenchmarkError, OSError) as error:
        sys.exit(f"tools/benchmark: {error}")


if __name__ == "__main__":
    main()
