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


def test_decimal_commas_among_capacities_get_a_warning():
    assert "write 12,5 as 12.5" in run("optimize", PROJECTS, "--capacities", "400,5,600,25").stderr
    assert run("optimize", PROJECTS, "--capacities", "80,60,40,20", "--quiet").stderr == ""


@pytest.mark.parametrize("line, chosen", [
    ("exclude: Library #2", "Library"), ("exclude: Library #2 # too far", "Library"),
    ("exclude: Library #too old", "Library #2")])
def test_a_number_sign_in_a_name_is_no_comment_in_a_config_file(tmp_path, line, chosen):
    (tmp_path / "plan.conf").write_text(f"capacity: 2 #2 at most\n{line}\n")
    table = "item,weight,profit\nLibrary,1,3\nLibrary #2,1,5\n"
    summary = run("optimize", "-", "--config", tmp_path / "plan.conf", input=table).stdout
    assert f"\nchosen       {chosen}\n" in summary


def test_a_name_without_its_accent_gets_the_spelling():
    table = "item,weight,profit\nCafé,1,3\n"
    assert "writes it 'Café'" in refusal("optimize", "-", "--capacity", 1, "--include", "cafe", input=table)


def test_the_table_has_no_noise_of_rounding(tmp_path):
    (tmp_path / "pairs.csv").write_text("item1,item2,profit\na,b,0.2\n")
    table = "item,weight,profit\na,1,0.1\nb,1,0\n"
    done = run("optimize", "-", "--pairs", tmp_path / "pairs.csv", "--capacity", 2, "--table", "-", input=table)
    assert done.stdout == 'item,weight,adds\n"a",1,0.3\n"b",1,0.2\n'


def test_unknown_headings_and_a_third_column_of_conflicts_get_their_remedies(tmp_path):
    (tmp_path / "pairs.csv").write_text("Left,Right,Extra\nWeb shop,Mobile app,5\n")
    words = "optimize", PROJECTS, "--capacity", 600
    assert "--pair-columns item1=HEADING,item2=HEADING,profit=" in refusal(*words, "--pairs", tmp_path / "pairs.csv")
    assert "has 3 fields; remove other columns" in refusal(*words, "--conflicts", tmp_path / "pairs.csv")


def test_verify_asks_first_for_forgotten_constraints(tmp_path):
    words = PROJECTS, "--pairs", SYNERGIES, "--capacity", 600
    run("optimize", *words, "--count", 2, "--proof", tmp_path / "proof.h5")
    verdict = run("verify", *words, tmp_path / "proof.h5", expect=1).stdout
    assert "does not hold: verify needs the same constraints as the run, which had --count;" in verdict
