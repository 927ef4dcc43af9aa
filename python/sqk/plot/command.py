"""Draws a run of sqk solve or sqk optimize, or what each of several capacities buys."""
import argparse
import json
import pathlib
import sys
from typing import Any, Callable

import h5py

from ..files import read_result
from ..results import ExactResult

EXIT_FAILURE, EXIT_BAD_INPUT = 1, 2
STANDARD_INPUT = pathlib.Path("-")


def _parse_lines(content: bytes) -> list[ExactResult]:
    try:
        return [ExactResult.of_summary(json.loads(line), None) for line in content.splitlines() if line.strip()]
    except (ValueError, KeyError, TypeError):
        raise ValueError("it is no result file, and not the JSON lines of `sqk optimize --json`") from None


def _read(path: pathlib.Path) -> Any:
    if path != STANDARD_INPUT and path.is_file() and h5py.is_hdf5(path):
        return read_result(path, whole_factor=False)
    results = _parse_lines(sys.stdin.buffer.read() if path == STANDARD_INPUT else path.read_bytes())
    if not results:
        raise ValueError("it is empty")
    return results


def _picture_path(source: pathlib.Path, out: Any) -> pathlib.Path:
    if source == STANDARD_INPUT and not out:
        raise ValueError("--out must name the picture")
    picture: pathlib.Path = out or source.with_suffix(".png")
    if source != STANDARD_INPUT and picture.exists() and picture.samefile(source):
        raise ValueError("the picture would overwrite the result")
    return picture


def run(draw: Callable[[Any], Any]) -> int:
    parser = argparse.ArgumentParser(prog="sqk-plot", description=__doc__)
    parser.add_argument("result", metavar="RESULT", type=pathlib.Path,
                        help="a file from --out or --proof, or the lines of `sqk optimize --capacities ... --json`; "
                             "- reads those from standard input")
    parser.add_argument("--out", metavar="PICTURE", type=pathlib.Path, help="a .png, .svg or .pdf (RESULT.png)")
    arguments = parser.parse_args()
    try:
        picture = _picture_path(arguments.result, arguments.out)
        draw(_read(arguments.result)).savefig(picture, format=picture.suffix[1:] or "png")
    except ImportError as error:
        print(f"sqk-plot: needs Matplotlib ({error}); install python3-matplotlib, or matplotlib with pip",
              file=sys.stderr)
        return EXIT_FAILURE
    except (OSError, KeyError, ValueError) as error:
        print(f"sqk-plot: cannot draw {arguments.result}: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    print(picture)
    return 0
