"""Requests and results as they are stored: plain in format 1, and as zlib streams from format 2."""

import zlib

# Past this size a client would notice the wait, so the quickest level is used.
_LARGE_BYTES = 2**20


def compress(text: bytes, version: int) -> bytes:
    if version == 1:
        return text
    if len(text) <= _LARGE_BYTES:
        return zlib.compress(text)
    # A matrix has few repeats, and comes out as small and much sooner if none are looked for.
    mostly_numbers = text.count(b'"') < len(text) / 100
    strategy = zlib.Z_RLE if mostly_numbers else zlib.Z_DEFAULT_STRATEGY
    compressor = zlib.compressobj(1, memLevel=9, strategy=strategy)
    return compressor.compress(text) + compressor.flush()


def decompress(stored: bytes | None, version: int) -> bytes | None:
    return stored if stored is None or version == 1 else zlib.decompress(stored)
