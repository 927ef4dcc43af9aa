"""Runs the examples of README.md and docs/, and compares what they print with what the pages show."""
import contextlib
import os
import pathlib
import re
import subprocess

import pytest

from pages import PAGES, blocks, commands, dead_links
from slurm import running_cluster
from support import BUILD, ROOT, generate, run, run_json

DOCS = ROOT / "docs"
FRACTION = r"\d+\.\d+(?:e[-+]\d+)?"
RUNNABLE = ("sh", "console", "python")


def in_parts(text):
    """The text without times and fractions, and the fractions, whose last digits depend on the processor."""
    text = re.sub(r"^seconds .*", lambda line: re.sub(FRACTION, "TIME", line[0]), text, flags=re.M)
    return re.sub(FRACTION, "FRACTION", text), [float(number) for number in re.findall(FRACTION, text)]


def assert_shown(printed, shown):
    (words, fractions), (shown_words, shown_fractions) = in_parts(printed), in_parts(shown)
    assert words == shown_words, printed
    assert fractions == pytest.approx(shown_fractions, rel=1e-3, abs=1e-6), printed


def run_command(command, shown, cluster=None):
    environment = {**(cluster.environment if cluster else os.environ), "SQK_BUILD": str(BUILD),
                   "SQK_INSTALL_PACKAGES": "no", "OMPI_MCA_rmaps_base_oversubscribe": "1"}
    environment["PATH"] = f"{BUILD}:{environment['PATH']}"
    done = subprocess.run((cluster.enter if cluster else []) + ["bash", "-o", "pipefail", "-c", command],
                          env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=600)
    code = re.search(r"# exits with (\d+)", command)
    assert done.returncode == (int(code[1]) if code else 0), f"{command}\n{done.stdout}{done.stderr}"
    if shown is not None:
        assert_shown("".join(re.findall(r"^sqk: .*\n", done.stderr, re.M)) + done.stdout, shown)


def run_python(code, variables, capsys):
    """Also checks what a comment after a print shows, and runs a command in a comment."""
    exec(code, variables)
    printed = capsys.readouterr().out
    for shown in re.findall(r"^print\(.*\)  +# (.*)", code, re.M):
        assert shown in printed.splitlines()
    for command in re.findall(r"^# (sqk .*)", code, re.M):
        run_command(command, None)
    return printed


def run_examples(examples, capsys, cluster=None):
    variables, printed = {}, ""
    for block in examples:
        if block.name:
            pathlib.Path(block.name).write_text(block.text)
    for block in examples:
        if block.kind == "python":
            printed = run_python(block.text, variables, capsys)
        elif block.kind == "output":
            assert_shown(printed, block.text)
        elif block.kind in RUNNABLE:
            for command, shown in commands(block):
                if not command.startswith("tools/test"):
                    run_command(command, shown, cluster)


@pytest.fixture
def checkout(sqk, tmp_path):
    """An empty working folder that looks like the top of a checkout."""
    for name in "examples", "configs", "jobs", "tools":
        (tmp_path / name).symlink_to(ROOT / name)
    return tmp_path


def sections_with_jobs(page):
    return {block.heading for block in blocks(page) if block.kind in RUNNABLE and "sbatch " in block.text}


@pytest.mark.parametrize("page, with_jobs", [
    pytest.param(page, with_jobs, id=page.stem + with_jobs * "-slurm") for page in PAGES for with_jobs in (False, True)
    if (sections_with_jobs(page) if with_jobs else any(block.kind in RUNNABLE for block in blocks(page)))])
def test_the_examples_do_what_the_page_shows(page, with_jobs, checkout, capsys, tmp_path_factory):
    examples = [block for block in blocks(page) if (block.heading in sections_with_jobs(page)) == with_jobs]
    if page.name == "proofs.md":
        generate("instance.txt", 30)  # stands for the reader's own
    with running_cluster(tmp_path_factory.mktemp("slurm")) if with_jobs else contextlib.nullcontext() as cluster:
        run_examples(examples, capsys, cluster)


@pytest.mark.parametrize("block", [block for block in blocks(DOCS / "formats.md") if not block.kind],
                         ids=lambda block: block.heading)
def test_a_format_s_example_is_read_as_that_format(block):
    assert run_json("info", "-", input=block.text)["format"] == block.heading.split()[0]


def test_no_link_is_dead():
    assert dead_links(ROOT) == []


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[(\S+)\]", (ROOT / "README.md").read_text(), re.M)
    assert sorted(listed) == sorted(page.name for page in DOCS.glob("*.md"))


@pytest.mark.parametrize("command", ["optimize", "solve", "generate"])
def test_help_has_each_heading_once_and_the_manual_has_its_options(command):
    text = run(command, "--help").stdout
    headings = re.findall(r"^(\w.*):$", text, re.M)
    assert "Common options" in headings[:2] and len(set(headings)) == len(headings)
    manual = (DOCS / "usage.md").read_text() + (DOCS / "formats.md").read_text()
    assert set(re.findall(r"^  (--[a-z-]+)", text, re.M)) <= set(re.findall(r"--[a-z-]+", manual))
