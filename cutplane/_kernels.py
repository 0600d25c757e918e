"""Use the compiled kernels only if they were built from the source beside them."""

import hashlib
import json
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import FileFinder, ModuleSpec, SourceFileLoader
from pathlib import Path
from types import ModuleType

PACKAGE = Path(__file__).parent
CIMPORTS = "cython.cimports."


def why_interpreted(package: Path = PACKAGE) -> str | None:
    """The reason why the compiled kernels cannot be used, or None if they can."""
    manifest = package / "kernels.json"
    if not manifest.exists():
        return "they were not compiled"
    for name, digest in json.loads(manifest.read_text()).items():
        source = package / name
        if not source.exists() or hashlib.sha256(source.read_bytes()).hexdigest() != digest:
            return f"{name} has changed since it was compiled"
    return None


class CimportLoader(Loader):
    """Makes one kernel's ``cimport`` of another a plain import, which Cython's mock does not."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(module.__name__.removeprefix(CIMPORTS))


class SourceFinder:
    """Imports this package's modules from source, passing over compiled ones."""

    @staticmethod
    def find_spec(
        name: str, path: Sequence[str] | None, target: object = None
    ) -> ModuleSpec | None:
        if name.startswith(f"{CIMPORTS}cutplane."):
            return ModuleSpec(name, CimportLoader())
        if not path or not name.startswith("cutplane."):
            return None
        return FileFinder(path[0], (SourceFileLoader, [".py"])).find_spec(name)


def select_kernels() -> None:
    """Fall back to source for all kernels at once: they share C-level layouts."""
    if reason := why_interpreted():
        sys.meta_path.insert(0, SourceFinder)
        sys.modules[f"{CIMPORTS}cutplane"] = sys.modules["cutplane"]
        warnings.warn(
            f"cutplane's kernels run interpreted, and far slower, because {reason}. "
            "Reinstall with a C compiler present, or run `make build` in a checkout.",
            RuntimeWarning,
            stacklevel=3,
        )
