"""Coordinate systems as files and `--crs` declare them, and the way between two of them."""

import contextlib
import enum
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._inputs.headings.units import KILOMETRES, METRES, Unit
from minimaxloc._io.encoding import to_utf8
from minimaxloc._model import Floats, InputError
from minimaxloc._model.extras import ExtraError, require
from minimaxloc._wording import printable, quote


class Kind(enum.Enum):
    DEGREES = enum.auto()
    OTHER_ANGLES = enum.auto()  # Grads, another prime meridian, or a rotated pole.
    PROJECTED = enum.auto()
    GEOCENTRIC = enum.auto()
    LOCAL = enum.auto()  # A plane that is not tied to the Earth.
    UNKNOWN = enum.auto()


@dataclass(frozen=True)
class System:
    name: str = field(compare=False)
    definition: str  # As pyproj and GDAL read it: a code where there is one.
    kind: Kind
    unit: Unit | None = None  # Of distances.
    member: object = field(default=None, compare=False)  # The "crs" of a GeoJSON input.
    height: Unit | None = field(default=None, compare=False)  # Of z, if it has a vertical part.

    @property
    def crs(self) -> Any:
        return require("pyproj", "a coordinate system").CRS(self.definition)

    @property
    def is_on_earth(self) -> bool:
        return self.kind in (Kind.DEGREES, Kind.OTHER_ANGLES, Kind.PROJECTED)


WGS84 = System("WGS 84", "EPSG:4326", Kind.DEGREES, KILOMETRES)

_CODE = lazy(
    r"\b(EPSG|ESRI|IGNF|OGC(?!:DEF)|IAU_2015)(?:\.xml#|[:/ ]+(?:[\d.]*[:/](?=\d|CRS))?)(\w+)"
)
# The second code of EPSG:26910+6360, or of a compound system's URN.
_VERTICAL = lazy(r"\d\s*(?:\+\s*(?:EPSG:+)?|,CRS:EPSG:[\d.]*:)(\d+)$")
_WGS84 = lazy(r"\b(CRS:?84H?|4326|4979|^WGS[ _]?(19)?84$)\b")
_WEB_MERCATOR = lazy(r"\b(3857|3785|900913|102100|102113)\b")
# PROJ opens the files that a definition names.
_NAMES_A_FILE = lazy(r'(grids|init|file|model)=\S*[/\\]|FILE\["[^"]*", ?"[^"]*[/\\]', re.I)


def from_flag(text: str) -> System:
    if text.lower().endswith(".prj"):
        try:
            text = to_utf8(Path(text).read_bytes(), None, []).decode()
        except OSError as error:
            raise InputError(f"--crs: cannot read {text}: {error.strerror}.") from error
    system = _read(text, None, is_needed=True)
    if system.kind is Kind.UNKNOWN:
        raise InputError(
            f"--crs: {quote(text)} is not a known coordinate system. Give a code, such as "
            "--crs EPSG:2157, or WKT or a PROJ string."
        )
    return system


def from_file(text: str, member: object = None) -> System:
    """Without pyproj most systems are unknown, and a projected layer is still a plane."""
    return _read(text, member, is_needed=False)


def _read(text: str, member: object, *, is_needed: bool) -> System:
    text = printable(text).strip()
    if not re.search(r"[\[{=]", text):
        upper = text.upper()
        if _WGS84.search(upper):
            return System(WGS84.name, WGS84.definition, WGS84.kind, WGS84.unit, member)
        if _WEB_MERCATOR.search(text):
            text, is_needed = "EPSG:3857", True
        elif code := _CODE.search(f"EPSG:{text}" if text.replace("+", "").isdecimal() else upper):
            text = f"{code[1]}:{code[2]}"
        if vertical := _VERTICAL.search(upper):
            text = f"{text.partition('+')[0]}+{vertical[1]}"
    unknown = System(quote(text), text, Kind.UNKNOWN, None, member)
    try:
        pyproj = require("pyproj", f"the coordinate system {unknown.name}")
    except ExtraError:
        if is_needed:
            raise
        return unknown
    if not _NAMES_A_FILE.search(text):
        with contextlib.suppress(pyproj.exceptions.ProjError, UnicodeError):
            crs = pyproj.CRS(text)
            if re.search(r"[\[{=:]", text) or crs.name.casefold() == text.casefold():  # No guess.
                return _described(crs, member)
    return unknown


def _described(crs: Any, member: object) -> System:
    from minimaxloc._inputs.degrees.projection import is_on_earth, name_of

    height = _unit(crs.axis_info[2]) if len(crs.axis_info) > 2 else None
    crs = crs.sub_crs_list[0] if crs.is_compound else crs
    flat = crs.source_crs if crs.is_bound else crs
    code = crs.to_authority(min_confidence=100)
    definition = ":".join(code) if code else crs.to_wkt()
    name, axis = printable(name_of(crs)), flat.axis_info[0]
    if name.startswith("Undefined") or flat.is_vertical:  # As GeoPackage spells none.
        return System(name, definition, Kind.UNKNOWN, None, member)
    if flat.is_geographic:
        if not is_on_earth(flat):
            raise InputError(f"{name} is not on the Earth. Project the points to a plane.")
        is_usual = np.isclose(axis.unit_conversion_factor, np.pi / 180) and not (
            flat.prime_meridian.longitude or flat.is_derived
        )
        kind = Kind.DEGREES if is_usual else Kind.OTHER_ANGLES
        return System(name, definition, kind, KILOMETRES, member)
    kind = Kind.PROJECTED if flat.is_projected and is_on_earth(flat) else Kind.LOCAL
    kind = Kind.GEOCENTRIC if flat.is_geocentric else kind
    return System(name, definition, kind, _unit(axis), member, height)


def _unit(axis: Any) -> Unit:
    size = axis.unit_conversion_factor
    return METRES if size == 1 else Unit(axis.unit_name.replace("foot", "feet"), size)


def convert(xy: Floats, source: System, target: System) -> Floats:
    """Rows of x and y, or of longitude and latitude. What has no image becomes infinite."""
    if source == target:
        return xy
    pyproj = require("pyproj", f"converting from {source.name} to {target.name}")
    from minimaxloc._inputs.degrees.projection import converted

    if source.is_on_earth and target.is_on_earth:
        with contextlib.suppress(pyproj.exceptions.ProjError):
            return converted(xy, source.definition, target.definition)
    raise InputError(
        f"there is no way to convert from {source.name} to {target.name}. Save all coordinates in "
        "one system."
    )
