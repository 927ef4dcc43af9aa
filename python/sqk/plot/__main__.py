"""Lets `python -m sqk.plot` stand for sqk-plot."""
import sys

from . import main

sys.exit(main())
