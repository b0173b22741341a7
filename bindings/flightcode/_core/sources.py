"""Where the package keeps the C sources that its extension module was built from."""

from pathlib import Path

from . import _native

SOURCE_FOLDER = Path(_native.__file__).with_name("project")
