"""Arguments in, one library call, a report out."""

import gc
import os
import signal
import sys
import threading

from certsched.cli.streams import end_output


def main() -> None:
    """The `certsched` command."""
    # Large instances are millions of objects without cycles, which the collector would walk often.
    gc.set_threshold(200_000, 20, 50)
    # Z3's threads need the interpreter between calls, and would otherwise wait 5 ms each time.
    sys.setswitchinterval(0.0002)
    # Unwinding, instead of dying on the spot, removes temporary files and child processes.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # Charts go to files, and a notebook hands its shell a back end that may not load here.
    os.environ["MPLBACKEND"] = "agg"
    try:
        from certsched.cli.run import run
    except KeyboardInterrupt:
        sys.exit(3)
    code = run(sys.argv[1:])
    end_output()
    if threading.active_count() > 1:
        # An interrupted solver may still be running, and would abort an orderly shutdown.
        os._exit(code)
    gc.freeze()  # or Python walks every object once more as it exits
    sys.exit(code)
