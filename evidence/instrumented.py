"""A pytest plug-in that puts the extension module named by INSTRUMENTED_CORE in the package."""

import importlib.util
import os
import sys

_NAME = "flightcode._core._native"

_spec = importlib.util.spec_from_file_location(_NAME, os.environ["INSTRUMENTED_CORE"])
assert _spec is not None and _NAME not in sys.modules
sys.modules[_NAME] = importlib.util.module_from_spec(_spec)
