"""Rewrites the places of a Markdown page that lie between <!-- begin NAME --> and <!-- end NAME -->."""
from pathlib import Path

from .errors import BenchmarkError
from .report import Goal, Report, table, table_row


class Page:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = path.read_text(encoding="utf-8")

    def _span(self, name: str) -> tuple[int, int]:
        begin, end = f"<!-- begin {name} -->", f"<!-- end {name} -->"
        if begin not in self.text or end not in self.text:
            raise BenchmarkError(f"{self.path} lacks {begin} or {end}")
        return self.text.index(begin) + len(begin), self.text.index(end)

    def block(self, name: str) -> str:
        start, end = self._span(name)
        return self.text[start:end].strip()

    def replace(self, name: str, content: str) -> None:
        start, end = self._span(name)
        self.text = f"{self.text[:start]}\n\n{content}\n\n{self.text[end:]}"

    def _replace_goals(self, section: str, goals: list[Goal], order: list[str]) -> None:
        """The rows of other sections stay as the page has them."""
        links = {name: f"[{name}](#{name})" for name in order}
        old = self.block("goals").splitlines()
        rows = {name: [row for row in old if row.startswith(f"| {link} ")] for name, link in links.items()}
        rows[section] = [table_row([links[section], *goal.cells()]) for goal in goals]
        header = table(["Section", "What", "Goal", "Measured", "Outcome"], [])
        self.replace("goals", "\n".join([header, *(row for name in order for row in rows[name])]))

    def add(self, section: str, report: Report, order: list[str]) -> None:
        self._replace_goals(section, report.goals, order)
        for name, content in report.blocks.items():
            self.replace(name, content)
        for name, plot in report.plots.items():
            image = self.path.with_name(f"performance-{name}.png")
            plot.save(image)
            self.replace(f"{name}-plot", f"![{plot.title.splitlines()[0]}]({image.name})")

    def save(self) -> None:
        self.path.write_text(self.text, encoding="utf-8")
