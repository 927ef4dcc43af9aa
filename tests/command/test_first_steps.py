"""What the command says to the slips of a new user, and in its summary."""
import pytest

from support import ROOT, refusal, run

PROJECTS, SYNERGIES = ROOT / "examples" / "projects.csv", ROOT / "examples" / "synergies.csv"


@pytest.mark.parametrize("words, advice", [
    ((SYNERGIES, "--capacity", 600), "goes after --pairs"),
    (("--capacity", 600, "--include", "Web", "shop"), "quote a name with blanks"),
    (("--capacity", "400,600"), "--capacities"),
    (("--capacity=600", "--gap=1%"), "0.01")])
def test_a_slip_gets_its_remedy(words, advice):
    assert advice in refusal("optimize", PROJECTS, *words)


def test_grouped_digits_among_capacities_get_a_warning():
    assert "write 1,000 as 1000" in run("optimize", PROJECTS, "--capacities", "1,000,2,000").stderr
    assert run("optimize", PROJECTS, "--capacities", "1000,0,0.5", "--quiet").stderr == ""


def test_a_table_on_standard_output_is_alone_there():
    assert run("optimize", PROJECTS, "--capacities", 40, "--table", "-").stdout == (
        'item,weight,adds\n"Staff training",40,50\n')


@pytest.mark.parametrize("capacity, chosen", [(1, "nothing"), (5, 'roof, "wall, east"')])
def test_the_summary_s_list_cannot_be_misread(capacity, chosen):
    table = 'item,weight,profit\nroof,2,3\n"wall, east",3,1\n'
    assert f"\nchosen       {chosen}\n" in run("optimize", "-", "--capacity", capacity, input=table).stdout


def test_an_unfinished_run_does_not_promise_too_much():
    """The gap is a share of the bound, so it does not limit how much better than the selection another may be."""
    summary = run("optimize", PROJECTS, "--capacity", 600, "--time-limit", 0, expect=3).stdout
    assert summary.startswith("status       time_limit: not proved optimal; the gap to the bound is 100%\n")
