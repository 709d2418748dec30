"""A Dataset that can go to NetCDF, which allows fewer names than a model does."""

import inspect
import io
import re
import unicodedata
from collections.abc import Hashable, Iterable
from importlib.util import find_spec
from typing import Any

import xarray

_MOST_NAME_BYTES = 240  # of NetCDF's 256, which leaves room for a number


class Dataset(xarray.Dataset):  # type: ignore[misc]
    __slots__ = ()

    def to_netcdf(self, *args: Any, **kwargs: Any) -> Any:
        """As xarray's. A name that the file cannot hold is changed, and kept as `long_name`."""
        call = inspect.signature(xarray.Dataset.to_netcdf).bind(self, *args, **kwargs)
        given = call.arguments
        renames = _renames(self.variables, _is_for_scipy(given.get("path"), given.get("engine")))
        given["self"] = self.copy().rename(renames)
        for name, new_name in renames.items():
            given["self"][new_name].attrs.setdefault("long_name", name)
        if encoding := given.get("encoding"):
            given["encoding"] = {renames.get(name, name): how for name, how in encoding.items()}
        return xarray.Dataset.to_netcdf(*call.args, **call.kwargs)


def _is_for_scipy(target: object, engine: str | None) -> bool:
    if engine is not None:
        return engine == "scipy"
    others = ["h5netcdf"] if isinstance(target, io.IOBase) else ["netCDF4", "h5netcdf"]
    return not any(map(find_spec, others))


def _renames(names: Iterable[Hashable], ascii_only: bool) -> dict[str, str]:
    legal = {name: _legal(name, ascii_only) for name in names if isinstance(name, str)}
    taken = set(legal)
    renames = {}
    for name, stem in legal.items():
        if stem == name:
            continue
        new_name, number = stem, 1
        while new_name in taken:
            number += 1
            new_name = f"{stem}_{number}"
        taken.add(new_name)
        renames[name] = new_name
    return renames


def _legal(name: str, ascii_only: bool) -> str:
    name = unicodedata.normalize("NFC", name)
    if ascii_only:  # SciPy writes Latin-1, where NetCDF wants UTF-8
        name = re.sub(r"[^\x00-\x7f]", lambda letter: f"u{ord(letter[0]):04x}", name)
    if re.match(r"(?![A-Za-z0-9_])[\x00-\x7f]", name):
        name = "_" + name
    name = name.encode()[:_MOST_NAME_BYTES].decode(errors="ignore")
    return re.sub(r"[/\x00-\x1f\x7f]| \Z", "_", name)
