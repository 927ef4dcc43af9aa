"""Writes instances and reads results, in sqk's HDF5 layouts."""
import dataclasses
import json
import os
import warnings
from typing import Any, Optional, Union

import h5py
import numpy as np

from .errors import WRONG_PATH, WRONG_VALUE, blaming_input
from .instance import Given, Instance, make_instance
from .labels import Labels
from .results import Certificate, ExactResult, Mask, Result
from .rounding import Reals

Path = Union[str, "os.PathLike[str]"]

# The latest format version of each kind of file that holds an answer.
READABLE_VERSIONS = {"result": 2, "proof": 1}


def store_instance(path: Path, instance: Instance) -> None:
    with h5py.File(path, "w", locking=False) as file:
        file.attrs.update(sqk_kind="instance", sqk_format_version=1)
        file["weights"] = instance.weights
        file["capacity"] = instance.capacity
        file["profits/indptr"] = instance.profits.indptr
        file["profits/indices"] = instance.profits.indices
        file["profits/data"] = instance.profits.data


def store_start(path: Path, selection: Mask, factor: Reals) -> None:
    """As much of a result as `sqk solve --start` reads."""
    with h5py.File(path, "w", locking=False) as file:
        file.attrs.update(sqk_kind="result", sqk_format_version=1)
        file["selection"] = selection.astype(np.uint8)
        file["factor"] = factor


def write_instance(path: Path, profits: Any, weights: Any = None, capacity: Optional[float] = None, *,
                   pairs: Any = None, columns: Any = None, pair_columns: Any = None) -> None:
    """Writes what `solve` or `optimize` would take, for the command. Without a capacity, everything fits."""
    with blaming_input(*WRONG_VALUE, *WRONG_PATH):
        given = Given(profits, weights, capacity, pairs, columns, pair_columns)
        instance = make_instance(given, needs_weights=capacity is not None)
        store_instance(path, instance)
    for notice in instance.notices:
        warnings.warn(notice, stacklevel=2)


def _decode(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _read_group(group: h5py.Group) -> dict[str, Any]:
    return {name: _decode(dataset[()]) for name, dataset in group.items()}


def _read_names(file: h5py.File) -> Labels:
    # Not splitlines, which also cuts at characters that a name may have.
    return tuple(_decode(file["names"][()]).split("\n")) if "names" in file else None


def _read_answer(file: h5py.File, whole_factor: bool) -> Union[Result, ExactResult]:
    summary = json.loads(file["summary"][()])
    common: dict[str, Any] = dict(history=_read_group(file["history"]), provenance=_read_group(file["provenance"]),
                                  labels=_read_names(file))
    if "nodes" in common["history"]:
        return ExactResult.of_summary(summary, file["selection"][:] != 0 if "selection" in file else None, **common)
    proof = _read_group(file["certificate"])
    return Result(
        **{key: summary[key] for key in ("status", "upper_bound", "profit", "weight", "gap")},
        selection=file["selection"][:] != 0, factor=file["factor"][:] if whole_factor else file["factor"][:, :1],
        certificate=Certificate(**{field.name: proof[field.name] for field in dataclasses.fields(Certificate)}),
        summary=summary, **common)


def read_result(path: Path, *, whole_factor: bool = True) -> Any:
    """A Result from a file of `sqk solve --out`; an ExactResult from one of `sqk optimize --out` or `--proof`.

    Without `whole_factor`, a Result's factor has only its first column, x.
    """
    with blaming_input(*WRONG_VALUE, OSError), h5py.File(path, "r", locking=False) as file:
        kind = _decode(file.attrs.get("sqk_kind"))
        if kind not in READABLE_VERSIONS:
            raise ValueError(f"{path} is no result file; --out of `sqk solve` or `sqk optimize` writes one")
        if file.attrs["sqk_format_version"] > READABLE_VERSIONS[kind]:
            raise ValueError(f"{path} needs a newer version of sqk")
        return _read_answer(file, whole_factor)
