"""Options that ask XLA, JAX's compiler, to favour either fast code or quick compiling in little memory."""

from functools import cache
from typing import Any

import jax

_XLA_OPTIONS: dict[str, dict[str, Any]] = {
    # The widest vectors that the processor has, and one core for each batch: the sampler has threads of its own.
    "fast code": {
        "xla_backend_optimization_level": 3,
        "xla_cpu_multi_thread_eigen": False,
        "xla_cpu_prefer_vector_width": 512,
        "xla_cpu_scheduler_type": "CPU_SCHEDULER_TYPE_MEMORY_OPTIMIZED",
        "xla_disable_hlo_passes": "cpu-parallel-task-assigner",
    },
    # Half the time to compile, for code that runs a few times or is too branched to gain from the newer emitters.
    "quick compiling": {"xla_cpu_use_fusion_emitters": False},
    # A further third off the time to compile, for small code that runs once and may take twice as long to run.
    "one run": {"xla_cpu_use_fusion_emitters": False, "xla_backend_optimization_level": 0},
}
# For a stress update with its derivatives. The newer emitters make that up to twenty times slower.
_XLA_OPTIONS["fast branched code"] = _XLA_OPTIONS["fast code"] | _XLA_OPTIONS["quick compiling"]


@cache
def compiler_options(aim: str) -> dict[str, Any]:
    """The options for this aim, or none if this version of XLA refuses them. They affect only the time taken."""
    try:
        jax.jit(lambda: 0, compiler_options=_XLA_OPTIONS[aim]).lower().compile()
    except jax.errors.JaxRuntimeError:
        return {}
    return _XLA_OPTIONS[aim]
