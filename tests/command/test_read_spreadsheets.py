"""Tables as people keep them: other headings, money, totals among the pairs, and accents in either form."""
import unicodedata

import numpy as np
import pytest

from reading import ITEMS, OWN, PAIRS, PROFITS, Folder, assert_instance, assert_names
from support import run_json


def headed(table, header):
    return header + "\n" + table.split("\n", 1)[1]


@pytest.mark.parametrize("items, pairs", [
    ("Project name,Cost (EUR),Profit", "Project A,Project B,Synergy"),
    ("Tasks,Projects,Size\nproduct,size,profit\nitem,weight,profit", "source,target,weight"),
    ("Product list,\nName,Hours,profit", "From,To,Bonus")])
def test_synonyms(tmp_path, items, pairs):
    assert_instance(Folder(tmp_path).read(headed(ITEMS, items), pairs=headed(PAIRS, pairs)))


def test_info_needs_no_capacity_and_shows_the_columns(tmp_path):
    folder = Folder(tmp_path)
    folder.write("items", "ID,Project,Cost,Value\n7,roof,2,3\n8,door,4,7\n")
    info = run_json("info", "items", "--pairs", folder.write("pairs", "A,B,Synergy\nroof,door,1\n"), cwd=tmp_path)
    assert info["capacity"] is None and info["heavy_items"] == 0
    assert "item from 'Project', weight from 'Cost', profit from 'Value'" in info["details"]
    assert "item1 from 'A', item2 from 'B', profit from 'Synergy'" in info["details"]
    assert "'Cost' is read as the weight" in info["notices"][0]


def test_a_table_without_names(tmp_path):
    content = "Cost,profit\n2,3\n3.5,0\n4,1.5\n5,8\n"
    assert_names(Folder(tmp_path).refusal(content), 1, "an empty HEADING that there is none")
    assert_instance(Folder(tmp_path).read(content, "--columns", "item=", "--capacity", 7), OWN)


@pytest.mark.parametrize("content, flags, own, weights, notices", [
    ("Projects\nProject,Value\nroof,3\ndoor,7\nTotal,10\n", [], [3, 7], [1, 1], 2),
    ("item\nroof\ndoor\n", ["--pairs", "pairs"], [0, 0], [1, 1], 0),
    ("item,cost\nroof,3\ndoor,7\n", ["--minimize"], [3, 7], [1, 1], 1),
    ("item,cost,profit\nroof,2,3\ndoor,4,7\n", [], [3, 7], [2, 4], 0),
    ("item,kg,profit\nroof,2,3\ndoor,4,7\n", [], [3, 7], [1, 1], 1),
    ("roof,3\ndoor,7\n", ["--columns", "item,profit"], [3, 7], [1, 1], 0)], ids=range(6))
def test_with_a_count_the_weights_may_be_absent(tmp_path, content, flags, own, weights, notices):
    folder = Folder(tmp_path)
    folder.write("pairs", "item1,item2,profit\nroof,door,1\n")
    info = run_json("info", folder.write("items", content), "--count", 1, *flags, cwd=tmp_path)
    assert (info["items"], info["own_profit_range"], info["weight_range"]) == (2, own, weights)
    assert len(info["notices"]) == notices


@pytest.mark.parametrize("delimiter, cells, values", [
    (",", ['"$160,000"', "($40)", "$ (1.50)", "-$5", "$-6", "$ -  ", "(7)", '"$1,234.50"'],
     [160000, -40, -1.5, -5, -6, 0, -7, 1234.5]),
    (";", ["1.234,50 €", "-5\u00a0€", "(40 €)", "€ 2.000", "1 200€"], [1234.5, -5, -40, 2000, 1200]),
    ("\t", ["CHF 1'200.50", "7 CHF", "\u22123"], [1200.5, 7, -3])], ids=range(3))
def test_money(tmp_path, delimiter, cells, values):
    rows = [("item", "weight", "profit")] + [(f"part {k}", "£2", cell) for k, cell in enumerate(cells)]
    read = Folder(tmp_path).read("\n".join(map(delimiter.join, rows)), "--capacity", 7)
    assert_instance(read, np.diag(values), [2] * len(values))


@pytest.mark.parametrize("content, line, cause", [
    ("item,weight\na,$2\nb,€3\n", 3, "both $ and €"),
    ("item,weight\na,(2)\n", 2, "must not be negative"),
    ("item,weight\na,$2M\n", 2, "not '$2M'"),
    ("item,weight,profit\na,1,(-2)\n", 2, "not '(-2)'"),
    ("item,weight\na,€1.200\n", 2, "--decimal"),
    ("Project,Cost,Hours,Value\na,1,2,3\n", 1, "both 'Cost' and 'Hours' may be the weight")], ids=range(6))
def test_doubtful_cells_are_refused(tmp_path, content, line, cause):
    assert_names(Folder(tmp_path).refusal(content), line, cause)


def test_totals_among_the_pairs(tmp_path):
    folder = Folder(tmp_path)
    pairs = PAIRS.replace("café,east", "roof Total,,2.5\ncafé,east") + ",,2\ndoor,Subtotal,6\nGrand total,,\n"
    read = folder.read(ITEMS, pairs=pairs)
    assert_instance(read, notice="pairs:3: this row is taken for a total")
    assert read[3].count("taken for a total") == 4
    assert_names(folder.refusal(ITEMS, pairs=PAIRS + ",,99\n"), "pairs:5", "name is missing")
    assert_names(folder.refusal(ITEMS, pairs=PAIRS + "Total station,roof,1\n"), "pairs:5", "unknown item")
    assert_names(folder.refusal(ITEMS, "--total-rows", "keep", pairs=PAIRS + "Total,,4.5\n"), "pairs:5", "unknown")


def test_names_match_in_either_normal_form(tmp_path):
    folder, apart = Folder(tmp_path), unicodedata.normalize("NFD", "café")
    assert_instance(folder.read(ITEMS.replace("café", apart), pairs=PAIRS))
    assert_instance(folder.read(ITEMS, pairs=PAIRS.replace("café", apart)))
    both = folder.read(ITEMS.replace("door", apart), pairs=PAIRS.replace("door", apart))
    assert_instance(both, PROFITS, notice="kept as another item")
