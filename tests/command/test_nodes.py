"""Outputs on nodes that do not see a folder alike. other_node.c plays every node but that of process 0."""
import os
import pathlib
import signal
import subprocess

import pytest

from support import generate, refusal, run, run_json

PREFIX = ("--rounding", "prefix")


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    path = tmp_path_factory.mktemp("nodes") / "other_node.so"
    source = pathlib.Path(__file__).with_name("other_node.c")
    subprocess.run(["cc", "-D_GNU_SOURCE", "-shared", "-fPIC", source, "-o", path, "-ldl"], check=True)
    return path


@pytest.fixture
def nodes(library):
    """Makes the environment of a run from the variables that other_node.c describes."""
    def environment(**variables):
        sanitiser = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        settings = {name: str(value) for name, value in variables.items()}
        return dict(os.environ, LD_PRELOAD=str(library), ASAN_OPTIONS=sanitiser, **settings)
    return environment


@pytest.fixture(scope="module")
def instance(tmp_path_factory):
    return generate(tmp_path_factory.mktemp("nodes") / "instance.txt", 100)


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_checkpoints_in_a_row_are_sound_where_names_are_cached(nodes, instance, tmp_path, processes):
    state = tmp_path / "state.h5"
    words = ("solve", instance, *PREFIX, "--json", "--quiet", "--checkpoint")
    cached = nodes(NODE_PATHS=".sqk-partial", NODE_CACHES_NAMES=1)
    assert run(*words, state, "--checkpoint-every", 0, processes=processes, env=cached).stderr == ""
    previous = (tmp_path / "state.h5.previous").rename(tmp_path / "previous.h5")
    for checkpoint in state, previous:
        assert run_json(*words, checkpoint)["work"]["resumed_at_iteration"] > 0


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_a_draft_from_this_machine_goes_once_its_writer_is_dead(nodes, instance, tmp_path, processes):
    words = ("convert", instance, "--out", tmp_path / "new.h5")
    run(*words, env=nodes(NODE_PATHS=tmp_path, NODE_DIES=1), expect=-signal.SIGKILL)
    dead, = os.listdir(tmp_path)
    front, _, random = dead.rsplit("-", 2)
    live = tmp_path / f"{front}-{os.getpid():08x}-{random}"
    live.touch()
    os.utime(live, (0, 0))
    run(*words, processes=processes)
    assert sorted(os.listdir(tmp_path)) == ["new.h5", live.name]


@pytest.mark.parametrize("processes", [2, 3])
@pytest.mark.parametrize("content", [b"", bytes(200000)], ids=["empty", "long"])
def test_a_process_never_writes_to_another_file(nodes, instance, tmp_path, content, processes):
    other, out = tmp_path / "other", tmp_path / "out.h5"
    other.write_bytes(content)
    out.write_text("old")
    misled = nodes(NODE_PATHS=".sqk-partial", NODE_SEES_INSTEAD=other)
    assert "sees another file" in refusal("convert", instance, "--out", out, processes=processes, env=misled)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == {other: content, out: b"old"}


@pytest.mark.parametrize("processes", [2, 3])
@pytest.mark.parametrize("command, option, name", [
    ("solve", "--out", "result.h5"), ("solve", "--out", "result"), ("solve", "--checkpoint", "state.txt"),
    ("convert", "--out", "copy.HDF5")])
def test_a_folder_of_process_0_is_reported_before_the_instance_is_read(nodes, tmp_path, command, option, name,
                                                                       processes):
    blind = nodes(NODE_PATHS=tmp_path, NODE_IS_BLIND=1)
    message = refusal(command, "absent.txt", option, tmp_path / name, processes=processes, env=blind)
    assert message.startswith(f"sqk: {tmp_path / name}: ") and "all processes must see the same folder" in message
    assert not os.listdir(tmp_path)


@pytest.mark.parametrize("words, name", [
    (("solve", *PREFIX, "--selection"), "chosen.h5"), (("convert", "--out"), "copy.txt"),
    (("convert", "--out"), "copy.LP"), (("convert", "--out"), "copy.dat-s")])
def test_a_folder_of_process_0_serves_for_text(nodes, instance, tmp_path, words, name):
    run(words[0], instance, *words[1:], tmp_path / name, processes=2, env=nodes(NODE_PATHS=tmp_path, NODE_IS_BLIND=1))
    assert os.listdir(tmp_path) == [name]


@pytest.mark.parametrize("processes", [2, 3])
def test_a_checkpoint_that_only_process_0_sees_is_not_taken_for_deleted(nodes, instance, tmp_path, processes):
    state = tmp_path / "state.h5"
    words = ("solve", instance, *PREFIX, "--checkpoint", state)
    run(*words)
    before = state.read_bytes()
    # The drafts are named by the real path, so all processes see them.
    (tmp_path / "link").symlink_to(tmp_path)
    blind = nodes(NODE_PATHS=tmp_path / "link", NODE_IS_BLIND=1)
    message = refusal(*words[:-1], tmp_path / "link" / "state.h5", processes=processes, env=blind)
    assert "all processes must see" in message and state.read_bytes() == before
