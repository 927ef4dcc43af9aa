"""Totals and subtotals are no items, and items that only resemble them stay."""
import pytest

from reading import ITEMS, PAIRS, Folder, assert_instance, assert_names
from support import ROOT, run_json

CASES = ROOT / "tests" / "files" / "cases"


def read(tmp_path, rows, *flags, header="item,weight,profit", **keywords):
    """The number of items, and the lines of the rows that were left out and of those kept in doubt."""
    name = Folder(tmp_path).write("in", "\n".join([header, *rows.split("/")]))
    info = run_json("info", name, "--capacity", 9, *flags, cwd=tmp_path, **keywords)
    left_out, kept = ([int(notice.split(":")[1]) for notice in info["notices"] if verdict in notice]
                      for verdict in ("left out", "kept as an item"))
    return info["items"], left_out, kept


@pytest.mark.parametrize("name, capacity, profit, skipped", [("subtotal.csv", 12, 12, 2),
                                                             ("total_rounded.csv", 20, 11, 1)])
def test_a_total_is_not_chosen(name, capacity, profit, skipped):
    summary = run_json("solve", CASES / name, "--capacity", capacity)
    assert summary["profit"] == profit and len(summary["notices"]) == skipped


@pytest.mark.parametrize("row", [
    *(f"{name},14.5,12.5" for name in ["Total", "GRAND TOTAL:", "Sum", "Sub-total", "Total costs", "All sites (total)",
                                       "Gesamtsumme", "Total général", "Итого", "合計：", ""]),
    "Total,15,13", "Total,20,30", "Total,14.5,", "Total,,12.5", "Total costs,14.6,12.4", ",14.6,12.4", ",,12.5"])
def test_a_last_row_of_sums_is_left_out(tmp_path, row):
    assert_instance(Folder(tmp_path).read(ITEMS + row, pairs=PAIRS), notice="warning: in put:6: ")


@pytest.mark.parametrize("rows, items, left_out", [
    ("a,2,3/b,4,7/Subtotal,6,10/c,3,1/Subtotal,3,1/Total,9,11", 3, [4, 6, 7]),
    ("a,1,2/East total,1,2/b,4,7/c,3,1/Oslo total,7,8/d,5,5/Rome total,5,5/West total,12,13/,13,15", 4,
     [3, 6, 8, 9, 10]),
    ("Total,9,11/East total,6,10/a,2,3/b,4,7/West total,3,1/c,3,1", 3, [2, 3, 6]),
    ("a,2,3/Total station,4,7/b,3,-10/Total,9,0", 3, [5]),
    ("a,2,3/b,4,7/Subtotal,6,10/,12,20", 2, [4, 5]),
    ("a,2,3/b,4,7/Subtotal,6,10/Total,40,50", 2, [4, 5])],
    ids=["groups", "levels", "above", "among items", "counted twice", "out of date"])
def test_subtotals_are_left_out(tmp_path, rows, items, left_out):
    assert read(tmp_path, rows) == (items, left_out, [])


@pytest.mark.parametrize("row", ["Total station,5,8", "Total station,7,11", "Total station,900,1", "Summer house,6,10",
                                 "Subtotal gastrectomy,4,7"])
def test_an_item_that_is_named_like_a_total_stays(tmp_path, row):
    assert read(tmp_path, f"a,2,3/b,4,7/{row}/c,20,30") == (4, [], [])


def test_equal_weights_make_no_total(tmp_path):
    assert read(tmp_path, "drill,1/Total station,1/saw,1/axe,1", header="item,weight")[:2] == (4, [])


@pytest.mark.parametrize("row", ["Total,3,9", "Total station,6,2", "Kopā,6,10"])
def test_a_doubtful_row_stays_with_a_warning_until_the_flag_decides(tmp_path, row):
    rows = f"a,2,3/b,4,7/{row}"
    assert read(tmp_path, rows) == (3, [], [4])
    assert read(tmp_path, rows, "--total-rows", "skip") == (2, [4], [])
    assert read(tmp_path, rows, "--total-rows", "keep") == (3, [], [])


def test_the_flag_keeps_a_clear_total(tmp_path):
    assert read(tmp_path, "a,2,3/b,4,7/Total,6,10", "--total-rows", "keep") == (3, [], [])


@pytest.mark.parametrize("row, cause", [(",1,1", "name is missing"), (",14,3", "--total-rows skip"),
                                        ("Total station,,1", "a weight is missing")])
def test_an_incomplete_row_that_is_no_sum_is_refused(tmp_path, row, cause):
    assert_names(Folder(tmp_path).refusal(ITEMS + row + "\nlast,1,1", pairs=PAIRS), 6, cause)


def test_every_skipped_row_is_named_however_many(tmp_path):
    rows = "/".join(f"a{k},2,3/b{k},4,7/Group {k} total,6,10" for k in range(500)) + "/,3000,5000"
    assert read(tmp_path, rows, processes=2) == (1000, [*range(4, 1502, 3), 1502], [])
