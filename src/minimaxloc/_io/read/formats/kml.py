"""Gather a KML file's placemarks in one layer, for GDAL to read.

GDAL would open the file anew for each folder, and takes unreadable coordinates for 0, 0.
Links, overlays and styles stay behind.
"""

import io
from collections.abc import Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from minimaxloc._inputs.headings.patterns import lazy
from minimaxloc._io.encoding import to_utf8
from minimaxloc._io.limits import MOST_NESTING
from minimaxloc._io.options import ReadOptions
from minimaxloc._io.table.positions import PLAIN_NUMBER
from minimaxloc._model import InputError
from minimaxloc._wording import listing, quote

NAMESPACE, GOOGLE = "http://www.opengis.net/kml/2.2", "{http://www.google.com/kml/ext/2.2}"
GEOMETRIES = (
    "Point",
    "LineString",
    "LinearRing",
    "Polygon",
    "MultiGeometry",
    "Track",
    "MultiTrack",
)
_DECLARATION = lazy(rb"\A\s*<\?xml[^>]*?(?:encoding\s*=\s*[\"']([\w-]+)[\"'][^>]*)?>")
_TUPLE = lazy(rf"{PLAIN_NUMBER},{PLAIN_NUMBER}(,({PLAIN_NUMBER})?)?")


def flattened(data: bytes, options: ReadOptions, notes: list[str]) -> tuple[bytes, list[str]]:
    """The new file, and the name of each placemark's own folder."""
    found = list(_placemarks(_as_utf8(data, options.encoding, notes), notes))
    every = dict.fromkeys(folder for _, folders in found for folder in folders)
    names = {folder: (folder.findtext("name") or "").strip() for folder in every}
    inventory = listing([quote(name) for name in dict.fromkeys(names.values()) if name])
    if (wanted := options.layer) is not None:
        chosen = {folder for folder in every if names[folder].casefold() == wanted.casefold()}
        if not chosen:
            raise InputError(
                f"--layer: there is no folder {quote(wanted)}. It has {inventory or 'none'}."
            )
        found = [
            (placemark, folders) for placemark, folders in found if not chosen.isdisjoint(folders)
        ]
    elif len({folders[-1:] for _, folders in found}) > 1:
        notes.append(f"read all its folders: {inventory}. --layer chooses one.")
    if not found:
        raise InputError(
            "there is no data: it has no placemarks. Links to other files are not followed."
        )
    root = Element("kml", {"xmlns": NAMESPACE, "xmlns:gx": GOOGLE[1:-1]})
    SubElement(root, "Document").extend(_plain(placemark) for placemark, _ in found)
    own = [names[folders[-1]] if folders else "" for _, folders in found]
    return ElementTree.tostring(root, "utf-8"), own


def _as_utf8(data: bytes, encoding: str | None, notes: list[str]) -> bytes:
    declared = _DECLARATION.match(data[:200])
    if declared and declared[1] and not declared[1].lower().startswith(b"utf"):
        encoding = encoding or declared[1].decode()
    try:
        data = to_utf8(data, encoding, notes)
    except LookupError:
        raise InputError(f"it declares the unknown encoding {encoding}. Give --encoding.") from None
    if b"<!ENTITY" in data:
        raise InputError("it defines XML entities, which are not read. Save it as plain KML.")
    declared = _DECLARATION.match(data[:200])
    data = data[declared.end() if declared else 0 :]
    # Many writers use prefixes that they do not declare.
    prefixes = f'<all xmlns:gx="{GOOGLE[1:-1]}" xmlns:xsi="xsi" xmlns:atom="atom">'
    return data if b"<!DOCTYPE" in data[:1000] else prefixes.encode() + data + b"</all>"


def _placemarks(data: bytes, notes: list[str]) -> Iterator[tuple[Element, tuple[Element, ...]]]:
    """Each with the folders around it, the outermost first. Tags lose their namespaces."""
    around: list[Element] = []
    has_links = False
    try:
        for event, element in ElementTree.iterparse(io.BytesIO(data), ("start", "end")):
            if event == "start":
                prefix = "gx:" if element.tag.startswith(GOOGLE) else ""
                element.tag = prefix + element.tag.rpartition("}")[2]
                around.append(element)
                if len(around) > MOST_NESTING:
                    raise InputError(
                        f"its tags are nested too deeply. The limit is {MOST_NESTING} levels."
                    )
                continue
            around.pop()
            has_links |= element.tag == "NetworkLink"
            if element.tag == "Placemark":
                yield (
                    element,
                    tuple(outer for outer in around if outer.tag in ("Document", "Folder")),
                )
    except ElementTree.ParseError as error:
        raise InputError(f"this is not a readable KML file ({error}).") from error
    if has_links:
        notes.append("its links to other files were not followed.")


def _plain(placemark: Element) -> Element:
    """With its name, its data, and its geometry if that is sound."""
    plain, fields = Element("Placemark"), Element("ExtendedData")
    for child in placemark:
        is_geometry = child.tag.removeprefix("gx:") in GEOMETRIES
        if child.tag in ("name", "description") or (is_geometry and _is_sound(child)):
            plain.append(child)
    for entry in placemark.iterfind("ExtendedData//*[@name]"):
        if entry.tag in ("Data", "SimpleData"):
            field = SubElement(fields, "Data", name=entry.attrib["name"])
            SubElement(field, "value").text = entry.findtext("value", entry.text)
    plain.append(fields)
    return plain


def _is_sound(geometry: Element) -> bool:
    """It also takes out the spaces around commas."""
    for part in geometry.iter():
        if part.tag in GEOMETRIES[:3]:
            if (element := part.find("coordinates")) is None:
                return False
            element.text = ",".join(piece.strip() for piece in (element.text or "").split(","))
            if not element.text or not all(map(_TUPLE.fullmatch, element.text.split())):
                return False
    return True
