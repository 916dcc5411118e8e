"""Coppice, a solver for ILP Modulo Theories. See docs/manual/python.md.

Importing coppice.pulp, coppice.pyomo or coppice.pysmt makes it a solver of that package.
"""
from ._library import c as _c, decode as _decode
from ._milp import milp
from ._places import run_script
from ._ranks import join
from .client import Client, Job
from .errors import (Error, InputError, NoSolutionError, ServerError, SolverWarning, TheoryError,
                     UsageError)
from .expressions import Array, Constraint, Expression, Variable
from .model import ExactRow, Function, Model, Row
from .results import Explanation, Member, Progress, Result, Solution
from .theory import Argument, Atom, Engine, Theory

__version__ = _decode(_c.version())
__all__ = [
    "Argument", "Array", "Atom", "Client", "Constraint", "Engine", "Error", "ExactRow",
    "Explanation", "Expression", "Function", "InputError", "Job", "Member", "Model",
    "NoSolutionError", "Progress", "Result", "Row", "ServerError", "Solution", "SolverWarning",
    "Theory", "TheoryError", "UsageError", "Variable", "join", "milp", "run_script",
]
