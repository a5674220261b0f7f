"""Private. Arguments in, one library call, a report out."""

import signal
import sys
from typing import NoReturn


def main() -> NoReturn:
    """The `certsched` command."""
    from certsched.cli.run import run

    # Unwinding, instead of dying on the spot, removes temporary files and child processes.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    sys.exit(run(sys.argv[1:]))
