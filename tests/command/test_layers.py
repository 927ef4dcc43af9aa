"""tools/layers.py finds what is planted in a small tree."""
import json
import subprocess

import pytest

from support import ROOT

CLEAN = {
    "core/a.h": "",
    "core/a.c": '#include <stdio.h>\n#include "core/a.h"\nint A(void) { return puts(""); }',
    "linalg/b.h": "",
    "relax/c.h": '#include "linalg/b.h"',
    "check/d.h": '#include "core/a.h"',
    "io/text/e.c": '#include "check/d.h"\nint A(void);\nint E(void) { return A(); }',
    "cli/f.h": '#include "sqk.h"',
}


def faults(folder, planted):
    commands = []
    for name, text in {**CLEAN, **planted}.items():
        path = folder / "src" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text + "\n")
        if path.suffix == ".c":
            command = f"cc -Isrc -o {path.stem}.o -c src/{name}"
            commands.append({"directory": str(folder), "file": str(path), "command": command})
    for entry in commands:
        subprocess.run(entry["command"].split(), cwd=folder, check=True)
    (folder / "compile_commands.json").write_text(json.dumps(commands))
    done = subprocess.run([ROOT / "tools" / "layers.py", folder / "src", folder], capture_output=True, text=True)
    assert done.returncode == bool(done.stdout) and not done.stderr, done.stdout + done.stderr
    return done.stdout.splitlines()


def caller(name, callee):
    return f"int {callee}(void);\nint {name}(void) {{ return {callee}(); }}"


def test_a_clean_tree_passes(tmp_path):
    assert faults(tmp_path, {}) == []


@pytest.mark.parametrize("folder, include", [
    ("core", '"linalg/b.h"'), ("linalg", "<relax/c.h>"), ("linalg", '"../relax/c.h"'), ("exact", '"check/d.h"'),
    ("check", '"linalg/b.h"'), ("cli", '"core/a.h"')])
def test_an_include_against_the_order_is_found(tmp_path, folder, include):
    assert faults(tmp_path, {f"{folder}/planted.h": f"\n#include {include}"}) == [
        f"src/{folder}/planted.h:2: {folder}/ may not include {include[1:-1]}"]


def test_a_folder_without_a_place_in_the_order_is_found(tmp_path):
    assert faults(tmp_path, {"new/x.h": ""}) == ["src/new/x.h: is in none of the folders that tools/layers.py lists"]


def test_two_files_that_need_each_other_are_found(tmp_path):
    assert faults(tmp_path, {"relax/x.c": caller("X", "Y"), "relax/y.c": caller("Y", "X")}) == [
        "a circle: src/relax/x.c needs src/relax/y.c (Y), which needs src/relax/x.c (X)"]


def test_a_longer_circle_is_found_without_the_file_that_only_uses_it(tmp_path):
    planted = {f"io/{name.lower()}.c": caller(name, callee) for name, callee in ("WX", "XY", "YZ", "ZX")}
    assert faults(tmp_path, planted) == [
        "a circle: src/io/x.c needs src/io/y.c (Y), which needs src/io/z.c (Z), which needs src/io/x.c (X)"]
