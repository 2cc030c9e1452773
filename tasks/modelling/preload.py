"""Imported by the process from which the workers are forked, so that each of them starts ready."""

import atexit
import gc
from importlib import import_module

from tasks.runs.imports import spare_pandas

gc.disable()
spare_pandas()
import_module("tasks.modelling.batch")
gc.freeze()  # A worker's collector would otherwise write to every shared page, and so copy it.
gc.enable()
atexit.register(gc.unfreeze)  # DuckDB 2.0.0 lists what is still frozen at the end as leaks.
