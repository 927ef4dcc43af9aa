"""Reads named constants from sqk's C source, so that the benchmarks keep no copies of them."""
import re
from pathlib import Path

from .errors import BenchmarkError

SOURCE = Path(__file__).resolve().parent.parent / "src"


def constant(name: str) -> float:
    """The number in the one enum or `static const` under src/ that defines `name`."""
    declarations = re.compile(r"\benum\s*\{[^}]*\}|\bstatic const [^;]*;")
    definition = re.compile(rf"\b{re.escape(name)}\s*=\s*([0-9][0-9.e+-]*)\s*[,;}}]")
    found = []
    for path in SOURCE.rglob("*.[ch]"):
        code = re.sub(r"/\*.*?\*/", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        for declaration in declarations.findall(code):
            found += definition.findall(declaration)
    if len(found) != 1:
        raise BenchmarkError(f"{SOURCE} defines {name} as a number {len(found)} times, and not once")
    return float(found[0])
