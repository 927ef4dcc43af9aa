"""Pictures of results. Matplotlib is optional, so it is imported only when one is drawn."""
from typing import TYPE_CHECKING, Sequence, Union

from ..errors import WRONG_VALUE, blaming_input
from ..results import ExactResult, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(result: Union[Result, ExactResult, Sequence[ExactResult]]) -> "Figure":
    """The picture that sqk-plot saves: of a run of either solver, or of the list that `capacities` gives."""
    from .capacities import draw_capacities
    from .relaxation import draw_relaxation
    from .tree import draw_tree

    if isinstance(result, Result):
        return draw_relaxation(result)
    if isinstance(result, ExactResult) and result.history:
        return draw_tree(result)
    with blaming_input(*WRONG_VALUE):
        results = [result] if isinstance(result, ExactResult) else list(result)
        if not results or not all(isinstance(one, ExactResult) for one in results):
            raise AttributeError("draw takes a result, or a list of results of optimize")
    return draw_capacities(results)


def main() -> int:
    """The command sqk-plot."""
    from .command import run

    return run(draw)
