"""Reads SMT-LIB's replies, and evaluates terms in a printed model, in rationals."""
import functools
import math
import operator
import re
from fractions import Fraction
from typing import NamedTuple

from random_scripts import ELEMENTS, MACROS, REAL_MACROS

TOKEN = re.compile(r'[()]|"[^"]*"|[^\s()]+')
DOMAINS = {"Bool": (False, True), "E": ELEMENTS}
TYPES = {"Int": int, "Real": Fraction, "Bool": bool}


@functools.lru_cache(maxsize=1 << 12)
def atom(token):
    if token[0].isdigit():
        return Fraction(token) if "." in token else int(token)
    return token


def read(text):
    """The items of a text: lists, numbers and words."""
    items, outer = [], []
    for token in TOKEN.findall(text):
        if token == "(":
            outer.append(items)
            items = []
        elif token == ")":
            outer[-1].append(items)
            items = outer.pop()
        else:
            items.append(atom(token))
    return items


@functools.lru_cache(maxsize=1 << 10)
def read_term(text):
    return read(text)[0]


class Array(NamedTuple):
    """Equal arrays are equal tuples."""

    domain: tuple  # the indices, or () if they are endless
    default: object  # the element at the first of those
    cells: frozenset = frozenset()

    def select(self, index):
        return dict(self.cells).get(index, self.default)

    def store(self, index, element):
        cells = {i: self.select(i) for i in self.domain} if self.domain else dict(self.cells)
        cells[index] = element
        default = cells[self.domain[0]] if self.domain else self.default
        return Array(self.domain, default, frozenset(c for c in cells.items() if c[1] != default))


def chained(relation):
    return lambda *values: all(map(relation, values, values[1:]))


OPERATORS = {
    "not": operator.not_,
    "and": lambda *values: all(values),
    "or": lambda *values: any(values),
    "xor": lambda *values: sum(values) % 2 == 1,
    "=>": lambda *values: not all(values[:-1]) or values[-1],
    "=": chained(operator.eq),
    "<=": chained(operator.le),
    "<": chained(operator.lt),
    ">=": chained(operator.ge),
    ">": chained(operator.gt),
    "distinct": lambda *values: len(set(values)) == len(values),
    "+": lambda first, *rest: sum(rest, first),
    "-": lambda first, *rest: first - sum(rest) if rest else -first,
    "*": lambda first, *rest: math.prod(rest, start=first),
    "/": Fraction,
    "abs": abs,
    "div": lambda a, b: (a - a % abs(b)) // b,
    "mod": lambda a, b: a % abs(b),
    "rem": lambda a, b: a % abs(b) * (1 if b > 0 else -1),
    "to_real": Fraction,
    "to_int": math.floor,
    "is_int": lambda value: value.denominator == 1,
    "select": Array.select,
    "store": Array.store,
}
COUNTS = {"at-most": operator.le, "at-least": operator.ge,
          "pble": operator.le, "pbge": operator.ge, "pbeq": operator.eq}
WORDS = {"true": True, "false": False, **{name: name for name in ELEMENTS}}
DEFINITIONS = {name: (parameters, body)
               for _, name, parameters, _, body in read(MACROS + REAL_MACROS)}


def apply_indexed(head, values):
    if head[0] == "as":
        return Array(DOMAINS.get(str(head[2][1]), ()), values[0])
    if head[1] == "is":
        return values[0] == head[2]
    weights = head[3:] or [1] * len(values)
    return COUNTS[head[1]](sum(map(operator.mul, weights, values)), head[2])


class Model:
    """A division by 0 raises ZeroDivisionError, since no model prints its value."""

    def __init__(self, commands=(), **constants):
        self.constants = {**WORDS, **constants}
        self.functions = dict(DEFINITIONS)
        self.is_well_sorted = True
        for command, name, parameters, sort, *body in commands:
            if command == "declare-fun":
                self.constants[name] = name
            elif parameters:
                self.functions[name] = (parameters, body[0])
            else:
                value = self.constants[name] = self.evaluate(body[0], {})
                self.is_well_sorted &= type(value) is TYPES.get(str(sort), type(value))

    def evaluate(self, term, scope):
        while type(term) is list and term[0] == "ite":
            term = term[2 if self.evaluate(term[1], scope) else 3]
        if type(term) is str:
            return scope[term] if term in scope else self.constants[term]
        if type(term) is not list:
            return term
        head, values = term[0], [self.evaluate(part, scope) for part in term[1:]]
        if type(head) is list:
            return apply_indexed(head, values)
        if head in OPERATORS:
            return OPERATORS[head](*values)
        parameters, body = self.functions[head]
        return self.evaluate(body, {name: value for (name, _), value in zip(parameters, values)})

    def value(self, text):
        return self.evaluate(read_term(text), {})


class Optimum(NamedTuple):
    kind: str  # reached, approached, unbounded, open, or senseless: beyond the best that can be
    value: Fraction = Fraction(0)  # as minimised


PLAIN, NUDGED, ENDLESS = (Model(epsilon=e, oo=o) for e, o in ((0, 0), (1, 0), (0, 1)))


def read_optimum(term, sign):
    """`sign` is -1 for a maximum."""
    if type(term) is list and term[0] == "interval":
        return Optimum("open")
    value, nudged, endless = (sign * model.evaluate(term, {}) for model in (PLAIN, NUDGED, ENDLESS))
    if nudged < value or endless > value:
        return Optimum("senseless")
    kind = "unbounded" if endless < value else "approached" if nudged > value else "reached"
    return Optimum(kind, Fraction(value))
