"""How often `assert_feasible`, with default settings, catches a planted bug.

python -m benchmarks.planted_bugs
"""

import time
from statistics import median

from benchmarks.common import print_table
from certsched.runtime.parallel import parallel_map
from certsched.testing import SchedulerFailure, assert_feasible
from tests.support.buggy_schedulers import BUGGY, NUMBERS, RIGHT

SEEDS = 20


def measure(kind: type) -> list[object]:
    caught, seconds, sizes = dict.fromkeys(NUMBERS, 0), [], []
    for number in NUMBERS:
        for seed in range(SEEDS):
            began = time.perf_counter()
            try:
                assert_feasible(kind.working_in(number), seed=seed)
            except SchedulerFailure as failure:
                caught[number] += 1
                sizes.append(len(failure.instance.tasks))
            seconds.append(time.perf_counter() - began)
    times = f"{median(seconds):.1f}", f"{max(seconds):.1f}"
    return [kind.__name__, *caught.values(), *times, median(sizes) if sizes else ""]


if __name__ == "__main__":
    headers = ["scheduler", "seeds that fail, in floats", "in fractions", "median s", "longest s"]
    print_table([*headers, "median tasks shown"], parallel_map(measure, RIGHT + BUGGY, jobs=2))
