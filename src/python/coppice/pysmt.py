"""Coppice as a solver of pySMT: import coppice.pysmt, then Solver(name="coppice").

Each check runs the assertions as a script, so it can run wherever a model can.
"""
from collections.abc import Iterable, Iterator
from typing import Any

from pysmt import logics
from pysmt.decorators import clear_pending_pop
from pysmt.environment import get_env
from pysmt.exceptions import (InternalSolverError, PysmtValueError,
                              SolverReturnedUnknownResultError, SolverStatusError)
from pysmt.factory import Factory
from pysmt.solvers.options import SolverOptions
from pysmt.solvers.smtlib import SmtLibBasicSolver, SmtLibIgnoreMixin
from pysmt.solvers.solver import IncrementalTrackingSolver, Model, UnsatCoreSolver

from ._formulas import Interpretation, Script, parse
from ._places import run_script
from .errors import Error


class CoppiceOptions(SolverOptions):
    def __call__(self, solver: Any) -> None:
        """They are read at each check."""


class CoppiceModel(Model):
    """It needs no solver, and gives a value to any formula, also one with functions or arrays."""

    def __init__(self, environment: Any, interpretation: Interpretation) -> None:
        super().__init__(environment)
        self._interpretation = interpretation

    def get_value(self, formula: Any, model_completion: bool = True) -> Any:
        if formula.is_symbol() and formula.symbol_type().is_function_type():
            raise PysmtValueError(f"{formula} is a function: ask for the value of a call")
        if not model_completion and any(each.is_term() and each not in self
                                        for each in formula.get_free_variables()):
            return formula.substitute(dict(self)).simplify()
        return self._interpretation.constant(self.environment.formula_manager, formula)

    def satisfies(self, formula: Any, solver: Any = None) -> bool:
        return self._interpretation.value(formula) is True

    def __iter__(self) -> Iterator[tuple[Any, Any]]:
        return ((symbol, self.get_value(symbol)) for symbol in self._interpretation.symbols)

    def __contains__(self, symbol: Any) -> bool:
        return symbol in self._interpretation.symbols


class CoppiceSolver(IncrementalTrackingSolver, UnsatCoreSolver, SmtLibBasicSolver,
                    SmtLibIgnoreMixin):
    """`solver_options` are those of `coppice --help`."""

    LOGICS = [logic for logic in logics.PYSMT_QF_LOGICS
              if logic.theory.linear and not (logic.theory.bit_vectors or logic.theory.strings
                                              or logic.theory.arrays_const)]
    OptionsClass = CoppiceOptions

    def __init__(self, environment: Any, logic: Any, ranks: int | None = None, server: Any = None,
                 **options: Any) -> None:
        super().__init__(environment=environment, logic=logic, **options)
        self._settings = {"seed": self.options.random_seed, "ranks": ranks, "server": server,
                          **self.options.solver_options}
        self._reset_assertions()

    def _reset_assertions(self) -> None:
        self.pending_pop = False
        self._backtrack_points: list[int] = []
        self._script = Script()
        self._marks: list[tuple[int, int]] = []  # the sizes of the script and of `_names`
        self._names: list[str | None] = []  # of the assertions
        self._assumptions: list[Any] = []
        self._model: CoppiceModel | None = None

    @clear_pending_pop
    def _add_assertion(self, formula: Any, named: str | None = None) -> Any:
        self._assert_is_boolean(formula)
        self._script.name(formula)
        self._names.append(named)
        return formula

    @clear_pending_pop
    def _push(self, levels: int = 1) -> None:
        self._marks += [(self._script.size, len(self._names))] * levels

    @clear_pending_pop
    def _pop(self, levels: int = 1) -> None:
        if not 0 <= levels <= len(self._marks):
            raise PysmtValueError(f"cannot pop {levels} of {len(self._marks)} levels")
        for _ in range(levels):
            size, assertions = self._marks.pop()
            self._script.truncate(size)
            del self._names[assertions:]

    def _run(self, commands: Iterable[str]) -> list[Any]:
        try:
            return parse(run_script(self._script.text(commands), **self._settings))
        except Error as error:
            raise InternalSolverError(f"Coppice: {error}") from error

    @clear_pending_pop
    def _solve(self, assumptions: Iterable[Any] | None = None) -> bool:
        self._model, self._assumptions = None, list(assumptions or ())
        for formula in self._assumptions:
            self._assert_is_boolean(formula)
        with self._script.temporarily():
            commands = [f"(assert {self._script.name(formula)})"
                        for formula in (*self._assertion_stack, *self._assumptions)]
            unknowns = self._script.unknowns() if self.options.generate_models else []
            asked = " ".join(map(self._script.name, unknowns)) or "true"
            verdict, *rest = self._run([*commands, "(check-sat)", f"(get-value ({asked}))"]) or [""]
        if verdict not in ("sat", "unsat"):
            raise SolverReturnedUnknownResultError
        if verdict == "sat" and self.options.generate_models:
            values = [value for _, value in rest[0]]
            self._model = CoppiceModel(self.environment, Interpretation(zip(unknowns, values)))
        return bool(verdict == "sat")

    def get_model(self) -> CoppiceModel:
        if self._model is None:
            raise SolverStatusError("there is no model: the last check was not sat, or "
                                    "generate_models is off")
        return self._model

    def get_value(self, formula: Any) -> Any:
        self._assert_no_function_type(formula)
        return self.get_model().get_value(formula)

    def print_model(self, name_filter: str | None = None) -> None:
        for symbol, value in self.get_model():
            if name_filter is None or not symbol.symbol_name().startswith(name_filter):
                print(f"{symbol} = {value}")

    def get_named_unsat_core(self) -> dict[str, Any]:
        """In the mode "named", assertions without a name always hold, as assumptions do."""
        self._check_unsat_core_config()
        every = self.options.unsat_cores_mode == "all"
        with self._script.temporarily():
            commands = [f"(assert {self._script.name(each)})" for each in self._assumptions]
            for i, (name, formula) in enumerate(zip(self._names, self._assertion_stack)):
                term = self._script.name(formula)
                commands.append(f"(assert (! {term} :named a{i}))" if every or name is not None
                                else f"(assert {term})")
            verdict, *rest = self._run([*commands, "(check-sat)", "(get-unsat-core)"]) or [""]
        if verdict != "unsat":
            raise SolverReturnedUnknownResultError
        core: dict[str, Any] = {}
        for i in (int(label[1:]) for label in rest[0]):
            name = self._names[i] or f"_a_{i}"
            core[f"{name}_{i}" if name in core else name] = self._assertion_stack[i]
        return core

    def get_unsat_core(self) -> set[Any]:
        return set(self.get_named_unsat_core().values())

    def _exit(self) -> None:
        """Nothing outlives a check."""


def _register(factory: Any) -> None:
    factory._all_solvers["coppice"] = factory._all_unsat_core_solvers["coppice"] = CoppiceSolver
    if "coppice" not in factory.solver_preference_list:
        factory.solver_preference_list = [*factory.solver_preference_list, "coppice"]


def _create_factory(factory: Any, *arguments: Any, **keywords: Any) -> None:
    _create_plain_factory(factory, *arguments, **keywords)
    _register(factory)


# Each of pySMT's environments has a factory of its own, and it has no hook for later ones.
_create_plain_factory, Factory.__init__ = Factory.__init__, _create_factory
_register(get_env().factory)
