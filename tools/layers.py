#!/usr/bin/python3
"""Checks that the folders of src/ depend one way, and that no source files need each other in a circle."""
import argparse
import json
import re
import shlex
import subprocess
import sys
from collections import deque
from collections.abc import Iterator
from pathlib import Path

# A folder may use those before it.
LAYERS = ("core", "linalg", "problem", "certify", "relax", "select", "exact", "check", "io", "solver", "cli")
# These may use less. A checker that shared code with the solver would share its faults, and the command shows that
# sqk.h, which is outside src/, is enough for a program.
RESTRICTED = {"check": ("core", "problem"), "cli": ()}

INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')

# For each file, the files that it needs, each with one of the symbols that it takes from there.
Needs = dict[str, dict[str, str]]


def allowed_folders(folder: str) -> tuple[str, ...]:
    return (*RESTRICTED.get(folder, LAYERS[:LAYERS.index(folder)]), folder)


def included_folder(sources: Path, file: Path, name: str) -> str | None:
    """The folder of `sources` in which the compiler finds the header, or None if it is from elsewhere."""
    for start in file.parent, sources:
        header = (start / name).resolve()
        if header.is_file() and header.is_relative_to(sources):
            return header.relative_to(sources).parts[0]
    return None


def include_faults(sources: Path, file: Path) -> Iterator[str]:
    shown = file.relative_to(sources.parent)
    folder = file.relative_to(sources).parts[0]
    if folder not in LAYERS:
        yield f"{shown}: is in none of the folders that tools/layers.py lists"
        return
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
        include = INCLUDE.match(line)
        if not include:
            continue
        used = included_folder(sources, file, include[1])
        if used and used not in allowed_folders(folder):
            yield f"{shown}:{number}: {folder}/ may not include {include[1]}"


def object_files(sources: Path, build: Path) -> dict[str, Path]:
    """By the build's list of commands, since its folder also keeps the objects of files that are gone."""
    objects = {}
    for entry in json.loads((build / "compile_commands.json").read_text(encoding="utf-8")):
        file = Path(entry["directory"], entry["file"]).resolve()
        words = shlex.split(entry["command"])
        if file.is_relative_to(sources):
            objects[str(file.relative_to(sources.parent))] = Path(entry["directory"], words[words.index("-o") + 1])
    return objects


def symbols(object_file: Path, which: str) -> list[str]:
    listing = subprocess.check_output(["nm", "--portability", "--extern-only", which, object_file], text=True)
    return [line.split()[0] for line in listing.splitlines()]


def read_needs(objects: dict[str, Path]) -> Needs:
    home = {symbol: file for file, path in objects.items() for symbol in symbols(path, "--defined-only")}
    return {file: {home[symbol]: symbol for symbol in symbols(path, "--undefined-only") if symbol in home}
            for file, path in objects.items()}


def shortest_circle(needs: Needs, start: str) -> list[str]:
    """The files on the shortest way from `start` back to it, by breadth-first search; empty if there is none."""
    ways = deque([[start]])
    seen = {start}
    while ways:
        way = ways.popleft()
        if start in needs[way[-1]]:
            return way
        for file in sorted(needs[way[-1]].keys() - seen):
            seen.add(file)
            ways.append([*way, file])
    return []


def circle_faults(needs: Needs) -> Iterator[str]:
    """Every file that is on a circle appears in at least one message."""
    reported: set[str] = set()
    for start in sorted(needs):
        circle = shortest_circle(needs, start)
        if not circle or start in reported:
            continue
        reported.update(circle)
        steps = [f"{used} ({needs[user][used]})" for user, used in zip(circle, [*circle[1:], start])]
        yield f"a circle: {start} needs " + ", which needs ".join(steps)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path, help="the folder src")
    parser.add_argument("build", type=Path, help="an up-to-date build of it")
    arguments = parser.parse_args()
    sources = arguments.sources.resolve()
    objects = object_files(sources, arguments.build)
    if not objects:
        parser.error(f"{arguments.build} is not a build of {sources}")
    faults = [fault for file in sorted(sources.rglob("*.[ch]")) for fault in include_faults(sources, file)]
    faults += circle_faults(read_needs(objects))
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
