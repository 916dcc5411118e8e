"""Seeded random SMT-LIB scripts, kept as trees so that a failing one can be shrunk."""
import random
from collections.abc import Iterator
from typing import NamedTuple

INT, BOOL, REAL, U, E = "Int", "Bool", "Real", "U", "E"
ELEMENTS = ("red", "green", "blue")
ARRAYS = {
    "(Array Int Int)": (INT, INT),
    "(Array U U)": (U, U),
    "(Array Int Bool)": (INT, BOOL),
    "(Array Bool Bool)": (BOOL, BOOL),
    "(Array Bool Int)": (BOOL, INT),
    "(Array Int (Array Int Int))": (INT, "(Array Int Int)"),
    "(Array E Bool)": (E, BOOL),
    "(Array E Int)": (E, INT),
    "(Array Int E)": (INT, E),
    "(Array E E)": (E, E),
}
ENUMERATION = "(declare-datatypes ((E 0)) (((red) (green) (blue))))\n"
MACROS = """\
(define-fun larger ((a Int) (b Int)) Int (ite (< a b) b a))
(define-fun times ((k Int) (a Int)) Int (* k (larger a (- k))))
"""


class Term(NamedTuple):
    sort: str
    head: str
    parts: tuple["Term", ...] = ()

    def __str__(self) -> str:
        return f"({self.head} {' '.join(map(str, self.parts))})" if self.parts else self.head


class Command(NamedTuple):
    name: str  # assert, assert-soft, minimize, maximize, push, pop or check-sat-assuming
    terms: tuple[Term, ...] = ()
    weight: int = 1
    group: str = ""


class Script(NamedTuple):
    symbols: dict[str, tuple[str, ...]]  # the sorts of the arguments, then of the result
    commands: tuple[Command, ...]
    box: bool

    def declarations(self) -> str:
        words = set(" ".join(str(term) for command in self.commands for term in command.terms)
                    .replace("(", " ").replace(")", " ").split())
        lines = [f"(declare-fun {name} ({' '.join(sorts[:-1])}) {sorts[-1]})\n"
                 for name, sorts in self.symbols.items() if name in words]
        macros = MACROS if words & {"larger", "times"} else ""
        enumerates = (E,) in self.symbols.values()
        return "(declare-sort U 0)\n" + ENUMERATION * enumerates + "".join(lines) + macros

    def __str__(self) -> str:
        lines = ["(set-option :opt.priority box)"] if self.box else []
        for name, terms, weight, group in self.commands:
            text = " ".join(map(str, terms))
            if name == "check-sat-assuming":
                lines.append(f"({name} ({text}))" if terms else "(check-sat)")
                lines.append("(get-objectives)(get-info :reason-unknown)")
            elif name == "assert-soft":
                lines.append(f"({name} {text} :weight {weight} :id {group})")
            else:
                lines.append(f"({name} {text or 1})")
        return self.declarations() + "\n".join(lines) + "\n"


def numeral(value: int) -> Term:
    return Term(INT, str(value) if value >= 0 else f"(- {-value})")


