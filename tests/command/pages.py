"""The manual's pages as tests see them: blocks of code, and links.

A fenced block's first word says what it is:

    sh        commands; each must succeed, unless it ends with "# exits with N"
    console   the same after "$ ", each followed by its warnings and its standard output
    python    code; the blocks of a page share their variables
    output    what the Python block before it prints

Any other block is data, and is written to the file that its second word names. An indented block counts as sh if it
starts with one of sqk's commands and has no placeholder in capitals.
"""
import re
import textwrap
from typing import NamedTuple

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = r"^```(?P<kind>\w*) ?(?P<name>\S*)\n(?P<text>(?s:.*?))^```$"
INDENTED = r"(?<=\n\n)(?P<indented>(?:    .*\n)+)"


class Block(NamedTuple):
    kind: str
    name: str
    text: str
    heading: str


def blocks(page):
    heading = ""
    for match in re.finditer(rf"{FENCED}|{INDENTED}|^#+ (?P<heading>.*)", page.read_text(), re.M):
        if match["heading"]:
            heading = match["heading"]
        elif match["indented"]:
            text = textwrap.dedent(match["indented"])
            if re.match(r"(mpirun -n \d+ )?sqk(-plot)? ", text) and not re.search(r" [A-Z]{2,}\b|…", text):
                yield Block("sh", "", text, heading)
        else:
            yield Block(match["kind"], match["name"], match["text"], heading)


def commands(block):
    """Each command with the output that the page shows, or None."""
    text = block.text.replace("\\\n", "")
    if block.kind == "sh":
        return [(line, None) for line in text.splitlines()]
    return [tuple(part.split("\n", 1)) for part in re.split(r"^\$ ", text, flags=re.M)[1:]]


def prose(page):
    return re.sub(FENCED, "", page.read_text(), flags=re.M)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def dead_links(folder):
    """Among README.md and docs/ in this folder."""
    dead = []
    for page in [folder / "README.md", *(folder / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose(page)):
            target = page.parent / path if path else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                dead.append(f"{page.name}: {path}#{anchor}")
    return dead
