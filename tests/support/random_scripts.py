"""Seeded random SMT-LIB scripts, kept as trees so that a failing one can be shrunk."""
import random
from collections.abc import Iterator
from typing import NamedTuple

INT, BOOL, REAL, U, E = "Int", "Bool", "Real", "U", "E"
ELEMENTS = ("red", "green", "blue")
MATRIX = "(Array Int (Array Int Int))"
WHOLE_ARRAYS = {
    "(Array Int Int)": (INT, INT),
    "(Array U U)": (U, U),
    "(Array Int Bool)": (INT, BOOL),
    "(Array Bool Bool)": (BOOL, BOOL),
    "(Array Bool Int)": (BOOL, INT),
    MATRIX: (INT, "(Array Int Int)"),
    "(Array E Bool)": (E, BOOL),
    "(Array E Int)": (E, INT),
    "(Array Int E)": (INT, E),
    "(Array E E)": (E, E),
}
REAL_ARRAYS = {
    "(Array Real Real)": (REAL, REAL),
    "(Array Int Real)": (INT, REAL),
    "(Array Real Int)": (REAL, INT),
    "(Array Real Bool)": (REAL, BOOL),
    "(Array Bool Real)": (BOOL, REAL),
    "(Array E Real)": (E, REAL),
    "(Array Real U)": (REAL, U),
    "(Array Int (Array Real Real))": (INT, "(Array Real Real)"),
}
ARRAYS = WHOLE_ARRAYS | REAL_ARRAYS
ENUMERATION = "(declare-datatypes ((E 0)) (((red) (green) (blue))))\n"
MACROS = """\
(define-fun larger ((a Int) (b Int)) Int (ite (< a b) b a))
(define-fun times ((k Int) (a Int)) Int (* k (larger a (- k))))
"""
REAL_MACROS = """\
(define-fun mean ((a Real) (b Real)) Real (/ (+ a b) 2.0))
(define-fun part ((k Real) (a Real)) Real (* k (ite (< a k) k a)))
"""
# Each is a way to write a term, and what that means in the words that every solver knows.
MATCHES = [
    ("(match {0} ((red {1}) (green {2}) (blue {3})))",
     "(ite (= {0} red) {1} (ite (= {0} green) {2} {3}))"),
    ("(match {0} ((blue {1}) (other (ite (= other red) {2} {3}))))",
     "(ite (= {0} blue) {1} (ite (= {0} red) {2} {3}))"),
    ("(match {0} ((green {1}) (green {2}) (other {3})))", "(ite (= {0} green) {1} {3})"),
]
CHOICES = [
    ("(let ((c {0}) (a {1})) (let ((a {2}) (b a)) (ite c b a)))", "(ite {0} {1} {2})"),
    ("(! (ite {0} {1} {2}) :weight 3)", "(ite {0} {1} {2})"),
]


class Term(NamedTuple):
    sort: str
    head: str  # an operator; or a form, with {0} and so on for the parts
    parts: tuple["Term", ...] = ()
    spelling: str = ""  # the form that Coppice is given in place of that one

    def __str__(self) -> str:
        """As the oracles and the evaluation read it."""
        if self.spelling:
            return self.head.format(*self.parts)
        return f"({self.head} {' '.join(map(str, self.parts))})" if self.parts else self.head

    def spelt(self) -> str:
        if not self.parts:
            return self.spelling or self.head
        parts = [part.spelt() for part in self.parts]
        return self.spelling.format(*parts) if self.spelling else f"({self.head} {' '.join(parts)})"


class Command(NamedTuple):
    name: str  # assert, assert-soft, minimize, maximize, push, pop or check-sat-assuming
    terms: tuple[Term, ...] = ()
    weight: str = "1"
    group: str = ""


