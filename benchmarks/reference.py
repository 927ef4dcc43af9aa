"""Finds reference instances and their known values in the folders given by --data."""
import csv
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from .errors import BenchmarkError


@dataclass(frozen=True)
class Known:
    file: str
    budget: int
    best: float
    rounding: float  # how far the true value may lie from `best`


def rounding_of(best: str, best_is: str) -> float:
    """`best_is` may state a precision, as in "published, to 0.1". Otherwise only a fraction can have been rounded."""
    precision = best_is.partition(", to ")[2]
    last_place = int(Decimal(precision or best).as_tuple().exponent)
    return 10.0**last_place / 2 if last_place < 0 else 0.0


@dataclass(frozen=True)
class Reference:
    folders: list[Path]

    def find(self, name: str) -> Path:
        """`name` is COLLECTION/FILE. A folder may hold the collection, or be it."""
        for folder in self.folders:
            for path in folder / name, folder / Path(name).name:
                if path.is_file():
                    return path.resolve()
        raise BenchmarkError(f"{name} is in none of the folders given by --data")

    def known(self, tables: tuple[str, ...] = ("expected.tsv",)) -> list[Known]:
        """Each case once, from the first table that has it."""
        cases: dict[tuple[str, str], Known] = {}
        for name in tables:
            with self.find(name).open(newline="") as file:
                for row in csv.DictReader(file, delimiter="\t"):
                    best = row.get("best") or row["optimum"]
                    if best != "-":
                        rounding = rounding_of(best, row.get("best_is", ""))
                        known = Known(row["file"], int(row["budget"]), float(best), rounding)
                        cases.setdefault((row["file"], row["budget"]), known)
        return list(cases.values())


def knap_pi(kind: int, items: int) -> str:
    return f"linear/knapPI_{kind}_{items}_1000_1"


IMDB = "team-formation/IMDB.txt"
