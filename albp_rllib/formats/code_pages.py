"""Guesses the encoding of a file that is not Unicode."""

import re
from contextlib import suppress

from albp_rllib.formats.words import known_letters

WESTERN = "cp1252"
_LATIN = (WESTERN, "cp1250", "cp1254", "cp1257", "cp1258")
_MULTI_BYTE = ("gb18030", "cp932", "cp949", "cp950", "euc_jis_2004")
_OTHER = ("cp1251", "cp1253", "cp1255", "cp1256", "cp874")
_SAMPLE_BYTES = 200_000
_WESTERN_TEXT = re.compile(r"[\x00-\x7fà-ïñ-öù-üßœÀ-ÏÑ-ÖÙ-ÜøØ°ºª±µ×½¼€£§«»‘’“”–—…\xa0]*")


def code_page(content: bytes) -> str:
    """The likeliest code page. Known header words decide first, as a detector needs much text."""
    import chardet

    texts = {}
    for page in (*_LATIN, *_MULTI_BYTE, *_OTHER):
        with suppress(UnicodeDecodeError):
            texts[page] = content.decode(page)[:_SAMPLE_BYTES]
    known = {page: known_letters(text) for page, text in texts.items()}
    pages = [page for page in texts if known[page] == max(known.values())]
    if not pages or (WESTERN in pages and _looks_western(texts[WESTERN])):
        return WESTERN
    words = re.findall(rb"[A-Za-z]{0,30}[\x80-\xff][\x40-\xff]*", content[:_SAMPLE_BYTES])
    guesses = chardet.detect_all(b"\n".join(words), ignore_threshold=True, include_encodings=pages)
    confidence = dict.fromkeys(pages, 0.0)
    for guess in reversed(guesses):
        with suppress(UnicodeDecodeError, LookupError):
            text = content.decode(guess["encoding"] or WESTERN)[:_SAMPLE_BYTES]
            confidence |= {page: guess["confidence"] for page in pages if texts[page] == text}
    return max(confidence, key=confidence.__getitem__)


def _looks_western(text: str) -> bool:
    """Whether non-ASCII letters are isolated Western accents. Other scripts fill whole words."""
    runs = re.findall(r"[^\x00-\x7f]+", text)
    return bool(_WESTERN_TEXT.fullmatch(text)) and sum(map(len, runs)) <= 2 * len(runs)
