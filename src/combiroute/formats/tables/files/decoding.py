"""Finds the encoding of a text file.

General detectors need sentences, and a table may hold one accented name among its numbers. So only
the words with non-ASCII bytes are judged, by whether they come out as everyday letters.
"""

import codecs
import re
from collections.abc import Callable
from typing import NamedTuple

from combiroute.formats.tables.findings import Findings, Place, quoted, refusal

# UTF-32 comes first, as its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 1 << 16
_CLEAR_FIT = 0.8
_FOREIGN_WORD = re.compile(r"[^\x00-\x40\x7b-\x7f]+")
_ADVICE = "Save it as UTF-8, or give its encoding."


def _double_byte(codec: str, *ranges: tuple[int, int], low: int) -> Callable[[str], float]:
    """The everyday characters of these code pages lie in a few ranges of first bytes."""

    def is_common(letter: str) -> bool:
        code = letter.encode(codec, "replace")
        return len(code) == 2 and code[1] >= low and any(a <= code[0] <= b for a, b in ranges)

    return lambda word: _share(word, is_common)


def _alphabet(common: str) -> Callable[[str], float]:
    def fit(word: str) -> float:
        if re.search("[A-Za-z]", word) or not _has_plausible_case(word):
            return 0.0
        return _share(word.lower(), common.__contains__)

    return fit


def _latin(accented: str) -> Callable[[str], float]:
    def fit(word: str) -> float:
        if re.search(r"[^\x00-\x7f]{4}|^[^\x00-\x7f]{2,}$", word):
            return 0.0
        return _share(word, lambda letter: letter in accented or letter.lower() in accented)

    return fit


def _share(word: str, is_common: Callable[[str], bool]) -> float:
    letters = [letter for letter in word if not letter.isascii()]
    return sum(map(is_common, letters)) / max(len(letters), 1)


def _has_plausible_case(word: str) -> bool:
    return word.isupper() or word[1:] == word[1:].lower()


class _CodePage(NamedTuple):
    codec: str
    name: str
    fit: Callable[[str], float]


_PUNCTUATION = "\xa0€°\u2013\u2014\u2018\u2019“”„«»…·"
_WESTERN = _CodePage(
    "cp1252",
    "Windows-1252 (Western European)",
    _latin("àáâãäåæçèéêëìíîïðñòóôõöøùúûüýþßšžºª£²" + _PUNCTUATION),
)
# Of two that fit equally well, the earlier is taken.
_CODE_PAGES = (
    _WESTERN,
    _CodePage(
        "cp949",
        "CP949 (Korean)",
        _double_byte("cp949", (0xA1, 0xA3), (0xA8, 0xA9), (0xB0, 0xC8), low=0xA1),
    ),
    _CodePage("cp1251", "Windows-1251 (Cyrillic)", _alphabet("оеаинтсрвлкмдпуяыьгзбчйі")),
    _CodePage("cp1253", "Windows-1253 (Greek)", _alphabet("αάοόιίεέτσςνηήυύρπκμλωώθγδ")),
    _CodePage("gbk", "GBK (Simplified Chinese)", _double_byte("gbk", (0xB0, 0xD7), low=0xA1)),
    _CodePage(
        "cp932", "CP932 (Japanese)", _double_byte("cp932", (0x81, 0x83), (0x88, 0x98), low=0)
    ),
    _CodePage("cp950", "Big5 (Traditional Chinese)", _double_byte("cp950", (0xA4, 0xC6), low=0)),
    _CodePage(
        "cp1250",
        "Windows-1250 (Central European)",
        _latin("áâăäąćčçďéěęëíîłľńňóôöőřśšşťţúůüűýźżžđ" + _PUNCTUATION),
    ),
)


def decode(data: bytes, encoding: str | None, place: Place, findings: Findings) -> str:
    """A byte-order mark outranks `encoding`, which is one setting for several files."""
    marked = next((codec for mark, codec in _MARKS if data.startswith(mark)), None)
    if codec := marked or encoding or _unmarked_utf16(data):
        return _decode_as(data, codec, place)
    try:
        return data.decode()
    except UnicodeDecodeError:
        pass
    if _is_mostly_utf8(data):
        return _decode_as(data, "utf-8", place)
    page = _best_code_page(data)
    text = _decode_as(data, page.codec, place)
    findings.warn(
        "encoding_guessed",
        place,
        f"The text is not Unicode, and was read as {page.name}. If "
        f"{quoted(_foreign_words(text)[0])} looks wrong, save it as UTF-8 or give its encoding.",
    )
    return text


def _decode_as(data: bytes, codec: str, place: Place) -> str:
    try:
        return data.decode(codec)
    except UnicodeDecodeError as error:
        before = data[: error.start].decode(codec, "replace")
        row = len(re.findall(r"\r\n?|\n", before)) + 1
        name = codec.removesuffix("-sig").upper()
        reason = f"The byte 0x{data[error.start]:02X} does not fit the encoding {name}. {_ADVICE}"
        raise refusal(place.at(row), reason) from None
    except (LookupError, ValueError):
        reason = f"{quoted(codec)} is not a known text encoding. Try utf-8, cp1252 or cp949."
        raise refusal(place, reason) from None


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:200]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[::2].count(0) > len(head) / 4 else None


def _is_mostly_utf8(data: bytes) -> bool:
    """Such a file was edited in two encodings, and any code page would garble its sound part."""
    words = _foreign_words(_sample(data).decode(errors="replace"))
    # Two bytes of Korean or Chinese are often valid UTF-8 by chance, but not as accents in a word.
    sound = [word for word in words if "\ufffd" not in word and len(word) > 2]
    return len(sound) >= len(words) / 2


def _best_code_page(data: bytes) -> _CodePage:
    sample = _sample(data)

    def fit(page: _CodePage) -> float:
        try:
            words = _foreign_words(codecs.getincrementaldecoder(page.codec)().decode(sample))
        except UnicodeDecodeError:
            return 0.0
        return sum(map(page.fit, words)) / max(len(words), 1)

    best = max(_CODE_PAGES, key=fit)
    return best if fit(best) >= _CLEAR_FIT else _WESTERN


def _sample(data: bytes) -> bytes:
    """The stretch of the file from a little before its first non-ASCII byte."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(first.start() - 20, 0) if first else 0
    return data[start : start + _SAMPLE_BYTES]


def _foreign_words(text: str) -> list[str]:
    first = re.search(r"[^\x00-\x7f]", text)
    start = max(first.start() - 20, 0) if first else 0
    words = _FOREIGN_WORD.findall(text, start, start + _SAMPLE_BYTES)
    return [word for word in words if not word.isascii()]
