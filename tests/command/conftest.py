"""Fixtures that several files of tests share."""
import importlib

import pytest

from support import ROOT, SQK


@pytest.fixture
def sqk(monkeypatch, tmp_path):
    """The Python module of this checkout, on the command that is under test, in an empty folder."""
    monkeypatch.syspath_prepend(ROOT / "python")
    monkeypatch.setenv("PYTHONPATH", str(ROOT / "python"))
    monkeypatch.setenv("SQK_COMMAND", str(SQK))
    monkeypatch.chdir(tmp_path)
    return importlib.import_module("sqk")
