"""Tables of items and pairs, as spreadsheets save them."""
import re
import unicodedata

import pytest

from reading import ITEMS, OWN, PAIRS, PROFITS, Folder, assert_instance, assert_names
from support import refusal


def each_line(change):
    return lambda text: "".join(change(line) + "\n" for line in text.splitlines())


SAVINGS = {
    "semicolons and decimal commas": lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ","),
    "tabs": lambda text: text.replace(",", "\t"),
    "padding": lambda text: text.replace(",", " ,\u00a0"),
    "all quoted": lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
    "quoted decimal commas": lambda text: re.sub(r"(\d)\.(\d)", r'"\1,\2"', text),
    "awkward names": lambda text: text.replace("east wall", '"wall, ""east""\nside"'),
    "inches": lambda text: text.replace("door", '30" door'),
    "long names": lambda text: re.sub("roof|door", r"the second phase of the work on the \g<0>", text),
    "columns reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "other columns": each_line(lambda line: f',{line},"a\nnote",'),
    "spelt headers": lambda text: re.sub(r"item(\d?)", r"ITEM \1", text).replace("profit", "Profits (EUR)"),
    "title": lambda text: '2026\n"Plan, draft",,\n,,\n' + text + ",,\n",
    "header of numpy": lambda text: "# " + text,
    "header again": lambda text: text + text.splitlines()[0]}


@pytest.mark.parametrize("saving", SAVINGS)
def test_table_survives_the_way_it_is_saved(tmp_path, saving):
    save = SAVINGS[saving]
    assert_instance(Folder(tmp_path).read(save(ITEMS), pairs=save(PAIRS)))


def test_pairs_and_own_profits_are_optional(tmp_path):
    folder = Folder(tmp_path)
    assert_instance(folder.read(ITEMS.replace(",0", ","), "--capacity", 7), OWN)
    assert_instance(folder.read(re.sub(",[^,]*\n", "\n", ITEMS), pairs=PAIRS), PROFITS - OWN)
    assert_instance(folder.read(ITEMS.replace("profit", "year"), pairs=PAIRS), PROFITS - OWN, notice="no column")
    assert "--capacity" in refusal("solve", folder.write("items", ITEMS), cwd=tmp_path)


def test_names_match_across_encodings(tmp_path):
    folder = Folder(tmp_path)
    assert_instance(folder.read(ITEMS.encode("cp1252"), pairs=PAIRS.encode("utf-16")), notice="Windows-1252")
    items, pairs = ITEMS.replace("café", "кафе"), PAIRS.replace("café", "кафе")
    assert_instance(folder.read(items.encode("cp1251"), "--encoding", "cp1251", pairs=pairs.encode("utf-8-sig")))


def test_flags_settle_doubtful_rows(tmp_path):
    folder = Folder(tmp_path)
    assert_instance(folder.read(ITEMS + "#gate,1,1\n", "--hash-rows", "skip", pairs=PAIRS))
    assert_instance(folder.read(ITEMS.replace("roof", "#1"), "--hash-rows", "keep", pairs=PAIRS.replace("roof", "#1")))
    assert_instance(folder.read(ITEMS, "--unknown-items", "skip", pairs=PAIRS + "gate,roof,1\n"), notice="item: 1")
    assert_instance(folder.read(ITEMS.replace(",8", ",5"), "--repeats", "add", pairs=PAIRS + "door,door,3\n"))


@pytest.mark.parametrize("items, line, cause", [
    ("", 1, "empty"),
    ("item,weight\n", 1, "at least one item"),
    (ITEMS.split("\n", 1)[1], 1, "no header"),
    (ITEMS.replace("weight", "Gewicht"), 1, "no column is named weight"),
    (ITEMS.replace("profit", "Weight"), 1, "two columns"),
    (ITEMS.replace("3.5", "3,5"), 3, "needs quotation marks"),
    (ITEMS.replace("3.5", "n/a"), 3, "not 'n/a'"),
    (ITEMS.replace("3.5", ""), 3, "a weight is missing"),
    (ITEMS.replace("3.5", "-3.5"), 3, "negative"),
    (ITEMS.replace("3.5", '"1,234"'), 3, "--decimal"),
    ("item;weight\na;1.234\n", 2, "--decimal"),
    (ITEMS.replace("café", ""), 3, "name is missing"),
    (ITEMS.replace("café", '"café'), 3, "never closed"),
    (ITEMS.replace("café", '"big" café'), 3, "stray quotation mark"),
    (ITEMS.replace("café", "a b" * 400000), 3, "longer than the limit"),
    (ITEMS + "roof,1,1\n", 6, "'roof' is listed twice"),
    (ITEMS + "#gate,1,1\n", 6, "--hash-rows"),
    ('item,note,weight,profit\n#3,"roof, north",40,5\n', 2, "--hash-rows"),
    (ITEMS.replace("profit", "value").replace("2,3", "2,5k"), 2, "'5k' is no number"),
    (ITEMS[:-3], 5, "ends before the column profit")], ids=range(20))
def test_bad_items_are_refused(tmp_path, items, line, cause):
    assert_names(Folder(tmp_path).refusal(items, pairs="item1,item2,profit\n"), line, cause)


@pytest.mark.parametrize("row, cause", [
    ("gate,roof,1", "--unknown-items skip"),
    ("ROOF,door,1", "writes it 'roof'"),
    (unicodedata.normalize("NFD", "café,roof,1"), "first on line 2"),
    ("café,roof,2.5", "first on line 2 in the other direction"),
    ("roof,roof,1", "paired with itself"),
    ("roof,door,", "a profit is missing")])
def test_bad_pairs_are_refused(tmp_path, row, cause):
    assert_names(Folder(tmp_path).refusal(ITEMS, pairs=PAIRS + row), "pairs:5", cause)
