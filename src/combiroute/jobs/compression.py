"""Requests and results as they are stored: plain in format 1, and as zlib streams from format 2."""

import zlib

# Past this size a client would notice the wait, so the quickest level is used.
_LARGE_BYTES = 2**20


def compress(text: bytes, version: int) -> bytes:
    return text if version == 1 else zlib.compress(text, 1 if len(text) > _LARGE_BYTES else 6)


def decompress(stored: bytes | None, version: int) -> bytes | None:
    return stored if stored is None or version == 1 else zlib.decompress(stored)
