"""The footprints of triangulated and polyhedral surfaces, which shapely cannot read."""

import struct

import shapely
from shapely.geometry.base import BaseGeometry

# In WKB these types are laid out exactly as multipolygons (6) and polygons (3) are.
_ALIKE = {15: 6, 16: 6, 17: 3}
_POLYGON = 3
_COLLECTIONS = (6, 7)
_HAS_Z = 0x80000000


def footprint(wkb: bytes | None) -> BaseGeometry | None:
    """Give the ground that a solid's faces stand over, or None if it is no such solid."""
    data = bytearray(wkb or b"")
    try:
        _relabel(data, 0)
    except (struct.error, LookupError):
        return None
    faces = shapely.get_parts(shapely.get_parts(shapely.force_2d(shapely.from_wkb(bytes(data)))))
    faces = shapely.make_valid(faces, method="structure", keep_collapsed=False)
    return shapely.union_all(faces)


def _relabel(data: bytearray, start: int) -> int:
    """Change the type of the shape that begins at a byte, and of its parts. Give its end."""
    order = "<I" if data[start] else ">I"
    (code,) = struct.unpack_from(order, data, start + 1)
    extra, kind = divmod(code & ~_HAS_Z, 1000)
    struct.pack_into(order, data, start + 1, code - kind + _ALIKE.get(kind, kind))
    kind = _ALIKE.get(kind, kind)
    if kind not in (_POLYGON, *_COLLECTIONS):
        raise LookupError(kind)
    vertex_bytes = 8 * (2 + bool(code & _HAS_Z) + (extra + 1) // 2)
    at = start + 9
    for _ in range(struct.unpack_from(order, data, start + 5)[0]):
        if kind == _POLYGON:
            at += 4 + vertex_bytes * struct.unpack_from(order, data, at)[0]
        else:
            at = _relabel(data, at)
    return at
