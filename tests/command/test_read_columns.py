"""Columns under other names, and tables without a header."""
import pytest

from reading import EDGES, ITEMS, LINEAR, OWN, PAIRS, PROFITS, Folder, assert_instance, assert_names
from support import ROOT, refusal, run_json

CASES = ROOT / "tests" / "files" / "cases"
BARE = "3,2\n0,3.5\n1.5,4\n8,5\n"


def with_column(table, heading, cell):
    header, *rows = table.splitlines()
    return "\n".join([f"{header},{heading}", *(f"{row},{cell}" for row in rows)])


def test_a_column_named_value_is_the_profit():
    summary = run_json("solve", CASES / "value_column.csv", "--capacity", 6)
    [notice] = summary["notices"]
    assert summary["profit"] == 10 and "'value' is read as the profit" in notice


@pytest.mark.parametrize("items, profits, notice", [
    (ITEMS.replace("profit", "Benefits (EUR)"), PROFITS, "'Benefits (EUR)' is read as the profit"),
    (ITEMS.replace("weight", '"Weight (kg, net)"'), PROFITS, ""),
    (ITEMS.replace("profit", "Ertrag"), PROFITS - OWN, "--columns 'profit=Ertrag'"),
    (ITEMS.replace("profit", ""), PROFITS - OWN, "column 3, which has no heading"),
    (with_column(ITEMS.replace("profit", "value"), "score", 1), PROFITS - OWN, "--columns 'profit=score'"),
    (with_column(ITEMS.replace("profit", "value"), "margin", 1), PROFITS, "--columns 'profit=margin'"),
    (with_column(ITEMS, "value", 1), PROFITS, "--columns 'profit=value'"),
    (with_column(ITEMS, "year", 2026), PROFITS, ""),
    ("item,weight,value\nroof,2,high\ncafé,3.5,low\neast wall,4,\ndoor,5,low", PROFITS - OWN, "no column is named"),
    (ITEMS.replace("profit", "Ertrag").replace("door", "item,weight,profit\ndoor"), PROFITS - OWN * (OWN < 8),
     "'profit=Ertrag'")], ids=range(10))
def test_a_column_that_may_be_the_profit_is_never_dropped_silently(tmp_path, items, profits, notice):
    assert_instance(Folder(tmp_path).read(items, pairs=PAIRS), profits, notice=notice)


def test_a_repeated_header_repeats_no_warning(tmp_path):
    items = ITEMS.replace("door", "item,weight,profit\ndoor").replace("profit", "Ertrag")
    assert Folder(tmp_path).read(items, pairs=PAIRS)[3].count("'profit=Ertrag'") == 1


@pytest.mark.parametrize("header, columns, profits", [
    ("Project,Cost,Value", "item=Project,weight=Cost,profit=Value", PROFITS),
    ("item,Net cost (EUR),profit", " weight = net cost", PROFITS),
    ("item,profit,weight", "weight=profit,profit=weight", PROFITS),
    ("item,weight,value", "profit=", PROFITS - OWN)])
def test_columns_by_heading(tmp_path, header, columns, profits):
    items = ITEMS.replace("item,weight,profit", "Plan\n" + header)
    assert_instance(Folder(tmp_path).read(items, "--columns", columns, pairs=PAIRS), profits)


def test_items_and_pairs_under_their_own_headings():
    summary = run_json("solve", CASES / "projects.csv", "--columns", "item=Project,weight=Cost,profit=Value",
                       "--pairs", CASES / "synergies.csv", "--capacity", 350000,
                       "--pair-columns", "item1=Project A,item2=Project B,profit=Synergy")
    assert summary["profit"] == 700000 and summary["notices"] == []


@pytest.mark.parametrize("content", [
    BARE, BARE.replace(",", "\t"), BARE.replace(",", "   "), "sep=;\n" + BARE.replace(",", ";").replace(".", ","),
    "# a note; no more\n\n" + BARE, BARE.replace("\n", ",\n"), "Profit,Weight\n" + BARE], ids=range(7))
def test_columns_in_order(tmp_path, content):
    assert_instance(Folder(tmp_path).read(content, "--columns", "profit,weight", "--capacity", 7), OWN)


