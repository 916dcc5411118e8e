"""Seeded random scripts over the reals, alone or mixed with integers."""
import itertools
from collections.abc import Iterator

from random_scripts import (ARRAYS, BOOL, INT, REAL, REAL_ARRAYS, Command, E, Generator, Script,
                            Term, U, form, numeral)

WEAK, STRICT = ["<=", ">="], ["<", ">"]


class RealGenerator(Generator):
    """A script's style is any terms; only differences; rows; or a MIP, in which the LP leads."""

    def choose_sorts(self) -> list[str]:
        self.style = self.random.choice(["terms"] * 5 + ["differences", "rows"] * 2 + ["mip"])
        self.mixed = self.chance({"differences": 0.15, "mip": 1}.get(self.style, 0.5))
        self.relations = self.random.choice([WEAK, STRICT, WEAK + STRICT, WEAK + STRICT])
        self.whole = self.chance(0.3)  # its numbers are
        self.coerces = self.chance(0.3)  # it leaves out to_real and ".0", as Z3 allows
        self.serials = itertools.count()
        self.patterns = self.style in ("terms", "rows") and self.chance(0.3)
        self.optimizes = self.chance(0.9 if self.style == "mip" else 0.5)
        if self.style != "terms" and self.chance(0.3):
            self.bulk = 3
        if self.style in ("rows", "mip"):  # or no oracle could keep up
            self.bulk = min(self.bulk, 2)
        self.large &= self.chance(0.6)
        self.reals &= self.mixed
        sorts = [REAL, BOOL] + [INT] * self.mixed
        if self.style != "terms":
            self.idioms = self.reals = self.weighs = self.spells = self.ites = False
            self.function_count *= self.style != "mip" and self.chance(0.2)
            return sorts
        sorts += [U] * self.chance(0.15) + [E] * self.chance(0.1)
        if self.chance(0.3):
            array = self.random.choice([*REAL_ARRAYS, *["(Array Real Real)"] * 3])
            sorts += [*ARRAYS[array], array]
        return sorts

    def number(self) -> str:
        return INT if self.mixed and self.chance(0.25) else REAL

    def constant(self) -> Term:
        """It is not 0."""
        size = self.size()
        if self.whole or self.chance(0.4):
            term = Term(REAL, f"{size}.0", (), str(size) * self.coerces)
        elif self.chance(0.5):
            term = Term(REAL, f"{size - 1}.{self.random.choice(['5', '5', '25', '1', '075'])}")
        else:
            below = self.random.choice([2, 3, 3, 7, self.size()])
            term = Term(REAL, f"(/ {size}.0 {below}.0)", (), f"(/ {size} {below})" * self.coerces)
        bare = f"-{term.spelt()}" * (self.spells and term.head[0].isdigit())
        opposite = Term(REAL, f"(- {term})", (), bare or f"(- {term.spelt()})")
        return opposite if self.chance(0.35) else term

    def widened(self, term: Term, bare: bool = False) -> Term:
        return form(REAL, ("{0}" if bare else "(to_real {0})", "(to_real {0})"), term)

    def leaf(self, sort: str) -> Term:
        if sort == REAL and self.chance(0.25):
            return numeral(0, REAL) if self.chance(0.2) else self.constant()
        if sort == REAL and self.mixed and self.chance(0.2):
            return self.widened(self.variable(INT))
        return super().leaf(sort)

    def arithmetic(self, depth: int) -> Term:
        if self.chance(0.3):
            return Term(INT, "to_int", (self.term(REAL, depth - 1),))
        return super().arithmetic(depth)

    def computation(self, sort: str, depth: int) -> Term:
        if sort != REAL:
            return super().computation(sort, depth)
        if INT in self.sorts and self.chance(0.2):
            whole = self.widened(self.term(INT, depth - 1), self.coerces)
            return Term(REAL, "+", (self.variable(REAL), whole))
        if self.spells and self.chance(0.1):
            return self.power(self.constant(), self.term(REAL, depth - 1))
        if self.cases and self.chance(0.2):
            factor = Term(REAL, "ite", (self.term(BOOL, 1), self.constant(), self.constant()))
            return Term(REAL, "*", (factor, self.term(REAL, depth - 1)))
        head = self.random.choice(["+", "+", "+", "-", "-", "*", "*", "/"]
                                  + ["abs", "mean", "part"] * (self.ites and self.chance(0.3)))
        if head in ("*", "part"):
            return Term(REAL, head, (self.constant(), self.term(REAL, depth - 1)))
        if head == "/":
            divisor = numeral(0, REAL) if self.chance(self.zero_share) else self.constant()
            return Term(REAL, head, (self.term(REAL, depth - 1), divisor))
        count = {"abs": 1, "mean": 2, "-": self.random.randint(1, 3)}.get(head)
        return self.call(REAL, head, [REAL] * (count or self.random.randint(2, 3)), depth)

    def unknown(self) -> Term:
        calls = [name for name, sorts in self.symbols.items() if sorts == (REAL, REAL)]
        if calls and self.chance(0.3):
            return Term(REAL, self.random.choice(calls), (self.variable(REAL),))
        whole = self.mixed and self.chance(0.4)
        return self.widened(self.variable(INT)) if whole else self.variable(REAL)

    def row(self) -> Term:
        if self.style == "differences":
            return Term(REAL, "-", (self.unknown(), self.unknown()))
        products = (Term(REAL, "*", (self.constant(), self.unknown()))
                    for _ in range(self.random.randint(2, 4)))
        return Term(REAL, "+", tuple(products))

    def constraint(self) -> Term:
        relation = self.random.choice(self.relations * (8 // len(self.relations)) + ["="]
                                      + ["distinct"] * (self.relations != WEAK))
        if self.chance(0.2):
            sides = (self.unknown(), self.unknown() if self.chance(0.6) else self.constant())
        else:
            sides = (self.row(), numeral(0, REAL) if self.chance(0.15) else self.constant())
        return Term(BOOL, relation, sides)

    def comparison(self, count: int, depth: int) -> Term:
        if self.style != "terms":
            return self.constraint()
        if self.mixed and self.chance(0.1):
            return self.call(BOOL, "is_int", [REAL], depth)
        return super().comparison(count, depth)

    def bounded_share(self) -> float:
        return 1 if self.style == "mip" else super().bounded_share()

    def range_of(self, term: Term) -> Term:
        if term.sort == INT:
            return super().range_of(term)
        low = numeral(0, REAL) if self.chance(0.6) else numeral(-self.size(), REAL)
        high = numeral(self.size(), REAL) if self.whole or self.chance(0.5) else self.decimal()
        heads = ["<" if self.random.choice(self.relations) in STRICT else "<=" for _ in range(2)]
        return Term(BOOL, "and", (Term(BOOL, heads[0], (low, term)),
                                  Term(BOOL, heads[1], (term, high))))

    def goal(self) -> Term:
        if self.style == "terms":
            return super().goal()
        return self.unknown() if self.chance(0.4) else self.row()

    def value_table(self) -> Iterator[Term]:
        """A real's value in each case. Most tables are complete, and their values add up."""
        subject = self.variable(REAL)
        conditions = [self.variable(BOOL) for _ in range(self.random.randint(1, 3))]
        start, *weights = (self.constant() for _ in range(1 + len(conditions)))
        for case in itertools.product([False, True], repeat=len(conditions)):
            slip = [self.constant()] * self.chance(0.05)
            value = Term(REAL, "+", (numeral(0, REAL), start, *slip,
                                     *itertools.compress(weights, case)))
            others = (Term(BOOL, "not", (c,)) if holds else c for c, holds in zip(conditions, case))
            if self.chance(0.95):
                yield Term(BOOL, "or", (*others, Term(BOOL, "=", (subject, value))))

    def local_atom(self, own: list[Term]) -> Term:
        products = [Term(REAL, "*", (self.constant(), term))
                    for term in self.random.sample(own, self.random.randint(1, len(own)))]
        sides = (Term(REAL, "+", (*products, self.leaf(REAL))), self.leaf(REAL))
        return Term(BOOL, self.random.choice(self.relations * 3 + ["=", "=", "distinct"]), sides)

    def local_cases(self) -> Iterator[Term]:
        """A disjunction with reals that nothing else has, but for their bounds."""
        own = [Term(REAL, f"m{next(self.serials)}") for _ in range(self.random.randint(1, 3))]
        self.symbols.update({term.head: (REAL,) for term in own})
        for term in own:
            yield from [self.range_of(term)] * self.chance(0.3)
            sign = Term(BOOL, self.random.choice(self.relations), (term, numeral(0, REAL)))
            yield from [sign] * self.chance(0.6)

        def part() -> Term:
            if self.chance(0.1):
                return Term(BOOL, "or", (self.local_atom(own), self.local_atom(own)))
            return self.local_atom(own) if self.chance(0.85) else self.term(BOOL, 1)

        cases = [Term(BOOL, "and", tuple(part() for _ in range(self.random.randint(2, 5))))
                 for _ in range(self.random.randint(2, 3))]
        yield Term(BOOL, "or", tuple(cases))

    def shared_cases(self) -> Iterator[Term]:
        """A disjunction whose cases have conjuncts in common."""
        parts = [self.term(BOOL, 1) for _ in range(4)]
        cases = [Term(BOOL, "and", (parts[0], *self.random.sample(parts, 2))) for _ in range(3)]
        choice = Term(BOOL, "or", tuple(cases))
        yield Term(BOOL, "xor", (choice, self.leaf(BOOL))) if self.chance(0.3) else choice

    def facts(self, deepest: int) -> Iterator[Command]:
        for _ in range(self.random.randint(1, 2) * self.patterns):
            pattern = self.random.choice([self.value_table, self.shared_cases]
                                         + [self.local_cases] * 2)
            yield from (Command("assert", (fact,)) for fact in pattern())
        if self.style == "terms":
            yield from super().facts(deepest)
            return
        widths = [1] if self.style == "mip" else self.random.choice([[1], [1, 2], [2, 2, 3]])
        for _ in range(self.bulk * self.random.randint(1, (3 + self.bulk) * widths[-1])):
            parts = tuple(self.term(BOOL, 2) if self.chance(0.1) else self.constraint()
                          for _ in range(self.random.choice(widths)))
            yield Command("assert", (Term(BOOL, "or", parts) if parts[1:] else parts[0],))


def generate_reals(seed: int) -> Script:
    return RealGenerator(seed).script()
