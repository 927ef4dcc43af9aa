"""Where outputs go, and what stands after a failure."""
import os
import subprocess
import time

import pytest

from support import command_line, refusal, run

GENERATE = ("generate", "gallo", "--items", 5)
INSTANCE = "2 1 int\n0 1 5\n1 1\n2\n"
FOREIGN_DRAFT = ".sqk-partial-0123456789abcdef-7fffffff-0123456789abcdef"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.txt").write_text(INSTANCE)
    return tmp_path


@pytest.mark.parametrize("option, path, cause, processes", [
    ("--out", "absent/result.h5", "No such file", 1),
    ("--selection", ".", "it is a folder", 2),
    ("--checkpoint", "in.txt/state.h5", "Not a directory", 3),
    ("--checkpoint", "/dev/null", "regular file", 1),
])
def test_an_unwritable_output_is_reported_before_the_instance_is_read(option, path, cause, processes):
    message = refusal("solve", "absent.txt", option, path, processes=processes)
    assert message.startswith(f"sqk: {path}: ") and cause in message


@pytest.mark.parametrize("words", [
    "in.txt --out ./in.txt",
    "in.txt --selection symbolic",
    "in.txt --checkpoint hard",
    "x --pairs in.txt --selection in.txt",
    "x --weights symbolic --out in.txt",
    "x --config empty --out empty",
    "in.txt --start new.previous --checkpoint new",
    "in.txt --out new --selection here/new",
    "in.txt --out dangling --checkpoint new",
    "new.sqk-partial --out new",
    f"new{FOREIGN_DRAFT} --out new",
    f"in.txt --out new{FOREIGN_DRAFT} --selection new",
])
def test_no_output_is_an_input_or_another_output(folder, words):
    os.symlink("in.txt", "symbolic")
    os.symlink("new", "dangling")
    os.symlink(".", "here")
    os.link("in.txt", "hard")
    (folder / "empty").touch()
    before = set(os.listdir())
    assert "are the same file" in refusal("solve", *words.split())
    assert set(os.listdir()) == before and (folder / "in.txt").read_text() == INSTANCE


def test_the_check_leaves_files_alone_and_allows_a_checkpoint_linked_to_its_copy(folder):
    os.link("in.txt", "in.txt.previous")
    assert "absent.txt" in refusal("solve", "absent.txt", "--checkpoint", "in.txt", "--out", "new.h5")
    assert sorted(os.listdir()) == ["in.txt", "in.txt.previous"] and (folder / "in.txt").read_text() == INSTANCE


def test_an_unknown_ending_is_refused():
    assert ".dat-s" in refusal(*GENERATE, "--out", "instance.mps", processes=2)


def test_a_link_and_its_target_s_mode_are_kept(folder):
    os.symlink("in.txt", "link.txt")
    os.chmod("in.txt", 0o640)
    run(*GENERATE, "--out", "link.txt")
    assert os.readlink("link.txt") == "in.txt" and os.stat("in.txt").st_mode & 0o777 == 0o640
    assert (folder / "in.txt").read_text().startswith("5 ")


@pytest.mark.parametrize("name", ["x" * 252 + ".h5", "x" + "\u00e9" * 125 + ".txt"], ids=["ascii", "utf-8"])
def test_the_longest_name_can_be_written(name):
    run(*GENERATE, "--out", name, processes=2)
    assert sorted(os.listdir()) == ["in.txt", name]
    assert "File name too long" in refusal(*GENERATE, "--out", "x" + name)


@pytest.mark.parametrize("ending", [FOREIGN_DRAFT, ".sqk-partial"])
@pytest.mark.parametrize("minutes, stays", [(50, True), (70, False)])
def test_a_draft_from_elsewhere_goes_after_an_hour(folder, ending, minutes, stays):
    draft = folder / f"new.txt{ending}"
    bystanders = [folder / name for name in (f"old.txt{ending}", f"new.txt{ending}.saved", f"new.txt.1{ending}")]
    for path in draft, *bystanders:
        path.touch()
        os.utime(path, (time.time() - 60 * minutes,) * 2)
    run(*GENERATE, "--out", "new.txt")
    assert draft.exists() == stays and all(path.exists() for path in bystanders)


def test_streams_are_written_in_place(folder):
    run(*GENERATE, "--out", "plain.txt")
    expected = (folder / "plain.txt").read_text()
    assert run(*GENERATE, "--out", "/dev/stdout", processes=2).stdout == expected
    with open("in.txt", "a") as log:
        subprocess.run(command_line(*GENERATE, "--out", "/dev/stdout"), stdout=log, check=True)
    assert (folder / "in.txt").read_text() == INSTANCE + expected
    os.mkfifo("pipe.txt")
    with open(os.open("pipe.txt", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        run(*GENERATE, "--out", "pipe.txt")
        assert pipe.read() == expected


@pytest.mark.parametrize("name, processes", [("old.h5", 1), ("old.h5", 3), ("old.txt", 2)])
def test_a_full_disk_is_one_error_and_the_old_file_stands(folder, name, processes):
    if subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode:
        pytest.skip("mounting a small file system is not allowed here")
    script = f'mount -t tmpfs -o size=300k none disk; echo old >disk/{name}; "$@"; echo $?; ls -A disk; cat disk/*'
    os.mkdir("disk")
    words = command_line("generate", "gallo", "--items", 1000, "--out", f"disk/{name}", processes=processes)
    done = subprocess.run(["unshare", "--mount", "sh", "-c", script, "sh", *words], capture_output=True, text=True,
                          timeout=120)
    assert done.stdout.split() == ["1", name, "old"]
    assert done.stderr == f"sqk: disk/{name}: cannot write: No space left on device\n"
