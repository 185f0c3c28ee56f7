"""VTK's XML PolyData, which ParaView reads."""

import base64
from pathlib import Path
from xml.etree.ElementTree import Element, ElementTree, SubElement, indent

import numpy as np

from ...geometry.arrays import Array
from ..parts import Part, joined

_DTYPES = {"Float64": "<f8", "Int32": "<i4", "Int64": "<i8", "UInt8": "u1"}


def write_vtp(path: Path, parts: list[Part], metadata: dict[str, str]) -> None:
    whole, owner = joined(parts)
    root = Element("VTKFile", type="PolyData", version="1.0", byte_order="LittleEndian", header_type="UInt64")
    data = SubElement(root, "PolyData")
    fields = SubElement(data, "FieldData")
    for name, texts in {
        **{key: [value] for key, value in metadata.items()},
        "object_names": [p.name for p in parts],
    }.items():
        array = SubElement(fields, "Array", type="String", Name=name, NumberOfTuples=str(len(texts)), format="binary")
        array.text = _encoded(b"".join(text.encode(errors="replace") + b"\0" for text in texts))
    piece = SubElement(data, "Piece", NumberOfPoints=str(len(owner)), NumberOfPolys=str(len(whole.triangles)))
    per_point = SubElement(piece, "PointData", Scalars="mean")
    for name, values in whole.values.items():
        _add_array(per_point, name, "Float64", values)
    for name, values in whole.colors.items():
        _add_array(per_point, name, "UInt8", np.rint(255 * values))
    _add_array(per_point, "object", "Int32", owner)
    _add_array(SubElement(piece, "Points"), "Points", "Float64", whole.vertices)
    polygons = SubElement(piece, "Polys")
    _add_array(polygons, "connectivity", "Int32", whole.triangles.ravel())
    _add_array(polygons, "offsets", "Int64", 3 * np.arange(1, len(whole.triangles) + 1))
    indent(root)
    ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)


def _add_array(parent: Element, name: str, kind: str, values: Array) -> None:
    components = str(values.size // len(values))
    array = SubElement(parent, "DataArray", type=kind, Name=name, NumberOfComponents=components, format="binary")
    array.text = _encoded(values.astype(_DTYPES[kind]).tobytes())


def _encoded(data: bytes) -> str:
    return base64.b64encode(len(data).to_bytes(8, "little") + data).decode("ascii")
