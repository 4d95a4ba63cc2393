"""`--plugin my_model.py`: a user's own models, for any command."""

import functools
import hashlib
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

from typer import Option

from studies.common.errors import InputError, at_place
from studies.common.files import read_bytes
from studies.terminal.cache import keep_compiled_models
from studies.terminal.options import Command, adding

_LARGEST_FILE = 5_000_000
_Plugins = Annotated[
    list[Path] | None,
    Option(
        metavar="FILE.py",
        help="A Python file that defines your own soil model. The file is run, so name only one that you trust.",
    ),
]


def with_plugins(command: Command) -> Command:
    @functools.wraps(with_option := adding({"plugin": (_Plugins, None)})(command))
    def wrapper(**arguments: Any) -> None:
        for path in arguments["plugin"] or ():
            load_plugin(Path(path))
        with_option(**arguments)

    return wrapper


def load_plugin(path: Path) -> None:
    """Runs the file, and registers each model in it that has a `name` of its own."""
    source = read_bytes(str(path), "a Python file", _LARGEST_FILE)
    keep_compiled_models(with_other_code=True)
    import models

    before, module = models.registered_models(), _run(path, source)
    with at_place(f"--plugin {path}"):
        for each in list(vars(module).values()):
            if isinstance(each, type) and each.__module__ == module.__name__ and _is_named_model(each):
                models.register(each)
    if models.registered_models() == before:
        raise InputError(
            f"--plugin {path} holds no new model. Write a subclass of one of soiluq's models in it, with a name of its "
            'own, such as name = "my-sand". The manual\'s page "Your own model" has an example.'
        )


def _is_named_model(candidate: type) -> bool:
    import models

    return models.SoilModel in candidate.__mro__ and "name" in vars(candidate)


def _run(path: Path, source: bytes) -> ModuleType:
    """Under a name that hides no package. The file may import its neighbours, as a script may."""
    module = ModuleType(f"soiluq_plugin_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]}")
    module.__file__, sys.modules[module.__name__] = str(path), module
    sys.path.append(str(path.resolve().parent))
    try:
        exec(compile(source, str(path), "exec"), vars(module))
    except Exception as error:  # a user's file can fail in any way
        lines = [frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)]
        place = f", at line {lines[-1]}" if lines else ""
        raise InputError(
            f"--plugin {path} cannot be run{place}: {type(error).__name__}: {str(error).rstrip('.')}. Correct the file."
        ) from None
    _send_whole_to_clusters(module)
    return module


def _send_whole_to_clusters(module: ModuleType) -> None:
    """A worker cannot import the file. Without Dask's pickler there is no cluster either."""
    with suppress(ImportError):
        import cloudpickle

        cloudpickle.register_pickle_by_value(module)
