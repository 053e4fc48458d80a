"""NPY and NPZ files. The header is checked before the array is read, and nothing is unpickled."""

import io
import math
import zipfile
from dataclasses import dataclass
from typing import IO

import numpy as np
from numpy.typing import NDArray

from potcore.errors import InputError
from potcore.io.bounds import ShapeCheck, check_length
from potcore.io.source import printable, quoted
from potcore.io.table import Table


@dataclass(frozen=True)
class Archive:
    """The arrays of an NPZ file, each unpacked only when asked for."""

    data: bytes

    @property
    def members(self) -> dict[str, str]:
        """Their names in the archive, by array name in lower case."""
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            return {name[:-4].lower(): name for name in archive.namelist() if name.endswith(".npy")}

    @property
    def listing(self) -> str:
        return printable(", ".join(self.members), 100)

    def find(self, *names: str) -> str | None:
        members = self.members
        return next((name for name in names if name in members), None)

    def read(self, name: str, check: ShapeCheck) -> NDArray:
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            member = archive.getinfo(self.members[name])
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError("it is not compressed as NumPy does it; save it with numpy.savez_compressed.")
            with archive.open(member) as file:
                # Deflate shrinks nothing by more than 1,032 to 1, whatever the archive's directory claims.
                return _read(file, min(member.file_size, 1032 * len(self.data)), check)


def read_npy(data: bytes, check: ShapeCheck) -> NDArray:
    return _read(io.BytesIO(data), len(data), check)


def read_npz(data: bytes, check: ShapeCheck, names: tuple[str, ...]) -> tuple[NDArray, list[str]]:
    """The archive's only array or the one with one of `names`, and a note on the choice."""
    archive = Archive(data)
    if len(archive.members) == 1:
        return archive.read(next(iter(archive.members)), check), []
    found = [name for name in names if name in archive.members]
    if len(found) != 1:
        raise InputError(f"it holds several arrays ({archive.listing}); save one alone, or name it {names[0]}.")
    return archive.read(found[0], check), [f"Read the array {quoted(found[0])}, one of {len(archive.members)}."]


def array_table(array: NDArray, notes: list[str]) -> Table:
    if array.dtype.names:
        records = array.reshape(-1)
        fields = {name: records[name] for name in array.dtype.names if records[name].dtype.kind in "biuf"}
        return fields_table(fields, notes)
    if array.ndim > 2:
        array = array.squeeze()
    if array.ndim > 2:
        raise InputError(f"its array has shape {array.shape}; save one with rows and columns.")
    return Table(list(array.T) if array.ndim == 2 else [array.reshape(-1)], notes=notes)


def fields_table(fields: dict[str, NDArray], notes: list[str]) -> Table:
    """Named fields as columns. A field with several values a row gives several, such as xyz 0, xyz 1 and xyz 2."""
    names, columns = [], []
    for name, values in fields.items():
        parts = list(values.reshape(len(values), math.prod(values.shape[1:])).T[:16])
        columns += parts
        names += [printable(name, 60) + (f" {index}" if len(parts) > 1 else "") for index in range(len(parts))]
    return Table(columns, names, notes)


def _read(file: IO[bytes], size: int, check: ShapeCheck) -> NDArray:
    npy = np.lib.format
    version = npy.read_magic(file)
    if version != (1, 0):
        start = file.tell()
        check_length(int.from_bytes(file.read(4), "little"), min(size, 2**20), "a header")
        file.seek(start)
    shape, _, dtype = (npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0)(file)
    if dtype.hasobject:
        raise InputError("it holds pickled objects, which could run code and are never opened; save a float array.")
    if dtype.kind not in "biuf" and not dtype.names:
        raise InputError(f"its array is of type {dtype}; save real numbers.")
    count = math.prod(shape)
    if count <= 0 or not dtype.itemsize:
        raise InputError(f"its array has shape {shape} and is empty; save one with values.")
    # The longer side counts as the rows, so that an array is as welcome as its transpose.
    across = min(shape[-1], count // shape[-1]) if len(shape) > 1 else 1
    check(count // across, across * (math.ceil(dtype.itemsize / 8) if dtype.names else 1))
    check_length(count * dtype.itemsize, size - file.tell(), f"an array of shape {shape}")
    file.seek(0)
    return npy.read_array(file, allow_pickle=False)
