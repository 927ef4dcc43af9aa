"""What all text formats share: packing, encodings, line ends, comments, numbers, long lines and config files."""
import decimal
import gzip
import os
import subprocess

import numpy as np
import pytest

from reading import (COLLECTION, EDGES, ITEMS, LINEAR, MTX, MTX_WEIGHTS, OWN, PAIRS, PROFITS, TRIANGLE, Folder,
                     assert_instance, assert_names)

SAVINGS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "no final newline": lambda text: text.rstrip(),
    "dos ending": lambda text: text + "\x1a",
    "blank lines and comments": lambda text: "\n# größe\n" + text.replace("\n", " \n\t\n# note\n"),
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "unmarked utf-16": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "gzip of utf-16": lambda text: gzip.compress(text.encode("utf-16")),
    "gzip in two members": lambda text: gzip.compress(text[:9].encode()) + gzip.compress(text[9:].encode())}


@pytest.mark.parametrize("saving", SAVINGS)
def test_every_format_survives_the_way_it_is_saved(tmp_path, saving):
    folder, save = Folder(tmp_path), SAVINGS[saving]
    for content, profits in (EDGES, PROFITS), (TRIANGLE, PROFITS), (LINEAR, OWN), (COLLECTION, OWN):
        assert_instance(folder.read(save(content)), profits)
    assert_instance(folder.read(save(ITEMS), pairs=save(PAIRS)))
    assert_instance(folder.read(save(MTX), weights=save(MTX_WEIGHTS)))


@pytest.mark.parametrize("content", [
    EDGES.replace(" ", "\t"),
    EDGES.replace(" ", "\u00a0"),
    EDGES.replace(" ", ";").replace(".", ","),
    EDGES.replace("\n", " % note\n"),
    EDGES.replace("\n", "#note\n// more\n"),
    EDGES.replace("-4", "\u22124.0").replace("2.5", "+.25D+1").replace("3 2 6", "3.0 2e0 6."),
    ("# größe\n" + EDGES).encode("cp1252")])
def test_spellings_of_words(tmp_path, content):
    assert_instance(Folder(tmp_path).read(content))


def test_pipes(tmp_path):
    folder = Folder(tmp_path)
    assert_instance(folder.convert("-", input=EDGES))
    assert_instance(folder.convert("/dev/stdin", input=TRIANGLE))
    os.mkfifo(tmp_path / "fifo")
    with subprocess.Popen(["cp", folder.write("packed", gzip.compress(EDGES.encode())), "fifo"], cwd=tmp_path):
        assert_instance(folder.convert("fifo"))


PACKED = gzip.compress(TRIANGLE.encode() + b"a long comment\n" * 9999, mtime=0)


@pytest.mark.parametrize("content, cause", [
    (PACKED[:-20], "cut off"),
    (PACKED[:-8] + bytes(4) + PACKED[-4:], "damaged"),
    (EDGES.encode("utf-16")[:-1], "cut off"),
    (EDGES.encode("utf-16")[:30] + b"\x00\xdc" + EDGES.encode("utf-16-le"), "not UTF-16LE"),
    (EDGES.replace("-4", "\0"), "in put:4: a zero byte"),
    (b"# \x81\n" + EDGES.encode(), "in put:1: this line is neither UTF-8 nor Windows-1252; --encoding"),
    (b"PK\3\4" + bytes(40), "save it as CSV"),
    (EDGES.replace("-4", "9" * (2 << 20)), "in put:4: a word longer than the limit")], ids=range(8))
def test_damaged_bytes_are_refused(tmp_path, content, cause):
    assert cause in Folder(tmp_path).refusal(content)


def test_lines_are_counted_across_chunks(tmp_path):
    """With lines of three bytes, some chunk ends between CR and LF."""
    content = "#\r\n" * 100000 + EDGES.replace("-4", "x")
    assert_names(Folder(tmp_path).refusal(content), 100004, "'x'")


def read_weights(folder, words, *flags):
    return folder.read(f"{len(words)} 0 float\n{' '.join(words)}\n7\n", *flags)[1].tolist()


def test_numbers_are_rounded_correctly_on_a_line_of_any_length(tmp_path):
    random = np.random.default_rng(1)
    values = (random.random(30000) * 10.0 ** random.integers(-25, 25, 30000)).tolist()
    # Nineteen digits of the point halfway between two doubles are where rounding twice goes wrong.
    halfway = [(decimal.Decimal(value) + decimal.Decimal(np.nextafter(value, np.inf))) / 2 for value in values]
    words = [repr(value) for value in values] + [f"{value:.6f}" for value in values]
    words += [f"{value:.18e}" for value in halfway]
    words += ["9007199254740993", "18446744073709551617", "5e-324", "1e-400", "1e23", "0." + "0" * 30 + "17", "007"]
    assert read_weights(Folder(tmp_path), words) == [float(word) for word in words]


@pytest.mark.parametrize("words, flags, values", [
    ("1.234", [], [1.234]),
    ("1,234 0,5", [], [1.234, 0.5]),
    ("1,234", ["--decimal", "comma"], [1.234]),
    ("1,234", ["--decimal", "point"], [1234]),
    ("1.234", ["--decimal", "comma"], [1234]),
    ("1,234.5 2,000", [], [1234.5, 2000]),
    ("1.234.567 2,5", [], [1234567, 2.5]),
    ("1'234.5", [], [1234.5])])
def test_decimal_marks(tmp_path, words, flags, values):
    assert read_weights(Folder(tmp_path), words.split(), *flags) == values


@pytest.mark.parametrize("first, second, line, cause", [
    ("1,234", "5", 2, "'1,234' is ambiguous"),
    ("1,234", "0.5", 2, "'1,234' is ambiguous"),
    ("0.5", "1,234", 3, "'1,234' is ambiguous"),
    ("0.5", "0,5", 3, "does not go with the decimal point"),
    ("1,23,4", "5", 2, "must be a number")])
def test_doubtful_marks_are_refused(tmp_path, first, second, line, cause):
    assert_names(Folder(tmp_path).refusal(f"2 7\n{first} 1\n{second} 1\n"), line, cause)


def test_config_gives_way_to_the_command_line(tmp_path):
    folder, content = Folder(tmp_path), EDGES.replace("\n7", "\n7 9 11")
    config = folder.write("config", "# mine\r\n\r\nbudget : 2  # the middle one\r\ngap: 1e-3\r\n".encode("utf-16"))
    assert_instance(folder.read(content, "--config", config), capacity=9)
    assert_instance(folder.read(content, "--budget", 3, "--config", config), capacity=11)
    assert_instance(folder.read(content, "--config", config, "--capacity", 1), capacity=1)


def test_config_value_may_be_quoted(tmp_path):
    folder = Folder(tmp_path)
    config = folder.write("config", f"pairs: '{folder.write('a: #b', PAIRS)}' # note\ncapacity: 7")
    assert_instance(folder.read(ITEMS, "--config", config))


@pytest.mark.parametrize("line, cause", [
    ("budgte: 1", "did you mean --budget?"),
    ("budget 1", "expected 'name: value'"),
    ("budget: many", "takes a number"),
    ("gap: 1e-3", "set twice"),
    ("config: other", "cannot name another")])
def test_bad_config_is_refused(tmp_path, line, cause):
    folder = Folder(tmp_path)
    config = folder.write("config", f"gap: 1e-4\n{line}\n")
    assert_names(folder.refusal(EDGES, "--budget", 1, "--config", config), "config:2", cause)