class Generator:
    """Each script draws its own mix of features, so that each is also met alone."""

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.large = self.chance(0.3)
        self.divides = self.chance(0.4)
        self.ites = self.chance(0.6)
        self.sorts = [INT, BOOL] + [U] * self.chance(0.25) + [E] * self.chance(0.15)
        self.constant_arrays = self.chance(0.5)
        self.weighs, self.reals, self.cases = (self.chance(0.15) for _ in range(3))
        if self.chance(0.35):
            array = self.random.choice([*ARRAYS, *["(Array Int Int)"] * 4])
            self.sorts = list(dict.fromkeys([*self.sorts, *ARRAYS[array], array]))
        self.symbols: dict[str, tuple[str, ...]] = {}
        for letter, sort in zip("xpuvwy", self.sorts):
            for i in range(self.random.randint(3, 6 if sort == INT else 4)):
                self.symbols[f"{letter}{i}"] = (sort,)
        for i in range(self.random.choice([0, 0, 1, 1, 2, 3])):
            self.symbols[f"f{i}"] = tuple(self.sort() for _ in range(self.random.choice([2, 2, 3])))
        self.idioms = self.chance(0.4)
        self.pool: list[Term] = []  # integer terms that recur
        if self.idioms:
            self.pool = [self.leaf(INT), self.table(self.term(INT, 1))]
            self.pool += [self.table(self.pool[-1]), self.counter(self.counter(self.term(INT, 1)))]
        if self.idioms and self.chance(0.3):
            self.pool += [self.long_sum()] * 3

    def table(self, selector: Term) -> Term:
        """A chain of cases on one term."""
        def entry() -> Term:
            return selector if self.chance(0.2) else numeral(self.random.randint(0, 4))

        chain = self.random.choice([selector, entry(), self.leaf(INT)])
        for _ in range(self.random.randint(1, 4)):
            case = Term(BOOL, "=", (selector, numeral(self.random.randint(0, 4))))
            chain = Term(INT, "ite", (case, entry(), chain))
        return chain

    def counter(self, start: Term) -> Term:
        steps = (Term(INT, "+", (start, self.leaf(INT))), start)
        return Term(INT, "ite", (self.term(BOOL, 1), *self.random.sample(steps, 2)))

    def long_sum(self) -> Term:
        """Over variables of its own, which `ranges` all but fixes."""
        self.symbols.update({f"z{i}": (INT,) for i in range(36)})
        terms = [Term(INT, "*", (numeral((-1) ** i * 2), Term(INT, f"z{i}"))) for i in range(36)]
        return Term(INT, "+", (*terms, self.term(INT, 1)))

    def assignments(self) -> Iterator[Command]:
        """Facts that give one term one of several values."""
        target, condition = self.term(INT, 1), self.term(BOOL, 1)
        a, b = (Term(BOOL, "=", (target, self.term(INT, 1))) for _ in range(2))
        facts = self.random.choice([
            [Term(BOOL, "or", (a, b))],
            [Term(BOOL, "ite", (condition, a, b))],
            [Term(BOOL, "=>", (condition, a)), Term(BOOL, "or", (condition, b))],
        ])
        return (Command("assert", (fact,)) for fact in facts)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def sort(self) -> str:
        return INT if self.chance(0.55) else self.random.choice(self.sorts)

    def size(self) -> int:
        if self.large and self.chance(0.25):
            bits = self.random.choice([self.random.randint(4, 70), 31, 50, 53, 63, 64, 70])
            near = 2 ** bits + self.random.randint(-2, 0)
            return near if self.chance(0.6) else self.random.randint(1, 2 ** bits)
        return self.random.randint(1, self.random.choice([2, 4, 12]))

    def signed(self) -> Term:
        return numeral(self.size() * self.random.choice([1, 1, -1]))

    def leaf(self, sort: str) -> Term:
        if sort == INT and self.chance(0.3):
            return numeral(0) if self.chance(0.2) else self.signed()
        if sort == BOOL and self.chance(0.05):
            return Term(BOOL, self.random.choice(["true", "false"]))
        if sort == E and self.chance(0.3):
            return Term(E, self.random.choice(ELEMENTS))
        if sort in ARRAYS and self.constant_arrays and self.chance(0.3):
            return Term(sort, f"(as const {sort})", (self.leaf(ARRAYS[sort][1]),))
        if sort == INT and self.pool and self.chance(0.3):
            return self.random.choice(self.pool)
        names = [name for name, sorts in self.symbols.items() if sorts == (sort,)]
        return Term(sort, self.random.choice([name for name in names if name[0] != "z"]))

    def call(self, sort: str, head: str, sorts: list[str], depth: int) -> Term:
        parts: list[Term] = []
        for wanted in sorts:  # with few repeats, which tend to make a script trivial
            part = self.term(wanted, depth - 1)
            if part in parts and self.chance(0.9):
                part = self.term(wanted, depth - 1)
            parts.append(part)
        return Term(sort, head, tuple(parts))

    def factor(self, size: int, depth: int, sums: bool) -> Term:
        """A term that comes down to numerals."""
        if size <= 0:
            return self.signed()
        parts = tuple(self.factor(size - self.random.randint(1, 2), depth, sums) for _ in range(2))
        if sums and self.chance(0.3):
            return Term(INT, "+", parts)
        return Term(INT, "ite", (self.term(BOOL, depth - 1), *parts))

    def decimal(self) -> Term:
        return Term(REAL, f"{self.size()}.{self.random.choice(['0', '5', '25', '1', '075'])}")

    def real(self, size: int, depth: int) -> Term:
        if size <= 0:
            whole = Term(REAL, "to_real", (self.term(INT, depth - 1),))
            return self.decimal() if self.chance(0.3) else whole
        head = self.random.choice(["+", "-", "*", "/", "ite"])
        other = self.decimal() if head in ("*", "/") else self.real(size - 1, depth)
        condition = [self.term(BOOL, depth - 1)] * (head == "ite")
        return Term(REAL, head, (*condition, self.real(size - 1, depth), other))

    def weighing(self, depth: int) -> Term:
        count = self.random.randint(1, 5)
        name = self.random.choice(["at-most", "at-least", "pble", "pbge", "pbeq"])
        weights = [self.random.randint(1, 5) for _ in range(count)] * name.startswith("pb")
        indices = [self.random.randint(0, sum(weights) or count), *weights]
        return self.call(BOOL, f"(_ {name} {' '.join(map(str, indices))})", [BOOL] * count, depth)

    def arithmetic(self, depth: int) -> Term:
        if self.reals and self.chance(0.15):
            return Term(INT, "to_int", (self.real(1, depth),))
        if self.cases and self.chance(0.3):
            head = self.random.choice(["*", "*", "*", "div", "mod", "rem"])
            return Term(INT, head, (self.term(INT, depth - 1), self.factor(2, depth, head == "*")))
        head = self.random.choice(["+", "+", "+", "-", "*", "*"]
                                  + ["div", "mod", "rem"] * self.divides
                                  + ["abs", "larger", "times"] * (self.ites and self.chance(0.3)))
        if head in ("*", "times"):
            return Term(INT, head, (self.signed(), self.term(INT, depth - 1)))
        if head in ("div", "mod", "rem"):
            return Term(INT, head, (self.term(INT, depth - 1), self.signed()))
        count = {"abs": 1, "larger": 2, "-": self.random.randint(1, 3)}.get(head)
        return self.call(INT, head, [INT] * (count or self.random.randint(2, 3)), depth)

    def formula(self, depth: int) -> Term:
        count = 3 if self.chance(0.15) else 2
        if self.weighs and self.chance(0.3):
            return self.weighing(depth)
        if self.reals and self.chance(0.3):
            head = self.random.choice(["<=", "<", ">=", ">", "=", "distinct", "is_int"])
            sizes = [self.random.randint(0, 2) for _ in range(1 if head == "is_int" else 2)]
            return Term(BOOL, head, tuple(self.real(size, depth) for size in sizes))
        if E in self.sorts and self.chance(0.1):
            return self.call(BOOL, f"(_ is {self.random.choice(ELEMENTS)})", [E], depth)
        if self.chance(0.4):
            head = self.random.choice(["and", "or", "or", "not", "=>", "xor"])
            return self.call(BOOL, head, [BOOL] * (1 if head == "not" else count), depth)
        if self.chance(0.5):
            head = self.random.choice(["<=", "<", ">=", ">"])
            return self.call(BOOL, head, [INT] * count, depth)
        head = self.random.choice(["=", "=", "distinct"])
        return self.call(BOOL, head, [self.sort()] * count, depth)

    def term(self, sort: str, depth: int) -> Term:
        if depth <= 0 or (sort != BOOL and self.chance(0.3)):
            return self.leaf(sort)
        calls = [(name, list(sorts[:-1])) for name, sorts in self.symbols.items()
                 if len(sorts) > 1 and sorts[-1] == sort]
        calls += [("select", [array, ARRAYS[array][0]]) for array in self.sorts
                  if array in ARRAYS and ARRAYS[array][1] == sort]
        if sort in ARRAYS:
            calls += [("store", [sort, *ARRAYS[sort]])] * 2
        if self.ites and self.chance(0.15):
            return self.call(sort, "ite", [BOOL, sort, sort], depth)
        if calls and self.chance({INT: 0.45, BOOL: 0.2}.get(sort, 1)):
            return self.call(sort, *self.random.choice(calls), depth)
        if sort == BOOL:
            return self.formula(depth)
        return self.arithmetic(depth) if sort == INT else self.leaf(sort)

    def ranges(self) -> Iterator[Command]:
        share = self.random.choice([0, 0, 0.5, 1])
        for name, sorts in self.symbols.items():
            if name[0] == "z":
                ends = (numeral(0), Term(INT, name), numeral(int(name in ("z0", "z35"))))
                yield Command("assert", (Term(BOOL, "<=", ends),))
            elif sorts == (INT,) and self.chance(share):
                low = self.random.choice([0, 0, -self.size()])
                ends = (numeral(low), Term(INT, name), numeral(low + self.size()))
                yield Command("assert", (Term(BOOL, "<=", ends),))

    def objective(self) -> Iterator[Command]:
        if self.chance(0.7):
            yield Command(self.random.choice(["minimize", "maximize"]), (self.term(INT, 2),))
            return
        for _ in range(self.random.randint(1, 4)):
            yield Command("assert-soft", (self.term(BOOL, 2),), self.size(),
                          self.random.choice("ggh"))

    def commands(self) -> Iterator[Command]:
        yield from self.ranges()
        depth, optimizes, deepest = 0, self.chance(0.35), self.random.randint(2, 4)
        for _ in range(self.random.choice([1, 1, 2, 3])):
            if self.chance(0.5):
                depth += 1
                yield Command("push")
            for _ in range(self.random.randint(1, 6)):
                yield Command("assert", (self.term(BOOL, self.random.randint(1, deepest)),))
            for _ in range(self.random.randint(0, 2) * self.idioms):
                yield from self.assignments()
            for _ in range(self.random.choice([1, 1, 2]) * optimizes):
                yield from self.objective()
            assumed = [self.leaf(BOOL) for _ in range(self.random.choice([0, 0, 0, 1, 2]))]
            yield Command("check-sat-assuming", tuple(
                Term(BOOL, "not", (leaf,)) if self.chance(0.5) else leaf for leaf in assumed))
            if depth and self.chance(0.7):
                depth -= 1
                yield Command("pop")


