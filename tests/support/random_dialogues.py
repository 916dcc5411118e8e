"""Seeded random dialogues of many checks, and small problems with their Pareto fronts."""
import itertools
import random
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

from random_reals import RealGenerator
from random_scripts import BOOL, INT, REAL, Generator, Script, Term, numeral

LETTERS = {INT: "x", BOOL: "p", REAL: "r"}


class Check(NamedTuple):
    """All that one check is about, so that it can be asked alone."""

    declarations: str  # of the open scopes
    facts: tuple[str, ...]
    members: dict[str, str]  # what a core may name: labels and assumptions, with their formulas
    wants_core: bool
    objectives: tuple[Term, ...]  # minimised, in this order

    def formulas(self, names: list[str] | None = None) -> str:
        chosen = self.members if names is None else names
        return " ".join([*self.facts, *(self.members[name] for name in chosen)])


class Dialogue(NamedTuple):
    declarations: str
    text: str  # each check is followed by its questions, and then by (echo "-")
    checks: list[Check]


class Scope(NamedTuple):
    symbols: list[str]
    facts: list[str]
    labelled: dict[str, str]


class SparseGenerator(Generator):
    """Many constants and short constraints between neighbours, so that a change stays local."""

    count = place = 0  # the constants of each sort, and the last that was used

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.sorts = [sort for sort in self.sorts if sort in LETTERS]
        self.pool, self.idioms = [], False
        self.large = self.large and self.chance(0.3)
        self.count = self.random.randint(8, 30)
        self.symbols = {f"{LETTERS[sort]}{i}": (sort,)
                        for sort in self.sorts for i in range(self.count)}
        for i in range(self.random.choice([0, 0, 1, 2])):
            self.symbols[f"f{i}"] = (self.number(), self.number())

    def variable(self, sort: str) -> Term:
        if self.count == 0:
            return super().variable(sort)
        jump = self.random.randrange(self.count) if self.chance(0.1) else self.random.randint(-1, 1)
        self.place = (self.place + jump) % self.count
        return Term(sort, f"{LETTERS[sort]}{self.place}")


class SparseRealGenerator(SparseGenerator, RealGenerator):
    pass


