"""The version, in a module of its own so that no part has to import the whole package."""

__version__ = "0.5.0"
