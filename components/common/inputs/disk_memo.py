"""Keeping the results of slow, pure functions of arrays from one run to the next."""

import functools
import hashlib
import inspect
import os
import uuid
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from components.common.inputs.files import Floats
from regrid_weights.store import cache_folder

FEWEST_NUMBERS = 10_000  # a smaller problem is not worth a file
UNREADABLE = (OSError, EOFError, KeyError, ValueError, zipfile.BadZipFile)


def kept_on_disk(function: Callable[..., Floats]) -> Callable[..., Floats]:
    """The key is the arguments and the function's whole file, which must hold all that it uses."""

    @functools.wraps(function)
    def recall(*arrays: Floats) -> Floats:
        if sum(array.size for array in arrays) < FEWEST_NUMBERS:
            return function(*arrays)
        key = hashlib.sha256(Path(inspect.getfile(function)).read_bytes())
        for array in arrays:
            key.update(f"{array.dtype}{array.shape}".encode() + array.tobytes())
        path = cache_folder("inputs") / f"{function.__name__}_{key.hexdigest()}.npz"
        with suppress(*UNREADABLE), path.open("rb") as stream, np.load(stream) as file:
            return np.asarray(file["result"])
        result = function(*arrays)
        with suppress(OSError):  # a full disk, like a damaged file, only costs time
            path.parent.mkdir(parents=True, exist_ok=True)
            draft = path.with_suffix(f".{uuid.uuid4().hex}.npz")
            np.savez(draft, result=result)
            os.replace(draft, path)
        return result

    return recall
