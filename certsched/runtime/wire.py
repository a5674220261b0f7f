"""What a parent and its child process say to each other, and how it is packed."""

import pickle
import traceback
from dataclasses import dataclass
from typing import IO, Any, TypeAlias

import cloudpickle

from certsched.model.errors import CertschedError, InputError, InternalError

# Whatever the child prints before this line, at start-up, is not a frame.
GREETING = b"certsched worker ready\n"
_LENGTH_BYTES = 8


@dataclass(frozen=True, slots=True)
class Message:
    """A partial result. The call goes on."""

    value: Any


@dataclass(frozen=True, slots=True)
class Returned:
    """The call ended with a value."""

    value: Any

    def unwrap(self) -> Any:
        return self.value


@dataclass(frozen=True, slots=True)
class Raised:
    """The call ended with an error."""

    error: BaseException

    def unwrap(self) -> Any:
        raise self.error


Ending: TypeAlias = Returned | Raised


def pack(value: object) -> bytes:
    """Pickle a value, lambdas and the definitions of a script included."""
    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError, AttributeError) as error:
        raise InputError(f"the work cannot be sent to another process: {error}") from error


def pack_error(error: BaseException) -> bytes:
    """Pickle an error with its traceback as a note, or describe one that would not arrive."""
    if not isinstance(error, CertschedError):
        error.add_note("In a worker process:\n" + "".join(traceback.format_exception(error)))
    try:
        packed = pack(Raised(error))
        pickle.loads(packed)
    except Exception:
        return pack(Raised(InternalError(f"a worker raised {type(error).__name__}: {error}")))
    return packed


def write_frame(stream: IO[bytes], payload: bytes) -> None:
    stream.write(len(payload).to_bytes(_LENGTH_BYTES))
    stream.write(payload)
    stream.flush()


def read_frame(stream: IO[bytes]) -> bytes | None:
    """The next payload, or None if the other side went away before all of it came."""
    header = stream.read(_LENGTH_BYTES)
    if len(header) < _LENGTH_BYTES:
        return None
    payload = stream.read(int.from_bytes(header))
    return payload if len(payload) == int.from_bytes(header) else None
