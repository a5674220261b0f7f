"""The child's side: answer calls until the parent goes away."""

import ctypes
import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue
from typing import IO, NoReturn

from certsched.runtime import wire

_PR_SET_PDEATHSIG = 1

_to_parent: IO[bytes] | None = None
_writing = threading.Lock()


def serve() -> NoReturn:
    """Read calls from standard input and write their results to standard output."""
    global _to_parent
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        # The listening thread cannot act while a solver holds the interpreter's lock.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
    from_parent, _to_parent = _take_standard_streams()
    calls: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(from_parent, calls), daemon=True).start()
    try:
        _to_parent.write(b"\n" + wire.GREETING)
        while True:
            _write(_answer(calls.get()))
    finally:
        os._exit(1)


def send(value: object) -> None:
    """Hand a partial result to the parent's `on_message`. Outside a child it is dropped."""
    if _to_parent is not None:
        _write(wire.pack(wire.Message(value)))


def _take_standard_streams() -> tuple[IO[bytes], IO[bytes]]:
    """Keep the two pipes for frames, so that nothing a solver prints or reads can touch them."""
    pipes = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return pipes


def _listen(from_parent: IO[bytes], calls: SimpleQueue[bytes]) -> NoReturn:
    try:
        while (call := wire.read_frame(from_parent)) is not None:
            calls.put(call)
    finally:
        os._exit(1)


def _answer(call: bytes) -> bytes:
    try:
        function, arguments = pickle.loads(call)
        return wire.pack(wire.Returned(function(*arguments)))
    except SystemExit:
        # Raised again in the parent, it could end the program with status 0 and no answer.
        raise
    except BaseException as error:
        return wire.pack_error(error)


def _write(payload: bytes) -> None:
    if _to_parent is not None:
        with _writing:
            wire.write_frame(_to_parent, payload)
