"""Where compiled kernels are kept on disk. The cache saves time, and is never a reason to fail.

numba's own cache reads only from a folder that it can write to, refuses to work without one,
raises on a damaged file, and notices a change only in the kernel's own file. This one keeps
numba's folders and file format, and has none of those limits.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from numbers import Number
from pathlib import Path
from typing import Any

from numba.core import caching, config
from numba.core.registry import cpu_target

_DAMAGED = (EOFError, pickle.UnpicklingError)


class _Locator(caching.InTreeCacheLocator):
    """Names a kernel's files, and leaves the choice of folder to `_Folders`."""

    def ensure_cache_path(self) -> None:
        pass


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelCache(caching.FunctionCache):
    _impl_class = _Implementation

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _Folders(function, self._impl.filename_base)

    def is_filled(self) -> bool:
        """Whether today's source has been compiled for this model of processor."""
        processor = cpu_target.target_context.codegen().magic_tuple()
        return processor in self._cache_file.processors()


class _Folders:
    """NUMBA_CACHE_DIR if it is set; otherwise beside the source, and then the user's cache."""

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        locators = [caching.InTreeCacheLocator, caching.UserWideCacheLocator]
        if config.CACHE_DIR:
            locators = [caching.UserProvidedCacheLocator]
        source, stamp = inspect.getfile(function), _fingerprint(function.__module__)
        folders = [Path(locator(function, source).get_cache_path()) for locator in locators]
        self._files = {f: caching.IndexDataCacheFile(str(f), name, stamp) for f in folders}

    def processors(self) -> list[Any]:
        found = []
        for files in self._files.values():
            with suppress(OSError, *_DAMAGED):
                found += [processor for _, processor, _ in files._load_index()]
        return found

    def load(self, key: Any) -> Any:
        for files in self._files.values():
            with suppress(OSError, *_DAMAGED):
                if (compiled := files.load(key)) is not None:
                    return compiled
        return None

    def save(self, key: Any, compiled: Any) -> None:
        for folder, files in self._files.items():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                try:
                    files.save(key, compiled)
                except _DAMAGED:
                    files.flush()
                    files.save(key, compiled)
                return


def _fingerprint(module_name: str) -> bytes:
    """Of a module's source, its numbers, and the modules of its package whose code it imports."""
    package = module_name.partition(".")[0] + "."
    digest, names = hashlib.sha256(), [module_name]
    for name in names:
        module = sys.modules[name]
        digest.update(Path(inspect.getfile(module)).read_bytes())
        for variable, value in vars(module).items():
            # numba builds constants into the code, wherever they were defined.
            if isinstance(value, Number):
                digest.update(f"{variable}={value!r}".encode())
            home = _home(value)
            # Which submodules a package shows depends on what else has been imported.
            is_submodule = home == f"{name}.{variable}"
            if home.startswith(package) and home not in names and not is_submodule:
                names.append(home)
    return digest.digest()


def _home(value: Any) -> str:
    """The module that a function, compiled or not, comes from; or a module's own name."""
    if inspect.isfunction(getattr(value, "__wrapped__", value)):
        return value.__module__
    return value.__name__ if inspect.ismodule(value) else ""
