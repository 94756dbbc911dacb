"""Maps the words in a header of another system's export to concepts."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from albp_rllib.formats.tables.headers.vocabulary import LONGEST_TITLE, UNITS, WITH_NOTE
from albp_rllib.formats.words import EXPORT, field_meaning, is_word, phrases, tokens
from albp_rllib.model.dates import SECONDS

UNKNOWN = "?"
MEASURES = frozenset(
    {"quantity", "lot", "size", "rate", "stock", "capacity", "scrap", "count", "demand"}
)

_OF_EXPORTS = """remark limit item material component parent bom routing order demand purchase line
task position machine operator skill calendar weekday holiday absence downtime setup fixed run cycle
rate wait lead transfer quantity open done base lot size stock available capacity efficiency scrap
percent due deadline hard release arrival date start end priority weight status kind group family
owner uom count name standard"""
_OF_TASK_LISTS = {
    **{topic: topic for topic in ("count", "after", "before", "machine", "time", "task", "step")},
    **{"station": "machine", "job": "order", "part": "item", "id": "id", "number": "id"},
    **{topic: topic for topic in ("name", "sam", "alternative", "kind", "level", "piece", "total")},
    **{"standard": "standard", "measured": "standard", "filler": "", "from": "start", "to": "end"},
    **{topic: topic for topic in ("earlier", "later", *SECONDS)},
}
_CONCEPTS = {EXPORT + topic: topic for topic in _OF_EXPORTS.split()} | _OF_TASK_LISTS
_LONGEST_PHRASE, _LONGEST_WORD = 6, 40
_ENDINGS = ("", "s", "es", "n", "e", "en", "er")
_SHORT_PARTS = ("nr", "no", "id")
_STEMS = ("batch", "qty", "lot", "size", "time", "zeit", "setup", "wait", "delay", "load")
_IN_A_NOTE = {*SECONDS, "piece", "percent", "lot", "remark"}
_PER = re.compile(r"(?i)/|(?<![a-z])(per|pro|je|por|par|al)(?![a-z])|[a-z]Per[A-Z]")


class Concepts(NamedTuple):
    found: frozenset[str]
    """The concepts, with UNKNOWN for a word that is not known. Words such as "of" add none."""
    unit: str | None = None
    """The one unit of time that the header names."""

    def has(self, *concepts: str) -> bool:
        return not self.found.isdisjoint(concepts)

    def fits(self, pattern: str) -> bool:
        """Whether it matches a pattern: the required concepts, a bar, then the optional ones."""
        needed, allowed = _parsed(pattern)
        return self.found <= allowed and all(self.found & group for group in needed)


@lru_cache(8192)
def concepts_of(title: str) -> Concepts:
    text = field_meaning(title := title[:LONGEST_TITLE]) or title
    noted = WITH_NOTE.fullmatch(text)
    listed = _listed(noted[1] if noted else text)
    if UNKNOWN in listed and all(len(word) < 2 or word not in UNITS for word in tokens(text)):
        listed = [concept for concept in listed if concept not in SECONDS]
    if noted:
        # A note such as (Operations) only says where the column comes from.
        listed += [concept for concept in _listed(noted[2]) if concept in _IN_A_NOTE]
    concepts, units = set(listed) - {""}, {concept for concept in listed if concept in SECONDS}
    if not concepts:
        concepts = {
            end for end, topic in (("start", "from"), ("end", "to")) if is_word(text, topic)
        }
    if "sam" in concepts:
        concepts = concepts - {"sam"} | {"time", "standard"}
        units = units or ({"minutes"} if {"sam", "smv"} & {*tokens(text)} else set())
    if _is_a_rate(listed, text):
        concepts = concepts - {"time"} | {"rate"}
    elif units:
        concepts.add("time")
    if "%" in text:
        concepts.add("percent")
    return Concepts(frozenset(concepts), units.pop() if len(units) == 1 else None)


def says_a_measure(title: str) -> bool:
    """Whether its numbers count or time something, as under Lot size, BATCHMN or STIME."""
    words = tokens(title[:200])
    is_stemmed = any(word.startswith(_STEMS) or word.endswith(_STEMS) for word in words)
    return is_stemmed or concepts_of(title).has(*MEASURES, "time", "setup", "wait")


def rules_out_a_time(title: str) -> bool:
    """Whether the header shows that the column's numbers are not durations."""
    concepts = concepts_of(title)
    others = ("remark", "priority", "weight", "due", "date", "setup", "wait", "lead", "percent")
    return concepts.has(*others) or (concepts.has(*MEASURES) and not concepts.has("time"))


def _is_a_rate(listed: list[str], text: str) -> bool:
    """Whether the header is a rate, such as pieces an hour, rather than minutes a piece."""
    unit = next((place for place, concept in enumerate(listed) if concept in SECONDS), None)
    if unit is None or "time" in listed:
        return False
    before = set(listed[:unit])
    return "rate" in listed or bool(before & {"piece", "quantity"} and _PER.search(text))


def _listed(text: str) -> list[str]:
    known, rest, concepts = phrases(*_CONCEPTS), tokens(text), list[str]()
    while rest:
        size = next((n for n in range(_LONGEST_PHRASE, 0, -1) if rest[:n] in known), 0)
        if size:
            concepts.append(_CONCEPTS[known[rest[:size]]])
        elif rest[0].isdigit():
            concepts.append("digit")
        else:
            concepts += _compound(rest[0]) or [UNKNOWN, *_head(rest[0])]
        rest = rest[size or 1 :]
    return concepts


@lru_cache(8192)
def _compound(word: str) -> tuple[str, ...]:
    """The concepts of a compound word, whose parts may have endings, as in Auftragsmengen."""
    known = phrases(*_CONCEPTS)
    for cut in range(min(len(word), _LONGEST_WORD), 1, -1):
        topic = known.get((word[:cut],))
        if not (topic and _CONCEPTS[topic] and (cut > 2 or word in _SHORT_PARTS)):
            continue
        for ending in (suffix for suffix in _ENDINGS if word.startswith(suffix, cut)):
            rest = word[cut + len(ending) :]
            if not rest or _compound(rest):
                return _CONCEPTS[topic], *(_compound(rest) if rest else ())
    return ()


def _head(word: str) -> list[str]:
    """The last concept of a compound with an unknown start, as in Sollzeit or backorderqty."""
    known = phrases(*_CONCEPTS)
    heads = (
        _CONCEPTS.get(known.get((word[cut:],), ""))
        for cut in range(1, min(len(word) - 2, _LONGEST_WORD))
    )
    return [head for head in heads if head in ("time", "quantity", "date")][:1]


@cache
def _parsed(pattern: str) -> tuple[list[set[str]], set[str]]:
    needed, _, optional = pattern.partition("|")
    groups = [set(group.split("/")) for group in needed.split()]
    allowed = {"standard", *optional.split()}.union(*groups)
    return groups, allowed | (set(SECONDS) if allowed & {"time", "rate"} else set())