class Script(NamedTuple):
    symbols: dict[str, tuple[str, ...]]  # the sorts of the arguments, then of the result
    commands: tuple[Command, ...]
    priority: str = "lex"

    def declarations(self, text: str | None = None) -> str:
        """Those that the text needs, or else the commands."""
        text = text or " ".join(term.spelt() for command in self.commands for term in command.terms)
        words = set(text.replace("(", " ").replace(")", " ").split())
        lines = [f"(declare-fun {name} ({' '.join(sorts[:-1])}) {sorts[-1]})\n"
                 for name, sorts in self.symbols.items() if name in words]
        lines += [MACROS] * bool(words & {"larger", "times"})
        lines += [REAL_MACROS] * bool(words & {"mean", "part"})
        enumerates = (E,) in self.symbols.values()
        return "(declare-sort U 0)\n" + ENUMERATION * enumerates + "".join(lines)

    def __str__(self) -> str:
        lines = [f"(set-option :opt.priority {self.priority})"] * (self.priority != "lex")
        for name, terms, weight, group in self.commands:
            text = " ".join(term.spelt() for term in terms)
            if name == "check-sat-assuming":
                lines.append(f"({name} ({text}))" if terms else "(check-sat)")
                lines.append("(get-objectives)(get-info :reason-unknown)(get-model)")
            elif name == "assert-soft":
                lines.append(f"({name} {text} :weight {weight} :id {group})")
            else:
                lines.append(f"({name} {text or 1})")
        text = "\n".join(lines) + "\n"
        return self.declarations(text).replace(MATRIX, "(Array Int Int Int)") + text


def numeral(value: int, sort: str = INT) -> Term:
    digits = f"{abs(value)}.0" if sort == REAL else str(abs(value))
    return Term(sort, digits if value >= 0 else f"(- {digits})")


def form(sort: str, forms: tuple[str, str], *parts: Term) -> Term:
    return Term(sort, forms[1], parts, forms[0])


