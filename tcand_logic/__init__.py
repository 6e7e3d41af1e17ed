__version__ = "0.1.0"
from .engine.solve import solve
from .language.files import dumps, load, parse
from .model.problem import Problem