def generate(seed: int) -> Script:
    generator = Generator(seed)
    return Script(generator.symbols, tuple(generator.commands()), generator.chance(0.3))


def smaller_terms(term: Term) -> Iterator[Term]:
    yield from (part for part in term.parts if part.sort == term.sort)
    if term.parts and term.sort in (INT, BOOL):
        yield Term(term.sort, "1" if term.sort == INT else "true")
    for i, part in enumerate(term.parts):
        if len(term.parts) > 2 and term.head in "and or xor => = distinct + - <= >= < >".split():
            yield term._replace(parts=term.parts[:i] + term.parts[i + 1:])
        for smaller in smaller_terms(part):
            yield term._replace(parts=(*term.parts[:i], smaller, *term.parts[i + 1:]))


def smaller_scripts(script: Script) -> Iterator[Script]:
    """Scripts that lack one command, or a part of one term."""
    commands = script.commands
    for i, command in enumerate(commands):
        if command.name != "push" or all(later.name != "pop" for later in commands[i:]):
            yield script._replace(commands=commands[:i] + commands[i + 1:])
    for i, command in enumerate(commands):
        for term in smaller_terms(command.terms[0]) if len(command.terms) == 1 else ():
            shrunk = command._replace(terms=(term,))
            yield script._replace(commands=(*commands[:i], shrunk, *commands[i + 1:]))
