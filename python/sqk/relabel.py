"""Puts the caller's labels into what the command wrote, which knows the items by their indices."""
import numbers
import os
import re
import shutil
import tempfile
from typing import Hashable

from .labels import Labels

# A spreadsheet runs a cell that starts with one of these, even in quotation marks.
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def relabel_message(message: str, labels: Labels) -> str:
    def name(match: "re.Match[str]") -> str:
        index = int(match[1])
        return f"item {labels[index]!r}" if labels and index < len(labels) else match[0]

    return re.sub(r"\bitem (\d+)\b", name, message)


def _cell(label: Hashable) -> str:
    text = str(label)
    if isinstance(label, numbers.Real):
        return text
    return '"' + "'" * text.startswith(FORMULA_STARTS) + text.replace('"', '""') + '"'


def relabel_table(path: str, labels: Labels) -> None:
    """Gives the file of --table the form that it has for named items. What went to a pipe is out of reach."""
    if labels is None or path == "-" or not os.path.isfile(path):
        return
    target = os.path.realpath(path)
    with open(target, encoding="ascii") as file:
        header, *rows = file
    cells = (row.split(",", 1) for row in rows)
    text = header + "".join(f"{_cell(labels[int(index)])},{rest}" for index, rest in cells)
    # Without the byte-order mark, Excel reads the file in the system's code page.
    content = text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="replace")
    with tempfile.TemporaryDirectory(prefix="sqk-", dir=os.path.dirname(target)) as folder:
        draft = os.path.join(folder, "table")
        with open(draft, "wb") as output:
            output.write(content)
        shutil.copymode(target, draft)
        os.replace(draft, target)
