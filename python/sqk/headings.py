"""Finds the column of a table that has a given role, by the words that the command knows in a spreadsheet."""
import re
from typing import Any, Hashable, Iterable, Mapping, Optional

ITEM = "item|project|name|id|label|product|task|asset|object|feature|option|candidate|node|vertex|nodeid|initiative"
SIZE = "weight|size|mass|volume|effort|hour|duration"
COST = "cost|price|expense|investment|capex|spend|budget"
PROFIT = "profit|value|benefit|gain|utility|payoff|reward|return|revenue|score|npv"
PAIR_PROFIT = "synergy|synergies|bonus|interaction|distance|similarity|weight"

ITEM_ROLES = {"item": f"({ITEM})(name|id)?", "weight": f"{SIZE}|{COST}", "profit": PROFIT}
MINIMIZING_ROLES = {**ITEM_ROLES, "weight": SIZE, "profit": f"{PROFIT}|{COST}"}
PAIR_ROLES = {"item1": f"({ITEM})[1a]|first|from|source|fromnodeid|a|i|u",
              "item2": f"({ITEM})[2b]|second|to|target|tonodeid|b|j|v",
              "profit": f"{PROFIT}|{PAIR_PROFIT}"}

# The column or attribute for each role; None says that there is none.
Columns = dict[str, Optional[Hashable]]


def parse_columns(given: Any, roles: Iterable[str], argument: str) -> Columns:
    """From a mapping, or from the command's text "item=Project,weight=Cost"."""
    if isinstance(given, str):
        parts = (part.partition("=") for part in given.split(","))
        given = {role.strip(): heading.strip() or None for role, _, heading in parts}
    if given is not None and not isinstance(given, Mapping):
        raise TypeError(f"{argument} takes a dict from roles to headings, not {given!r}")
    for role in given or ():
        if role not in roles:
            raise ValueError(f"{argument} has the roles {', '.join(roles)}, and not {role!r}")
    return dict(given or {})


def _key(heading: Hashable) -> str:
    """Of "Project name" it is projectname, and of "Cost (EUR)" cost."""
    return re.sub(r"[(\[].*|[\s_-]", "", str(heading)).lower()


def _guess(headings: list[Hashable], role: str, words: str, argument: str) -> Optional[Hashable]:
    for pattern in role, words:
        matches = [heading for heading in headings if re.fullmatch(f"({pattern})s?", _key(heading))]
        if len(matches) > 1:
            raise ValueError(f"each of the columns {matches} may be the {role}; "
                             f"choose one, as in {argument}={ {role: matches[0]} }")
        if matches:
            return matches[0]
    return None


def _spelt_out(headings: list[Hashable], given: Optional[Hashable]) -> Optional[Hashable]:
    """As in the command, "cost" will do for "Cost (EUR)"."""
    if not isinstance(given, str) or given in headings:
        return given
    alike = [heading for heading in headings if _key(heading) == _key(given)]
    return alike[0] if len(alike) == 1 else given


def find_columns(headings: list[Hashable], named: Columns, roles: dict[str, str], argument: str) -> Columns:
    """Those that the caller named, and for the other roles those that a heading suggests."""
    found = {role: _spelt_out(headings, heading) for role, heading in named.items()}
    for role, heading in found.items():
        if heading is not None and headings.count(heading) != 1:
            raise ValueError(f"the {role} needs one column {heading!r}, but the table has {headings}")
    for role, words in roles.items():
        if role not in named:
            guess = _guess([heading for heading in headings if heading not in found.values()], role, words, argument)
            found.update({} if guess is None else {role: guess})
    return found
