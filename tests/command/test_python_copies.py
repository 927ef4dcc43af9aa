"""The Python module repeats two tables of the C source, which must not drift apart."""
import importlib
import re

from support import ROOT


def test_the_helper_starts_as_the_command_does(sqk):
    helper_program = importlib.import_module("sqk.helper_program")
    source = (ROOT / "src" / "cli" / "main.c").read_text()
    function = re.search(r"void ChooseQuickStart.*?\n}", source, re.DOTALL).group()
    assert dict(re.findall(r'setenv\("(\w+)", "([^"]*)"', function)) == helper_program.QUICK_START


def test_tables_have_the_synonyms_of_spreadsheets(sqk):
    headings = importlib.import_module("sqk.headings")
    source = (ROOT / "src" / "io" / "text" / "headings.c").read_text()

    def words(marker):
        return "|".join(re.findall(r'"(\w+)"', source[source.index(marker):].partition("NULL")[0]))

    assert headings.ITEM == words("item_words[]")
    for name in "SIZE", "COST", "PROFIT", "PAIR_PROFIT":
        assert getattr(headings, name) == words(f"{{MEANS_{name},")
    assert headings.PAIR_ROLES["item1"].endswith(words("{MEANS_FIRST_ITEM,"))
    assert headings.PAIR_ROLES["item2"].endswith(words("{MEANS_SECOND_ITEM,"))
