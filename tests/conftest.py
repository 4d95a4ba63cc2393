import gc
import os
from importlib.metadata import version

from hypothesis import settings

os.environ["SOILUQ_CACHE"] = "off"  # tests leave the user's cache folder alone

# Most of the tests' time goes into tracing and compiling. XLA aborts on a flag that it no longer knows.
gc.set_threshold(100_000)
if version("jaxlib").startswith("0.10."):
    os.environ.setdefault("XLA_FLAGS", "--xla_cpu_use_fusion_emitters=false")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
