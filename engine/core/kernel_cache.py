"""Where compiled kernels are kept on disk. The cache is never stale, and never a reason to fail.

numba's own reads only from a folder that it can write to, refuses to work without one, raises on
a damaged file, and notices a change only in the kernel's own file. It also writes its index before
the code, so after a failed write a new index names old code. This one keeps numba's folders and
index, and stores each kernel's code with the source and the signature that it was compiled from.
"""

import hashlib
import inspect
import pickle
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, datetime
from functools import cache
from numbers import Number
from pathlib import Path
from types import ModuleType
from typing import Any

from numba.core import caching, config, serialize
from numba.core.registry import cpu_target

from engine.core.jitable import LOADED_AT
from engine.core.progress import notice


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
        self.folders = self._cache_file = _Folders(function, self._impl.filename_base)

    def load_overload(self, signature: Any, context: Any) -> Any:
        if (compiled := super().load_overload(signature, context)) is None:
            notice("Compiling the solver for this machine: once only, and up to a minute")
        return compiled


class _Folders:
    """NUMBA_CACHE_DIR if it is set; otherwise beside the source, and then the user's cache.

    A damaged or outdated pickle can raise anything, and each such fault is a miss.
    """

    def __init__(self, function: Callable[..., Any], name: str) -> None:
        locators = [caching.InTreeCacheLocator, caching.UserWideCacheLocator]
        if config.CACHE_DIR:
            locators = [caching.UserProvidedCacheLocator]
        source, self._stamp = inspect.getfile(function), _fingerprint([function.__module__])
        folders = [Path(locator(function, source).get_cache_path()) for locator in locators]
        self._files = {f: caching.IndexDataCacheFile(str(f), name, self._stamp) for f in folders}

    def is_filled(self) -> bool:
        """Whether today's source has been compiled for this model of processor."""
        cpu = cpu_target.target_context.codegen().magic_tuple()
        for files in self._files.values():
            with suppress(Exception):
                if any(self._code(files, key) for key in files._load_index() if key[1] == cpu):
                    return True
        return False

    def load(self, key: Any) -> Any:
        for files in self._files.values():
            with suppress(Exception):
                return pickle.loads(self._code(files, key))
        return None

    def save(self, key: Any, compiled: Any) -> None:
        for folder, files in self._files.items():
            with suppress(OSError):
                folder.mkdir(parents=True, exist_ok=True)
                try:
                    files._load_index()
                except Exception:
                    files.flush()
                return files.save(key, (self._origin(key), serialize.dumps(compiled)))

    def _code(self, files: caching.IndexDataCacheFile, key: Any) -> bytes:
        origin, code = files.load(key) or (None, b"")
        return code if origin == self._origin(key) else b""

    def _origin(self, key: Any) -> tuple[Any, ...]:
        # The methods of a NamedTuple argument are compiled in, wherever its class is defined.
        classes = [getattr(argument, "instance_class", None) for argument in key[0]]
        return self._stamp, _fingerprint(_homes(tuple(classes))), key


def _fingerprint(modules: Iterable[str]) -> bytes:
    """Of some modules' source and numbers, and those of the modules that they take code from."""
    digest, names = hashlib.sha256(), list(dict.fromkeys(modules))
    packages = tuple(name.partition(".")[0] + "." for name in names)
    for name in names:
        module = sys.modules[name]
        digest.update(_source_digest(module))
        for variable, value in vars(module).items():
            # numba builds constants into the code, wherever they were defined.
            if isinstance(value, Number):
                digest.update(f"{variable}={value!r}".encode())
            for home in _homes(value):
                # Which submodules a package shows depends on what else has been imported.
                is_submodule = home == f"{name}.{variable}"
                if home.startswith(packages) and not is_submodule:
                    # Kernels know a registry's members by number, so their order counts too.
                    digest.update(home.encode())
                    names += [] if home in names else [home]
    return digest.digest()


@cache
def _source_digest(module: ModuleType) -> bytes:
    # After an upgrade on disk, a running process may still hold the old code. So the file is read
    # once, and if it is newer than the process, no other process may trust what this one compiles.
    file = Path(inspect.getfile(module))
    source, changed = file.read_bytes(), datetime.fromtimestamp(file.stat().st_ctime, UTC)
    process = str(LOADED_AT) if LOADED_AT < changed <= datetime.now(UTC) else ""
    return hashlib.sha256(source + process.encode()).digest()


def _homes(value: Any) -> Iterator[str]:
    """The modules that define a function, a class, a `switch`, or the members of a registry."""
    value = getattr(value, "__wrapped__", value)
    if inspect.ismodule(value):
        yield value.__name__
    elif isinstance(value, tuple):
        for member in value:
            yield from _homes(member)
    elif inspect.isfunction(value) or inspect.isclass(value):
        yield value.__module__
        yield from _homes(vars(value).get("members", ()))