def test_pairs_without_a_header(tmp_path):
    folder, order = Folder(tmp_path), ["--pair-columns", "item1,item2,profit"]
    items, pairs = (table.split("\n", 1)[1] for table in (with_column(ITEMS, "year", 2026), PAIRS))
    assert_instance(folder.read(items, "--columns", "item,weight,profit,-", *order, pairs=pairs))
    order += ["--columns", "profit,weight"]
    assert_instance(folder.read(BARE, *order, pairs="0 1 2.5\n1 2 -4\n3 2 6\n"))
    assert_instance(folder.read(BARE, *order, "--index-base", 1, pairs="1 2 2.5\n2 3 -4\n4 3 6\n"))


def test_a_table_without_a_header_asks_for_its_columns():
    words = "solve", CASES / "headerless_profit_weight.csv", "--capacity", 9
    assert "--columns profit,weight" in refusal(*words)
    assert "--columns profit,weight" in refusal(*words, "--recount")
    assert run_json(*words, "--columns", "profit,weight")["profit"] == 49
    assert run_json(*words, "--columns", "profit,weight", "--recount")["profit"] == 49


@pytest.mark.parametrize("content, flags", [
    ("40,3\n6,5\n", ["--recount"]), ("40 3\n6 5\n", ["--recount", "--capacity", 9]), ("1,3\n6,5\n9,4\n", []),
    ("0,3\n6,5\n", []), ("2.5;3\n6;5\n", []), ("2.5,3\n6,5\n", []), ("900000,3\n6,5\n", []),
    ("2,3\n6,5\n9,4\n1,6\n", []), ("roof,2,3\ndoor,4,7\n", []), ("1,40,3\n2,6,5\n", [])])
def test_whatever_its_first_row(tmp_path, content, flags):
    assert "--columns" in Folder(tmp_path).refusal(content, *flags)


def test_a_first_row_that_counts_the_others_has_two_readings():
    words = "solve", CASES / "headerless_first_is_count.csv", "--capacity", 9
    summary = run_json(*words)
    [notice] = summary["notices"]
    assert summary["profit"] == 3 and "--format linear" in notice and "--columns profit,weight" in notice
    for flags, profit in (["--format", "linear"], 3), (["--columns", "profit,weight"], 5):
        summary = run_json(*words, *flags)
        assert summary["profit"] == profit and summary["notices"] == []


def test_recount_still_mends_a_wrong_count(tmp_path):
    folder, content = Folder(tmp_path), LINEAR.replace("4 7", "9 7")
    assert_instance(folder.read(content, "--recount"), OWN, notice="may be an item")
    assert_instance(folder.read(content.replace(" ", ","), "--recount", "--format", "linear"), OWN)
    assert_instance(folder.read(content.replace("9 7", "9\n7"), "--recount", "--capacity", 7), OWN)


@pytest.mark.parametrize("content, flags, place, cause", [
    (ITEMS, "--columns cost=Cost", "in put", "knows the columns item, weight and profit, not 'cost'"),
    (ITEMS, "--columns weight,weight", "in put", "weight twice"),
    (ITEMS, "--columns item,profit", "in put", "must list weight"),
    (ITEMS, "--columns item,weight=Cost", "in put", "in every entry or in none"),
    (ITEMS, "--columns weight=", "in put", "needs a heading"),
    (ITEMS, "--columns profit=Value", 1, "no column is named Value"),
    (ITEMS, "--pair-columns profit=Value", "in put", "needs --pairs"),
    (BARE, "--columns weight", 1, "2 fields, but --columns lists 1"),
    (BARE, "--columns item,profit,weight", 1, "ends before the column"),
    ("weight,profit\n" + BARE, "--columns profit,weight", 1, "must be a number"),
    (EDGES, "--columns profit,weight --format edges", "in put", "does not apply")], ids=range(11))
def test_bad_columns_are_refused(tmp_path, content, flags, place, cause):
    assert_names(Folder(tmp_path).refusal(content, *flags.split(), "--capacity", 7), place, cause)
