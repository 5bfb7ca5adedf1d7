"""PNG files, put together from the specification's chunks."""

import struct
import zlib

GRAY, RGB = 0, 2


def png(rows, kind=GRAY):
    """Each row is its pixels' bytes, at eight bits a sample."""
    width = len(rows[0]) // (3 if kind == RGB else 1)
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", width, len(rows), 8, kind, 0, 0, 0),
              b"IDAT" + zlib.compress(b"".join(b"\0" + row for row in rows)), b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(it) - 4) + it + struct.pack(">I", zlib.crc32(it)) for it in chunks)
