"""Checkpoints as doc/checkpoints.md lays them out, without the program."""

import struct
import zlib

import numpy as np
from scipy.interpolate import BarycentricInterpolator


def read_records(path):
    data = path.read_bytes()
    assert data[:8] == b"COMOVING"
    records, offset = [], 8
    while offset < len(data):
        parts = []
        for _ in range(2):
            size, = struct.unpack_from("<Q", data, offset)
            parts.append(data[offset + 8:offset + 8 + size])
            offset += 8 + size
        assert struct.unpack_from("<Q", data, offset) == (zlib.crc32(b"".join(parts)),)
        offset += 8
        records.append((parts[0].decode(), parts[1]))
    return records


def write_records(path, records):
    path.write_bytes(b"COMOVING" + b"".join(
        struct.pack("<Q", len(name)) + name.encode() + struct.pack("<Q", len(content)) + content
        + struct.pack("<Q", zlib.crc32(name.encode() + content)) for name, content in records))


def integral_of_field(path):
    """That of the present field in a 2D checkpoint."""
    records = read_records(path)
    n = int(dict(records)["degree"]) + 1
    lobatto = np.r_[-1, np.polynomial.Legendre.basis(n - 1).deriv().roots(), 1]
    gauss, weights = np.polynomial.legendre.leggauss(2 * n)
    values = BarycentricInterpolator(lobatto, np.eye(n))(gauss)
    slopes = (BarycentricInterpolator(lobatto, np.eye(n))(gauss + 1e-6) - values) / 1e-6

    def nodal(name, width):
        data = b"".join(content for own, content in records if own == name)
        return np.frombuffer(data).reshape(-1, 1 + width * n * n)[:, 1:].reshape(-1, n, n, width)

    def at_gauss(field, along_y, along_x):
        return np.einsum("aj,bi,cjid->dcab", along_y, along_x, field)

    places = nodal("field places 0", 2)
    (xx, yx), (xy, yy) = at_gauss(places, values, slopes), at_gauss(places, slopes, values)
    u, = at_gauss(nodal("field values 0", 1), values, values)
    return float(np.einsum("cab,a,b->", u * (xx * yy - xy * yx), weights, weights))