class Speaker:
    def __init__(self, terms: Generator) -> None:
        self.terms = terms
        self.random = self.terms.random
        self.base = dict(self.terms.symbols)
        self.scopes = [Scope([], [], {})]
        self.text: list[str] = []
        self.checks: list[Check] = []
        self.labels = self.random.choice([0, 0.2, 0.8])
        self.optimizes = self.random.choice([0, 0, 0.2])
        self.cores = self.random.choice([0, 0.1, 1])

    def say(self, text: str) -> None:
        self.text.append(text)

    def formula(self, depth: int) -> str:
        return str(self.terms.term(BOOL, depth))

    def declaration(self, name: str) -> str:
        sorts = self.terms.symbols[name]
        return f"(declare-fun {name} ({' '.join(sorts[:-1])}) {sorts[-1]})"

    def declare(self) -> None:
        """A name is used again after its pop, often with another sort."""
        name = f"t{sum(len(scope.symbols) for scope in self.scopes)}"
        self.terms.symbols[name] = tuple(self.terms.sort()
                                         for _ in range(self.random.choice([1, 1, 1, 2])))
        self.scopes[-1].symbols.append(name)
        self.say(self.declaration(name))

    def state(self, formula: str) -> None:
        if self.terms.chance(self.labels):
            label = f"a{len(self.text)}"
            self.scopes[-1].labelled[label] = formula
            self.say(f"(assert (! {formula} :named {label}))")
        else:
            self.scopes[-1].facts.append(formula)
            self.say(f"(assert {formula})")

    def assertion(self) -> None:
        """Those that stay for good are weak, or every later check would be unsat."""
        formula = self.formula(self.random.choice([1, 1, 2, 2, 3]))
        if len(self.scopes) == 1 and self.terms.chance(0.75):
            formula = f"(or {formula} {self.formula(1)})"
        self.state(formula)

    def bound(self) -> None:
        for command in itertools.islice(self.terms.ranges(), self.random.choice([1, 3, 100])):
            self.state(str(command.terms[0]))

    def push(self) -> None:
        count = self.random.choice([1, 1, 1, 2])
        self.scopes += [Scope([], [], {}) for _ in range(count)]
        self.say(f"(push {count})")

    def pop(self) -> None:
        count = min(self.random.choice([1, 1, 1, 2, 5]), len(self.scopes) - 1)
        for _ in range(count):
            for name in self.scopes.pop().symbols:
                del self.terms.symbols[name]
        self.say(f"(pop {count})")

    def objective(self) -> Term:
        """Mostly one that cannot fall without end."""
        term = self.terms.goal()
        far = Term(term.sort, "-", (term, numeral(77, term.sort)))
        steps = Term(INT, f"(+ (ite {self.formula(1)} 3 0) (ite {self.formula(1)} 0 2))")
        return self.random.choice([term, steps, *(Term(t.sort, "abs", (t,)) for t in (term, far))])

    def check(self) -> None:
        count = self.random.randint(1, 2) * self.terms.chance(self.optimizes)
        objectives = tuple(self.objective() for _ in range(count))
        leaves = [self.terms.leaf(BOOL) for _ in range(self.random.choice([0, 0, 0, 1, 2, 4]))]
        assumed = [f"(not {leaf})" if self.terms.chance(0.5) else str(leaf) for leaf in leaves]
        assumed += [self.formula(1)] if self.terms.chance(0.1) else []
        members = {name: text for scope in self.scopes for name, text in scope.labelled.items()}
        check = Check("".join(self.declaration(name) for s in self.scopes for name in s.symbols),
                      tuple(fact for scope in self.scopes for fact in scope.facts),
                      {**members, **{text: text for text in assumed}},
                      self.terms.chance(self.cores), objectives)
        self.checks.append(check)
        if objectives:
            self.say("(push)" + "".join(f"(minimize {term})" for term in objectives))
        self.say(f"(check-sat-assuming ({' '.join(assumed)}))")
        self.say(f"(get-model)(get-objectives)(eval (and true {check.formulas()}))")
        self.say("(get-unsat-core)" * check.wants_core + "(get-info :reason-unknown)")
        self.say("(pop)" * bool(objectives) + '(echo "-")')

    def speak(self, checks: int) -> Dialogue:
        if self.terms.chance(0.3):
            self.say("(set-option :produce-unsat-cores true)")
        self.bound()
        for _ in range(self.random.randint(0, len(self.base) // 3)):
            self.assertion()
        while len(self.checks) < checks:
            deep = len(self.scopes) > 1
            self.random.choices(
                [self.check, self.assertion, self.push, self.pop, self.declare, self.bound],
                [8, 9 if deep else 0.7, 3, 4 * deep, 1.5 * deep, 0.3])[0]()
        text = "\n".join(self.text)
        declarations = Script(self.base, ()).declarations(text)
        return Dialogue(declarations, declarations + text, self.checks)


def dialogue(seed: int, reals: bool) -> Dialogue:
    """One in 50 is long enough for what its scopes leave behind to be cleared out."""
    generators = (RealGenerator, SparseRealGenerator) if reals else (Generator, SparseGenerator)
    return Speaker(generators[seed % 2](seed)).speak(400 if seed % 100 in (48, 49) else 30)


Point = tuple[Fraction, ...]


class Function(NamedTuple):
    text: str
    at: Callable[[tuple[int, ...]], Fraction | int]


class Front(NamedTuple):
    text: str  # the script up to its first check
    points: set[Point]  # the objectives' values, in the script's own senses


class FrontMaker:
    """With reals, each variable is a real that takes only multiples of a fraction."""

    def __init__(self, seed: int, reals: bool) -> None:
        self.random = random.Random(seed)
        self.reals = reals
        self.divisor = self.random.choice([1, 2, 3, 10]) if reals else 1
        self.domains = [range(low := self.random.randint(-2, 1), low + self.random.randint(2, 5))
                        for _ in range(self.random.randint(2, 4))]

    def sum(self) -> Function:
        coefs = [self.random.randint(-3, 3) for _ in self.domains]
        text = " ".join(f"(* {numeral(coef * self.divisor)} x{i})" for i, coef in enumerate(coefs))
        return Function(f"(+ {text})", lambda x: sum(c * v for c, v in zip(coefs, x)))

    def condition(self) -> Function:
        left, limit = self.sum(), self.random.randint(-2, 6)
        if self.random.random() < 0.2:
            return Function(f"(distinct {left.text} {numeral(limit)})",
                            lambda x: left.at(x) != limit)
        if self.random.random() < 0.3:
            return Function(f"(< {left.text} {numeral(limit)})", lambda x: left.at(x) < limit)
        return Function(f"(<= {left.text} {numeral(limit)})", lambda x: left.at(x) <= limit)

    def objective(self, number: int) -> tuple[Function, int]:
        """Its commands and its value, and the sign with which that is minimised."""
        if self.random.random() < 0.25:
            wishes = [(self.condition(), self.random.choice(["1", "2", "4", "0.25", "1.5"]))
                      for _ in range(3)]
            text = "".join(f"(assert-soft {wish.text} :weight {weight} :id g{number})"
                           for wish, weight in wishes)
            prices = [(wish, Fraction(weight)) for wish, weight in wishes]
            return Function(text, lambda x: sum(w for wish, w in prices if not wish.at(x))), 1
        term, sign = self.sum(), self.random.choice([1, -1])
        if self.random.random() < 0.3:
            whole, below = term, self.random.choice([2, 3, 7])
            term = Function(f"(/ {whole.text} {below})", lambda x: Fraction(whole.at(x), below))
        command = "minimize" if sign > 0 else "maximize"
        if self.reals and self.random.random() < 0.5:  # a free real, which the term holds back
            return Function(f"(declare-const s{number} Real)({command} s{number})"
                            f"(assert ({'>=' if sign > 0 else '<='} s{number} {term.text}))",
                            term.at), sign
        return Function(f"({command} {term.text})", term.at), sign

    def declarations(self) -> Iterator[str]:
        for i, domain in enumerate(self.domains):
            scaled = f"(* {self.divisor} x{i})" if self.reals else f"x{i}"
            yield f"(declare-const x{i} {REAL if self.reals else INT})"
            if self.reals and self.random.random() < 0.5:
                yield f"(assert (or {' '.join(f'(= {scaled} {numeral(k)})' for k in domain)}))"
                continue
            yield f"(assert (<= {numeral(domain[0])} {scaled} {numeral(domain[-1])}))"
            yield f"(assert (is_int {scaled}))" * self.reals


def front(seed: int, reals: bool) -> Front:
    maker = FrontMaker(seed, reals)
    conditions = [maker.condition() for _ in range(maker.random.randint(0, 3))]
    objectives = [maker.objective(i) for i in range(maker.random.choice([2, 2, 2, 3, 3]))]
    costs = {tuple(sign * objective.at(x) for objective, sign in objectives)
             for x in itertools.product(*maker.domains) if all(c.at(x) for c in conditions)}
    best: list[Point] = []
    for cost in sorted(costs):
        if not any(all(a <= b for a, b in zip(other, cost)) for other in best):
            best.append(cost)
    lines = ["(set-option :opt.priority pareto)", *maker.declarations(),
             *(f"(assert {condition.text})" for condition in conditions),
             *(objective.text for objective, _ in objectives)]
    return Front("\n".join(lines),
                 {tuple(sign * value for value, (_, sign) in zip(cost, objectives))
                  for cost in best})
