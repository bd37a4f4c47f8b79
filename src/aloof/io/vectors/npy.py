"""NumPy's own files. Pickled objects are never loaded."""

import io
import math
import os
import warnings
from tokenize import TokenError

import numpy as np
from numpy.lib import format as layout

from aloof.errors import InputError
from aloof.io import limits, output
from aloof.io.source import AnyPath, split_extension, unreadable

MAGIC = b"\x93NUMPY"
EXTENSIONS = (".npy", ".npz")
_MAX_HEADER = 2**14


def content_of(path: AnyPath) -> bytes | None:
    """If this is a plain .npy file, which the limits on lines of text do not concern."""
    if os.fspath(path) == "-" or not os.path.isfile(path):
        return None
    try:
        with open(path, "rb", buffering=0) as file:
            if file.read(len(MAGIC)) != MAGIC:
                return None
            limits.require_size(os.path.getsize(path))
            file.seek(0)
            return file.readall()
    except OSError as error:
        raise unreadable(os.fspath(path), error) from None


def read(content: bytes) -> np.ndarray:
    """Rows of numbers, or records. The array shares the content's memory."""
    head = io.BytesIO(content[:_MAX_HEADER])
    try:
        with warnings.catch_warnings(action="ignore"):  # Of files that Python 2 wrote.
            is_first = layout.read_magic(head) == (1, 0)
            reader = layout.read_array_header_1_0 if is_first else layout.read_array_header_2_0
            shape, is_by_column, dtype = reader(head)
    except (ValueError, TypeError, SyntaxError, TokenError, RecursionError, MemoryError):
        raise InputError("the header of the NumPy file is damaged") from None
    if dtype.hasobject:
        raise InputError(
            "the array holds pickled objects, which are not safe to load: "
            "if they are vectors of one length, save np.stack(array)"
        )
    if not dtype.names and dtype.kind not in "iufb":
        raise InputError(f"the array holds {dtype.name}, and not real numbers")
    if len(shape) not in ((1,) if dtype.names else (1, 2)) or min(shape) < 0 or 0 in shape[1:]:
        raise InputError(f"the array has the shape {shape}, and needs a row for each point")
    size, found = math.prod(shape) * dtype.itemsize, len(content) - head.tell()
    if found != size or not dtype.itemsize:
        cause = "is cut short" if found < size else "goes on after its array"
        raise InputError(f"the file {cause}: it has {found:,} bytes of data, and not {size:,}")
    array = np.frombuffer(content, dtype, offset=head.tell())
    array = array.reshape(shape, order="F" if is_by_column else "C")
    return array[:, None] if array.ndim == 1 and not dtype.names else array


def write(path: AnyPath, array: np.ndarray) -> None:
    content = io.BytesIO()
    (np.savez if split_extension(path)[0] == ".npz" else np.save)(content, array)
    with output.replacing(path) as file:
        file.write(content.getbuffer())
