import importlib
import os
import pkgutil

import pytest
from hypothesis import HealthCheck, settings

import certsched

# Hypothesis draws on the constants of the modules that are loaded. With all of them loaded, its
# examples do not depend on which tests ran before.
for module in pkgutil.walk_packages(certsched.__path__, "certsched."):
    if module.name != "certsched.__main__":
        importlib.import_module(module.name)

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), derandomize=False, max_examples=3000
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(scope="module")
def cluster():
    """The address of a Dask cluster on loopback."""
    from distributed import LocalCluster

    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as local:
        yield local.scheduler_address
