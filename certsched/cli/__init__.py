"""Private. The command line."""

import gc
import signal
import sys


def main() -> None:
    # Large instances are millions of objects without cycles, which the collector would walk often.
    gc.set_threshold(200_000, 20, 50)
    # Being told to stop is handled like Ctrl-C, so that no draft of a file is left behind.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        from certsched.cli.run import run
    except KeyboardInterrupt:
        sys.exit(3)
    sys.exit(run(sys.argv[1:]))
