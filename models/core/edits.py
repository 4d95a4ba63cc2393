"""Noticing that a model was edited after it was compiled, as happens in a notebook.

JAX keeps a compiled model for as long as its class lives. It does not see a method replaced, or a new value in a
variable that a law reads.
"""

import dis
import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import cache, lru_cache, partial
from numbers import Number
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary

import jax
import numpy as np

from models.core.law_check import require_true_traces

_OWN_PACKAGES = ("models", "uq", "studies")
_LIBRARY_FOLDERS = tuple(sysconfig.get_path(each) for each in ("stdlib", "purelib", "platlib"))
_DEEPEST = 12

_seen: WeakKeyDictionary[type, tuple[bytes, int]] = WeakKeyDictionary()


def edition(model: type) -> int:
    """The number of times that the model has changed since its first use. Each change clears JAX's compiled code."""
    digest, (seen, count) = _digest(model), _seen.get(model, (None, -1))
    if digest != seen:
        if seen:
            jax.clear_caches()
        require_true_traces(model, _users_laws(model))
        _seen[model] = _, count = _digest(model), count + 1  # running a law may itself fill a variable
    return count


def _digest(model: type) -> bytes:
    walk = _Walk(model.__module__)
    walk.visit(model, frozenset(), 0)
    return walk.digest.digest()


def _users_laws(model: type) -> list[str]:
    """The methods of soiluq's base classes that the user has overridden, which are the ones that soiluq calls."""
    ours = {name for each in model.__mro__ if _is_own(each.__module__) for name in vars(each)} - {"cautions"}
    methods = {name: inspect.getattr_static(model, name) for name in sorted(ours) if not name.startswith("__")}
    return [name for name, each in methods.items() if isinstance(each, FunctionType) and not _is_own(each.__module__)]


def _is_own(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _OWN_PACKAGES


class _Walk:
    """A digest of all that a class can read: its code, and the variables, objects and modules that this names.

    The code of soiluq and of libraries is noted, but not followed.
    """

    def __init__(self, home: str) -> None:
        self.digest, self._home = hashlib.blake2b(), home.partition(".")[0]
        self._visited: dict[tuple[int, frozenset[str]], Any] = {}  # it holds each object, so that no id is used twice

    def visit(self, value: Any, names: frozenset[str], depth: int) -> None:
        """`names` are those that the code which reached this value may look up in it."""
        if value is None or isinstance(value, Number | str | bytes):
            self.digest.update(repr(value).encode())
        elif isinstance(value, np.ndarray | jax.Array) and not isinstance(value, jax.core.Tracer):
            self.digest.update(_array_bytes(value))
        elif isinstance(value, CodeType):
            self.digest.update(_code_bytes(value))
        elif (key := (id(value), names if isinstance(value, ModuleType) else frozenset())) not in self._visited:
            self._visited[key] = value
            self.digest.update(str(getattr(value, "__name__", type(value).__name__)).encode())
            if isinstance(value, FunctionType):
                names = _names_in(value.__code__)[0] if self._is_users(value.__module__) else frozenset()
            for part in self._parts(value, names) if depth < _DEEPEST else ():
                self.visit(part, names, depth + 1)

    def _parts(self, value: Any, names: frozenset[str]) -> Iterator[Any]:
        if isinstance(value, FunctionType):
            yield from (value.__code__, vars(value).get("__wrapped__"))
            if self._is_users(value.__module__):
                yield from (value.__defaults__, value.__kwdefaults__, *_closure(value))
                yield from (value.__globals__.get(name) for name in sorted(_names_in(value.__code__)[1]))
        elif isinstance(value, type):
            for each in value.__mro__:
                if self._is_users(each.__module__):
                    yield from (part for name, part in vars(each).items() if not name.startswith(("__", "_abc")))
                    yield from (vars(each).get(name) for name in ("__init__", "__post_init__", "__call__"))
                elif _is_own(each.__module__):
                    yield from (part.__code__ for part in map(_unwrapped, vars(each).values()) if part)
        elif isinstance(value, ModuleType):
            if self._is_users(value.__name__):
                yield from (vars(value)[name] for name in sorted(names) if name in vars(value))
        else:
            yield from self._contents(value)

    def _contents(self, value: Any) -> Iterator[Any]:
        if function := _unwrapped(value):
            yield function
        if isinstance(value, MethodType):
            yield value.__self__
        elif isinstance(value, partial):
            yield from (value.func, value.args, value.keywords)
        elif isinstance(value, Mapping):
            yield from (*value.keys(), *value.values())
        elif isinstance(value, list | tuple | set | frozenset):
            yield from value
        elif type(value).__module__.startswith("pandas") and hasattr(value, "to_numpy"):
            yield value.to_numpy()
        elif self._is_users(type(value).__module__) or type(value).__module__.startswith(("types", "scipy", "models")):
            yield from (type(value), getattr(value, "__dict__", None))
            yield from (getattr(value, name, None) for name in getattr(value, "__slots__", ()))

    def _is_users(self, module: str | None) -> bool:
        package = (module or "").partition(".")[0]
        return not _is_own(package) and (package == self._home or not _is_library(package))


@cache
def _is_library(package: str) -> bool:
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package in sys.stdlib_module_names or (package != "__main__" and file.startswith(_LIBRARY_FOLDERS))


def _unwrapped(value: Any) -> FunctionType | None:
    """The function in a method, a property or a decorator such as `jax.jit`."""
    if isinstance(value, FunctionType):
        return value
    inner = (getattr(value, name, None) for name in ("__func__", "fget", "func", "__wrapped__"))
    return next((each for each in inner if isinstance(each, FunctionType)), None)


@lru_cache(maxsize=1024)
def _code_bytes(code: CodeType) -> bytes:
    return code.co_code + repr((code.co_names, code.co_consts)).encode()


@lru_cache(maxsize=1024)
def _names_in(code: CodeType) -> tuple[frozenset[str], frozenset[str]]:
    """Every name that the code looks up, and the globals among them. `self.n` must not be taken for a global `n`."""
    names = frozenset(code.co_names)
    global_names = frozenset(each.argval for each in dis.get_instructions(code) if each.opname == "LOAD_GLOBAL")
    for inner in (_names_in(each) for each in code.co_consts if isinstance(each, CodeType)):
        names, global_names = names | inner[0], global_names | inner[1]
    return names, global_names


def _closure(function: FunctionType) -> Iterator[Any]:
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # a variable that has no value yet
            continue


def _array_bytes(value: Any) -> bytes:
    if jax.dtypes.issubdtype(value.dtype, jax.dtypes.prng_key):
        value = jax.random.key_data(value)
    array = np.asarray(value)
    return repr(array.tolist()).encode() if array.dtype == object else str(array.shape).encode() + array.tobytes()
