"""The answer for a spreadsheet, on standard output, and with its names in a result file."""
import csv
import io

import h5py
import pytest

from reading import EDGES, Folder
from support import refusal, run, run_json

ITEMS = 'item,weight,profit\n=1+1,2,3\nheavy,99,1\n"5"" pipe, café",3.5,0.1\n@home,1,2\n'
PAIRS = 'item1,item2,profit\n=1+1,@home,-1\n=1+1,heavy,50\n@home,"5"" pipe, café",4\n'


@pytest.mark.parametrize("processes", [1, 2, 3])
def test_the_table_and_the_result_keep_the_names(tmp_path, processes):
    words = Folder(tmp_path).arguments(ITEMS, pairs=PAIRS)
    run("solve", *words, "--table", "chosen.csv", "--out", "result.h5", cwd=tmp_path, processes=processes)
    assert (tmp_path / "chosen.csv").read_text() == (
        '\ufeffitem,weight,adds\n"\'=1+1",2,2\n"5"" pipe, café",3.5,4.1\n"\'@home",1,5\n')
    with h5py.File(tmp_path / "result.h5") as file:
        assert file["names"][()].decode().split("\n") == ["=1+1", "heavy", '5" pipe, café', "@home"]
    assert run_json("verify", *words, "result.h5", cwd=tmp_path)["holds"]


@pytest.mark.parametrize("processes", [1, 2])
def test_a_dash_is_standard_output_and_the_summary_gives_way(tmp_path, processes):
    done = run("solve", Folder(tmp_path).write("in", EDGES), "--table", "-", cwd=tmp_path, processes=processes)
    assert list(csv.reader(io.StringIO(done.stdout))) == [["item", "weight", "adds"], ["0", "2", "3"], ["3", "5", "8"]]
    assert "profit 11" in done.stderr and not (tmp_path / "-").exists()


def test_an_instance_goes_from_standard_input_to_standard_output(tmp_path):
    assert run("convert", "-", "--out", "-", input=EDGES, cwd=tmp_path).stdout == EDGES.replace("3 2 6", "2 3 6")


def test_the_ending_csv_points_to_the_table(tmp_path):
    done = run("solve", Folder(tmp_path).write("in", EDGES), "--selection", "a.csv", "--out", "b.CSV", "--quiet",
               cwd=tmp_path)
    assert [line.split()[2] for line in done.stderr.splitlines() if "--table" in line] == ["--selection", "--out"]
    assert (tmp_path / "a.csv").read_text() == "0\n3\n"
    with h5py.File(tmp_path / "b.CSV") as file:
        assert "names" not in file


@pytest.mark.parametrize("flags, cause", [
    ("--table in", "--table and the instance are the same file"),
    ("--table absent/chosen.csv", "cannot write"),
    ("--out -", "an HDF5 file cannot go to a pipe or to standard output")])
def test_outputs_are_checked_first(tmp_path, flags, cause):
    assert cause in refusal("solve", Folder(tmp_path).write("in", EDGES), *flags.split(), cwd=tmp_path)
