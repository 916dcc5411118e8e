"""What the replies to a script claim, as questions of satisfiability.

A printed model is evaluated, so `sat` needs no oracle. An optimum v is right if the objective can
be v and cannot be better. It is approached if the objective cannot be v, but can come within
2^-400 of it. An unbounded objective must be able to pass 2^1000.
"""
import contextlib
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from evaluation import Model, Optimum, read, read_optimum
from random_scripts import REAL, Command, Script, numeral

FAR, NEAR = 2 ** 1000, Fraction(1, 2 ** 400)
NO_POINT = ('"an objective is unbounded"', '"an optimum is not reached"')  # reasons for unknown


class Claim(NamedTuple):
    formulas: str
    satisfiable: bool


class Fault(Exception):
    """A reply that is wrong on its face."""


class Objective(NamedTuple):
    term: str  # as minimised
    sign: int = 1  # -1 for a maximum

    def compared(self, relation: str, value: Fraction | int) -> str:
        above = numeral(value.numerator)
        number = above if value.denominator == 1 else f"(/ {above} {value.denominator})"
        return f"({relation} {self.term} {number})"


def attained(facts: str, model: Model, more: str = "") -> Iterator[Claim]:
    """The model satisfies the facts, and `more`."""
    if not model.is_well_sorted:
        raise Fault("a constant's value has another sort")
    try:
        for formulas in filter(None, (facts, more)):
            if model.value(f"(and true {formulas})") is not True:
                raise Fault(f"the model violates {formulas}")
    except ZeroDivisionError:
        yield Claim(f"{facts} {more}", True)


def optimum_claims(facts: str, objective: Objective, optimum: Optimum) -> Iterator[Claim]:
    """All but that the optimum is reached."""
    if optimum.kind == "unbounded":
        yield Claim(f"{facts} {objective.compared('<', -FAR)}", True)
    elif optimum.kind == "approached":
        yield Claim(f"{facts} {objective.compared('<=', optimum.value)}", False)
        yield Claim(f"{facts} {objective.compared('<', optimum.value + NEAR)}", True)
    elif optimum.kind == "reached":
        yield Claim(f"{facts} {objective.compared('<', optimum.value)}", False)
    else:
        raise Fault(f"the optimum of {objective.term} is {optimum.kind}")


def lex_claims(facts: str, model: Model, optima: list[tuple[Objective, Optimum]]):
    held = ""
    for objective, optimum in optima:
        yield from optimum_claims(f"{facts} {held}", objective, optimum)
        if optimum.kind != "reached":
            break
        held += objective.compared("<=", optimum.value)
    yield from attained(facts, model, held)


def box_claims(facts: str, model: Model, optima: list[tuple[Objective, Optimum]]):
    yield from lex_claims(facts, model, optima[:1])
    for objective, optimum in optima[1:]:
        yield from optimum_claims(facts, objective, optimum)
        if optimum.kind == "reached":
            yield Claim(f"{facts} {objective.compared('<=', optimum.value)}", True)


def no_worse(optima: list[tuple[Objective, Optimum]]) -> str:
    return " ".join(objective.compared("<=", best.value) for objective, best in optima)


def improvement(optima: list[tuple[Objective, Optimum]]) -> str:
    return f"(or {' '.join(objective.compared('<', best.value) for objective, best in optima)})"


def pareto_claims(facts: str, model: Model, optima: list[tuple[Objective, Optimum]]):
    if any(optimum.kind != "reached" for _, optimum in optima):
        raise Fault("a point of the front is not reached")
    yield from attained(facts, model, no_worse(optima))
    yield Claim(f"{facts} {no_worse(optima)} {improvement(optima)}", False)


def pointless_claims(facts: str, model: Model, objectives: list[Objective]) -> Iterator[Claim]:
    """The model comes with the news that all below it can be bettered, so it can be itself."""
    yield from attained(facts, model)
    with contextlib.suppress(ZeroDivisionError):
        point = [(each, Optimum("reached", model.value(each.term))) for each in objectives]
        yield Claim(f"{facts} {no_worse(point)} {improvement(point)}", True)


def objectives_of(stack: list[Command]) -> list[Objective]:
    parts: dict[str | int, list[str]] = {}
    signs: dict[str | int, int] = {}
    for i, (name, terms, weight, group) in enumerate(stack):
        if name == "assert-soft":
            price = weight if "." in weight else f"{weight}.0"
            parts.setdefault(group, []).append(f"(ite {terms[0]} 0.0 {price})")
        elif name in ("minimize", "maximize"):
            term = str(terms[0]) if terms[0].sort == REAL else f"(to_real {terms[0]})"
            parts[i], signs[i] = ([term], 1) if name == "minimize" else ([f"(- {term})"], -1)
    return [Objective(f"(+ 0.0 {' '.join(terms)})", signs.get(key, 1))
            for key, terms in parts.items()]


def read_optima(objectives: list[Objective], reply: list, counts: Counter):
    optima = [(objective, read_optimum(line[-1], objective.sign))
              for objective, line in zip(objectives, reply[1:], strict=True)]
    counts.update(optimum.kind for _, optimum in optima if optimum.kind != "open")
    return optima


def checks_of(script: Script) -> Iterator[tuple[str, list[Objective], bool]]:
    """The facts and objectives of each check, and whether it repeats the command before it."""
    stack: list[Command] = []
    for command, before in zip(script.commands, (None, *script.commands)):
        if command.name == "pop":
            while stack.pop().name != "push":
                pass
        elif command.name != "check-sat-assuming":
            stack.append(command)
        else:
            asserted = [c.terms[0] for c in stack if c.name == "assert"]
            facts = " ".join(map(str, [*asserted, *command.terms]))
            yield facts, objectives_of(stack), command == before


def script_claims(script: Script, output: str, counts: Counter) -> Iterator[Claim]:
    """Counts the kinds of replies. `unknown` is counted unless the front has no point to give."""
    replies = iter(read(output))
    beaten = ""  # a further point of the front is better than each before it, in some objective
    for facts, objectives, repeats in checks_of(script):
        verdict, listed, (_, reason), model = (next(replies) for _ in range(4))
        beaten = beaten if repeats else ""
        facts = f"{facts} {beaten}"
        has_front = script.priority == "pareto" and len(objectives) > 1
        if verdict == "unknown" and has_front and reason in NO_POINT:
            verdict = "no point"
            yield from pointless_claims(facts, Model(model), objectives)
        counts[verdict] += 1
        if verdict == "unsat":
            yield Claim(facts, False)
            beaten = ""
        elif verdict == "sat":
            optima = read_optima(objectives, listed, counts)
            judge = box_claims if script.priority == "box" else lex_claims
            yield from (pareto_claims if has_front else judge)(facts, Model(model), optima)
            beaten += improvement(optima) if has_front else ""
            counts["points"] += has_front