class Generator:
    """Each script draws its own mix of features, so that each is also met alone."""

    zero_share = 0.03  # of the divisors

    def __init__(self, seed: int) -> None:
        self.random = random.Random(seed)
        self.large = self.chance(0.3)
        self.divides = self.chance(0.4)
        self.ites = self.chance(0.6)
        self.constant_arrays = self.chance(0.5)
        self.weighs, self.reals, self.cases, self.spells = (self.chance(0.15) for _ in range(4))
        self.priority = self.random.choice(["lex"] * 5 + ["box"] * 3 + ["pareto"] * 2)
        self.optimizes, self.idioms = self.chance(0.4), self.chance(0.4)
        self.has_front = self.priority == "pareto" and self.chance(0.8)  # if it optimises
        self.bulk = 1 + 2 * self.chance(0.15)  # how many times the usual constants and wishes
        self.function_count = self.random.choice([0, 0, 1, 1, 2, 3])
        self.sorts = list(dict.fromkeys(self.choose_sorts()))
        self.symbols: dict[str, tuple[str, ...]] = {}
        letters = iter("uvwyst")
        for sort in self.sorts:
            letter = {INT: "x", BOOL: "p", REAL: "r"}.get(sort) or next(letters)
            for i in range(self.bulk * self.random.randint(3, 6 if sort in (INT, REAL) else 4)):
                self.symbols[f"{letter}{i}"] = (sort,)
        for i in range(self.function_count):
            self.symbols[f"f{i}"] = tuple(self.sort() for _ in range(self.random.choice([2, 2, 3])))
        self.pool: list[Term] = []  # terms of one numeric sort that recur
        if self.idioms:
            sort = self.number()
            self.pool = [self.leaf(sort), self.table(self.term(sort, 1))]
            self.pool += [self.table(self.pool[-1]), self.counter(self.counter(self.term(sort, 1)))]
            self.pool += [self.long_sum(sort)] * 3 if self.chance(0.3) else []

    def choose_sorts(self) -> list[str]:
        sorts = [INT, BOOL] + [U] * self.chance(0.25) + [E] * self.chance(0.2)
        if self.chance(0.35):
            array = self.random.choice([*WHOLE_ARRAYS, *["(Array Int Int)"] * 4, MATRIX])
            sorts += [*ARRAYS[array], array]
        return sorts

    def number(self) -> str:
        """The sort of a comparison or an objective."""
        return INT

    def table(self, selector: Term) -> Term:
        """A chain of cases on one term."""
        def key() -> Term:
            return numeral(self.random.randint(0, 4), selector.sort)

        def entry() -> Term:
            return selector if self.chance(0.2) else key()

        chain = self.random.choice([selector, entry(), self.leaf(selector.sort)])
        for _ in range(self.random.randint(1, 4)):
            chain = Term(selector.sort, "ite", (Term(BOOL, "=", (selector, key())), entry(), chain))
        return chain

    def counter(self, start: Term) -> Term:
        steps = (Term(start.sort, "+", (start, self.leaf(start.sort))), start)
        return Term(start.sort, "ite", (self.term(BOOL, 1), *self.random.sample(steps, 2)))

    def long_sum(self, sort: str) -> Term:
        """Over variables of its own, which `ranges` all but fixes."""
        self.symbols.update({f"z{i}": (sort,) for i in range(36)})
        terms = [Term(sort, "*", (numeral((-1) ** i * 2, sort), Term(sort, f"z{i}")))
                 for i in range(36)]
        return Term(sort, "+", (*terms, self.term(sort, 1)))

    def assignments(self) -> Iterator[Command]:
        """Facts that give one term one of several values."""
        target, condition = self.term(self.number(), 1), self.term(BOOL, 1)
        a, b = (Term(BOOL, "=", (target, self.term(target.sort, 1))) for _ in range(2))
        facts = self.random.choice([
            [Term(BOOL, "or", (a, b))],
            [Term(BOOL, "ite", (condition, a, b))],
            [Term(BOOL, "=>", (condition, a)), Term(BOOL, "or", (condition, b))],
        ])
        return (Command("assert", (fact,)) for fact in facts)

    def chance(self, probability: float) -> bool:
        return self.random.random() < probability

    def sort(self) -> str:
        return self.number() if self.chance(0.55) else self.random.choice(self.sorts)

    def size(self) -> int:
        if self.large and self.chance(0.25):
            bits = self.random.choice([self.random.randint(4, 70), 31, 50, 53, 63, 64, 70])
            near = 2 ** bits + self.random.randint(-2, 0)
            return near if self.chance(0.6) else self.random.randint(1, 2 ** bits)
        return self.random.randint(1, self.random.choice([2, 4, 12]))

    def signed(self) -> Term:
        value = self.size() * self.random.choice([1, 1, -1])
        return numeral(value)._replace(spelling=str(value)) if self.spells else numeral(value)

    def leaf(self, sort: str) -> Term:
        if sort == INT and self.chance(0.3):
            return numeral(0) if self.chance(0.2) else self.signed()
        if sort == BOOL and self.chance(0.05):
            return Term(BOOL, self.random.choice(["true", "false"]))
        if sort == E and self.chance(0.3):
            return Term(E, self.random.choice(ELEMENTS))
        if sort in ARRAYS and self.constant_arrays and self.chance(0.3):
            return Term(sort, f"(as const {sort})", (self.leaf(ARRAYS[sort][1]),))
        if self.pool and self.pool[0].sort == sort and self.chance(0.3):
            return self.random.choice(self.pool)
        return self.variable(sort)

    def variable(self, sort: str) -> Term:
        """Never one that belongs to a long sum, or to one disjunction."""
        name = self.random.choice([name for name, sorts in self.symbols.items()
                                   if sorts == (sort,) and name[0] not in "zm"])
        return Term(sort, name, (), f"(as {name} {sort})" * (self.spells and self.chance(0.1)))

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

    def power(self, base: Term, other: Term) -> Term:
        """The other term, times a power of a constant."""
        count = self.random.randint(1, 3)
        forms = (f"(* (^ {{0}} {count}) (^ {{1}} 1))", f"(*{' {0}' * count} {{1}})")
        return form(other.sort, forms, base, other)

    def extreme(self, sort: str, depth: int) -> Term:
        """The less or the greater of two terms; or else what only looks like that."""
        a, b = sides = self.call(sort, "", [sort, sort], depth).parts
        branches = self.random.choice([(a, b), (b, a), (a, self.counter(b))])
        relation = self.random.choice(["<=", "<", ">=", ">"])
        return Term(sort, "ite", (Term(BOOL, relation, sides), *branches))

    def rarity(self, depth: int) -> Term:
        """A formula in words that few use."""
        size = self.size()
        forms, sorts = self.random.choice([
            (("(implies {0} {1})", "(=> {0} {1})"), [BOOL, BOOL]),
            (("(iff {0} {1})", "(= {0} {1})"), [BOOL, BOOL]),
            *[((f"((_ divisible {size}) {{0}})", f"(= (mod {{0}} {size}) 0)"), [INT])]
            * (INT in self.sorts),
            *[(("(is-green {0})", "(= {0} green)"), [E])] * (E in self.sorts),
        ])
        return form(BOOL, forms, *(self.term(sort, depth - 1) for sort in sorts))

    def matrix_access(self, sort: str, depth: int) -> Term:
        parts = [self.term(wanted, depth - 1) for wanted in (MATRIX, INT, INT)]
        if sort == INT:
            return form(INT, ("(select {0} {1} {2})", "(select (select {0} {1}) {2})"), *parts)
        forms = ("(store {0} {1} {2} {3})", "(store {0} {1} (store (select {0} {1}) {2} {3}))")
        return form(MATRIX, forms, *parts, self.term(INT, depth - 1))

    def weighing(self, depth: int) -> Term:
        count = self.random.randint(1, 5)
        name = self.random.choice(["at-most", "at-least", "pble", "pbge", "pbeq"])
        weights = [self.random.randint(1, 5) for _ in range(count)] * name.startswith("pb")
        indices = [self.random.randint(0, sum(weights) or count), *weights]
        return self.call(BOOL, f"(_ {name} {' '.join(map(str, indices))})", [BOOL] * count, depth)

    def arithmetic(self, depth: int) -> Term:
        if self.reals and self.chance(0.15):
            return Term(INT, "to_int", (self.real(1, depth),))
        if self.spells and self.chance(0.2):
            return self.power(self.factor(self.cases, depth, False), self.term(INT, depth - 1))
        if self.cases and self.chance(0.3):
            head = self.random.choice(["*", "*", "*", "div", "mod", "rem"])
            return Term(INT, head, (self.term(INT, depth - 1), self.factor(2, depth, head == "*")))
        head = self.random.choice(["+", "+", "+", "-", "*", "*"]
                                  + ["div", "mod", "rem"] * self.divides
                                  + ["abs", "larger", "times"] * (self.ites and self.chance(0.3)))
        if head in ("*", "times"):
            return Term(INT, head, (self.signed(), self.term(INT, depth - 1)))
        if head in ("div", "mod", "rem"):
            by_zero = head != "rem" and self.chance(self.zero_share)
            divisor = numeral(0) if by_zero else self.signed()
            return Term(INT, head, (self.term(INT, depth - 1), divisor))
        count = {"abs": 1, "larger": 2, "-": self.random.randint(1, 3)}.get(head)
        return self.call(INT, head, [INT] * (count or self.random.randint(2, 3)), depth)

    def formula(self, depth: int) -> Term:
        count = 3 if self.chance(0.15) else 2
        if self.weighs and self.chance(0.3):
            return self.weighing(depth)
        if self.spells and self.chance(0.15):
            return self.rarity(depth)
        if self.reals and self.chance(0.3):
            head = self.random.choice(["<=", "<", ">=", ">", "=", "distinct", "is_int"])
            sizes = [self.random.randint(0, 2) for _ in range(1 if head == "is_int" else 2)]
            return Term(BOOL, head, tuple(self.real(size, depth) for size in sizes))
        if E in self.sorts and self.chance(0.1):
            return self.call(BOOL, f"(_ is {self.random.choice(ELEMENTS)})", [E], depth)
        if self.chance(0.4):
            head = self.random.choice(["and", "or", "or", "not", "=>", "xor"])
            return self.call(BOOL, head, [BOOL] * (1 if head == "not" else count), depth)
        return self.comparison(count, depth)

    def comparison(self, count: int, depth: int) -> Term:
        if self.chance(0.5):
            head = self.random.choice(["<=", "<", ">=", ">"])
            return self.call(BOOL, head, [self.number()] * count, depth)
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
        if sort in (INT, MATRIX) and MATRIX in self.sorts and self.chance(0.2):
            return self.matrix_access(sort, depth)
        if E in self.sorts and self.chance(0.05):
            parts = (self.term(wanted, depth - 1) for wanted in (E, sort, sort, sort))
            return form(sort, self.random.choice(MATCHES), *parts)
        if self.spells and self.ites and self.chance(0.05):
            parts = (self.term(wanted, depth - 1) for wanted in (BOOL, sort, sort))
            return form(sort, self.random.choice(CHOICES), *parts)
        if self.ites and sort in (INT, REAL) and self.chance(0.05):
            return self.extreme(sort, depth)
        if self.ites and self.chance(0.15):
            return self.call(sort, "ite", [BOOL, sort, sort], depth)
        if calls and self.chance({INT: 0.45, REAL: 0.45, BOOL: 0.2}.get(sort, 1)):
            return self.call(sort, *self.random.choice(calls), depth)
        if sort == BOOL:
            return self.formula(depth)
        return self.computation(sort, depth)

    def computation(self, sort: str, depth: int) -> Term:
        return self.arithmetic(depth) if sort == INT else self.leaf(sort)

    def range_of(self, term: Term) -> Term:
        low = self.random.choice([0, 0, -self.size()])
        ends = (numeral(low, term.sort), term, numeral(low + self.size(), term.sort))
        return Term(BOOL, "<=", ends)

    def bounded_share(self) -> float:
        return self.random.choice([0, 0, 0.5, 1] + [1] * (self.optimizes + 6 * self.has_front))

    def ranges(self) -> Iterator[Command]:
        share = self.bounded_share()
        for name, (sort, *more) in self.symbols.items():
            if name[0] == "z":
                ends = (numeral(0, sort), Term(sort, name), numeral(name in ("z0", "z35"), sort))
                yield Command("assert", (Term(BOOL, "<=", ends),))
            elif sort in (INT, REAL) and not more and self.chance(share):
                yield Command("assert", (self.range_of(Term(sort, name)),))

    def goal(self) -> Term:
        return self.real(2, 2) if self.reals and self.chance(0.7) else self.term(self.number(), 2)

    def objective(self) -> Iterator[Command]:
        if self.chance(0.7):
            goal = self.goal()
            if self.chance(0.8 if self.has_front else 0.1):
                yield Command("assert", (self.range_of(goal),))
            yield Command(self.random.choice(["minimize", "maximize"]), (goal,))
            return
        fractions = self.chance(0.3)
        for _ in range(self.bulk ** (2 - self.has_front) * self.random.randint(1, 4)):
            weight = str(self.decimal() if fractions else self.size())
            yield Command("assert-soft", (self.term(BOOL, 2),), weight, self.random.choice("ggh"))

    def facts(self, deepest: int) -> Iterator[Command]:
        for _ in range(self.bulk * self.random.randint(1, 3 if self.optimizes else 6)):
            yield Command("assert", (self.term(BOOL, self.random.randint(1, deepest)),))
        for _ in range(self.random.randint(0, 2) * self.idioms):
            yield from self.assignments()

    def commands(self) -> Iterator[Command]:
        yield from self.ranges()
        depth, deepest = 0, self.random.randint(2, 4)
        for _ in range(self.random.choice([1, 1, 2, 3])):
            if self.chance(0.5):
                depth += 1
                yield Command("push")
            yield from self.facts(deepest)
            for _ in range((self.random.choice([1, 1, 2]) + self.has_front) * self.optimizes):
                yield from self.objective()
            leaves = [self.leaf(BOOL) for _ in range(self.random.choice([0, 0, 0, 1, 2]))]
            assumed = [Term(BOOL, "not", (leaf,)) if self.chance(0.5) else leaf for leaf in leaves]
            repeats = self.optimizes and self.priority == "pareto"
            for _ in range(self.random.randint(1, 4) if repeats else 1):
                yield Command("check-sat-assuming", tuple(assumed))
            if depth and self.chance(0.7):
                depth -= 1
                yield Command("pop")

    def script(self) -> Script:
        return Script(self.symbols, tuple(self.commands()), self.priority)


def generate(seed: int) -> Script:
    return Generator(seed).script()


class DefiniteGenerator(Generator):
    zero_share = 0


def generate_definite(seed: int) -> Script:
    """A printed model settles all its terms, as it would not settle a division by 0."""
    return DefiniteGenerator(seed).script()


def smaller_terms(term: Term) -> Iterator[Term]:
    yield from (part for part in term.parts if part.sort == term.sort)
    if term.parts and term.sort in (INT, REAL, BOOL):
        yield Term(BOOL, "true") if term.sort == BOOL else numeral(1, term.sort)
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
