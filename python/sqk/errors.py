"""The module's exceptions, and the rule that every bad input is a ValueError."""
import contextlib
import functools
from typing import Any, Iterator

# What Python and NumPy raise for an argument of the wrong kind or size.
WRONG_VALUE = (TypeError, OverflowError, LookupError, AttributeError)
# What the system raises for a path that the caller got wrong, unlike a full disk.
WRONG_PATH = (FileNotFoundError, IsADirectoryError, NotADirectoryError, PermissionError)


class SqkError(RuntimeError):
    """The command failed; the text is what it said."""


class InputError(SqkError, ValueError):
    """The instance or an option is wrong."""


def _make_also(kind: Any, arguments: tuple[Any, ...]) -> Exception:
    return _class_also(kind)(*arguments)


@functools.cache
def _class_also(kind: type[Exception]) -> type[Exception]:
    def reduce(error: Exception) -> tuple[Any, ...]:
        # pickle cannot find this class by name, and a pool of processes pickles its errors.
        return _make_also, (kind, kind.__reduce__(error)[1])

    return type("InputError", (kind, InputError), {"__reduce__": reduce, "__module__": __name__})


@contextlib.contextmanager
def blaming_input(*kinds: type[Exception]) -> Iterator[None]:
    """Makes these errors InputErrors that keep their own class too, so that either `except` clause catches them."""
    try:
        yield
    except InputError:
        raise
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise InputError(*error.args) from error
    except kinds as error:
        arguments: Any = error.__reduce__()[1]
        raise _make_also(type(error), arguments) from error
