"""Published and awkward instances against their known relaxations and optima."""
import csv

import pytest

from support import DATA, needs_data, run_json

pytestmark = needs_data


def reference_rows():
    if not DATA.is_dir():
        return {}
    with open(DATA / "expected.tsv") as table:
        rows = csv.DictReader(table, delimiter="\t")
        return {f"{row['file']}:{row['budget']}": row for row in rows if not row["file"].startswith("large-qkp")}


ROWS = reference_rows()
SAMPLE = ["awkward/signed_tight_120.txt:1", "awkward/heavy_items_16.txt:1", "awkward/integral_optimum_120.txt:1",
          "billionnet-soutif/jeu_200_50_1.txt:1", "linear/knapPI_3_1000_1000_1:1", "team-formation/IMDB.txt:2"]
MOST_PRODUCTS = {"linear/knapPI": 600, "billionnet-soutif": 1000}


def solve_and_check(name, processes):
    row = ROWS[name]
    rounding = "prefix" if name.startswith("team-formation") else "search"
    summary = run_json("solve", DATA / row["file"], "--budget", row["budget"], "--rounding", rounding,
                       processes=processes)
    bound = summary["upper_bound"]
    assert summary["status"] == "converged" and summary["weight"] <= summary["capacity"]
    assert summary["bound_proof"] == "cholesky" or summary["items"] > 2000
    if row["relaxation"] != "-":
        relaxation = float(row["relaxation"])
        # A window that is relative to zero has no width, and these instances have whole profits.
        assert relaxation * (1 - 1e-7) <= bound <= (relaxation * (1 + 1.3e-6) or 1e-6)
    if row["best"] != "-":
        assert bound >= float(row["best"]) * (1 - 1e-12)
    if name.startswith(("billionnet-soutif", "linear")) or "_16.txt" in name:
        # The table gives some optima to seven digits only.
        assert summary["profit"] == pytest.approx(float(row["best"]), rel=2e-7, abs=0)
    for prefix, most in MOST_PRODUCTS.items():
        assert not name.startswith(prefix) or summary["work"]["products"] <= most


@pytest.mark.parametrize("name", ROWS)
def test_reference_row(name):
    solve_and_check(name, 1)


@pytest.mark.parametrize("processes", [2, 3])
@pytest.mark.parametrize("name", SAMPLE)
def test_reference_row_in_parallel(name, processes):
    solve_and_check(name, processes)


def test_a_tight_relaxation_proves_the_optimum():
    summary = run_json("solve", DATA / "billionnet-soutif" / "jeu_100_75_1.txt")
    assert summary["profit"] == 189137 and summary["proved_optimal"]
