import os

from hypothesis import settings

os.environ["SOILUQ_CACHE"] = "off"  # tests leave the user's cache folder alone

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")
