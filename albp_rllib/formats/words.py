"""The two word lists, and the normalised spelling in which all words are compared."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

EXPORT = "export "
"""The prefix of the topics in `export_words.toml`."""

_WORD_START = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]{2,3}\b)|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_UNACCENTED = str.maketrans({"ı": "i", "đ": "d", "ł": "l", "ø": "o"})
# These scripts put no space between words, so each of their letters is a token.
_UNSPACED = "\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff"
_TOKEN = re.compile(rf"[{_UNSPACED}]|\d+|[^\s\d{_UNSPACED}]+")


@cache
def _data() -> dict[str, Any]:
    data, exports = (
        tomllib.loads(Path(__file__).with_name(name).read_text("utf-8"))
        for name in ("words.toml", "export_words.toml")
    )
    for language, topics in exports["languages"].items():
        data["languages"][language] |= {EXPORT + topic: text for topic, text in topics.items()}
    return data | {"fields": exports["fields"]}


def field_meaning(title: str) -> str | None:
    """The English meaning of a system's field name, such as SAP's ARBPL."""
    return _data()["fields"].get(plain(title))


def by_language(topic: str) -> list[list[str]]:
    """The topic's words in each language that has any."""
    lists = (language.get(topic) for language in _data()["languages"].values())
    return [re.split(r",\s+", text) for text in lists if text]


def plain(title: str) -> str:
    """In lower case, without accents or punctuation: "Task_No." and "TaskNo" become "task no"."""
    if title.isascii() and title.isalnum() and (title.islower() or title.isdigit()):
        return title
    title = _WORD_START.sub(" ", title).replace("#", " no ")
    letters = unicodedata.normalize("NFKD", title).casefold().translate(_UNACCENTED)
    return " ".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f\u3099\u309a]", "", letters)))


def tokens(text: str) -> tuple[str, ...]:
    return tuple(_TOKEN.findall(plain(text)))


def titles(role: str) -> list[str]:
    """The whole headers that win over any other for this role."""
    return re.split(r",\s+", _data()["titles"][role])


@cache
def spelled(topic: str) -> tuple[str, ...]:
    """The topic's words in every language, as the file has them."""
    return tuple(word for language_words in by_language(topic) for word in language_words)


@cache
def words(topic: str) -> frozenset[str]:
    # German is also typed with ae, oe and ue.
    typed = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
    return frozenset(plain(form) for w in spelled(topic) for form in (w, w.translate(typed)))


def is_word(text: str, topic: str) -> bool:
    return plain(text[:100]) in words(topic)


def has_word(text: str, topic: str) -> bool:
    return _any_word(topic).search(f" {' '.join(tokens(text[:200]))} ") is not None


def has_stem(text: str, topic: str) -> bool:
    joined = plain(text[:200]).replace(" ", "")
    return any(stem in joined for stem in words(f"{topic}_stems"))


@cache
def _any_word(topic: str) -> re.Pattern[str]:
    spaced = "|".join(re.escape(" ".join(tokens(word))) for word in sorted(words(topic)))
    return re.compile(f" (?:{spaced}) ")


@cache
def phrases(*topics: str) -> dict[tuple[str, ...], str]:
    """For the tokens of each word, the first of these topics that has it."""
    return {tokens(word): topic for topic in reversed(topics) for word in words(topic)}


@cache
def _accented_words() -> dict[str, set[str]]:
    by_first_letter = defaultdict(set)
    for topic in {topic for language in _data()["languages"].values() for topic in language}:
        for word in spelled(topic):
            if len(word) > 1 and not word.isascii():
                by_first_letter[word[0]].add(word)
    return by_first_letter


def known_letters(text: str) -> int:
    """The number of non-ASCII letters in the text's known words. A wrong encoding leaves none."""
    text = text.replace("İ", "i").lower()
    known = (w for first in set(text) for w in _accented_words().get(first, ()) if w in text)
    return sum(not letter.isascii() for word in known for letter in word)
