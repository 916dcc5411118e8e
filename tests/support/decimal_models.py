"""Small mixed-integer models with awkward decimals, and their optima by enumeration in rationals.

Numbers are kept as text. A row is (terms, lower, upper, condition), and a missing side is None.
"""
import itertools
import math
from dataclasses import dataclass, field
from fractions import Fraction


@dataclass
class Model:
    bounds: dict = field(default_factory=dict)
    integers: list = field(default_factory=list)
    semis: list = field(default_factory=list)
    rows: list = field(default_factory=list)
    exclusive: list = field(default_factory=list)  # the members of an SOS1 set
    costs: dict = field(default_factory=dict)
    offset: str = "0"
    maximize: bool = False

    def text(self):
        def total(terms):
            return " ".join(f"+ {coef} {name}" for name, coef in terms.items())

        costs = {**dict.fromkeys(self.bounds, "0"), **self.costs}
        lines = ["Maximize" if self.maximize else "Minimize"]
        lines += [f" cost: {total(costs)} + {self.offset}", "Subject To"]
        for number, (terms, lower, upper, condition) in enumerate(self.rows):
            guard = f"{condition[0]} = {condition[1]} -> " if condition else ""
            if lower == upper:
                lines.append(f" r{number}: {guard}{total(terms)} = {lower}")
            else:
                lines.append(f" r{number}: {guard}{lower or '-inf'} <= {total(terms)}"
                             f" <= {upper or 'inf'}")
        lines.append("Bounds")
        for name, (lower, upper) in self.bounds.items():
            lines.append(f" {lower or '-inf'} <= {name} <= {upper or 'inf'}")
        lines += ["General", *(f" {name}" for name in self.integers)]
        lines += ["Semi-continuous", *(f" {name}" for name in self.semis)]
        if self.exclusive:
            members = " ".join(f"{name}:0.{i + 1}" for i, name in enumerate(self.exclusive))
            lines += ["SOS", f" s: S1:: {members}"]
        return "\n".join([*lines, "End", ""])

    def objective(self, values):
        return Fraction(self.offset) + activity(self.costs, values)

    def accepts(self, values):
        def within(value, lower, upper):
            return (not lower or Fraction(lower) <= value) and (
                not upper or value <= Fraction(upper)
            )

        return (
            all(values[name].denominator == 1 for name in self.integers)
            and sum(values[name] != 0 for name in self.exclusive) <= 1
            and all(
                within(values[name], *bounds) or (name in self.semis and values[name] == 0)
                for name, bounds in self.bounds.items()
            )
            and all(
                within(activity(terms, values), lower, upper)
                for terms, lower, upper, condition in self.rows
                if not condition or values[condition[0]] == condition[1]
            )
        )


def activity(terms, values):
    return sum(Fraction(coef) * values[name] for name, coef in terms.items())


def decimal_text(value):
    """Of a fraction whose denominator divides a power of ten."""
    places = next(k for k in itertools.count() if 10**k % value.denominator == 0)
    return f"{int(value * 10**places)}e-{places}"


def number(rng, long, least=-5, most=5):
    value = Fraction(rng.randint(least * 10, most * 10), 10)
    kind = rng.random()
    if kind < 0.3:
        value = Fraction(round(value))
    elif kind < 0.5:
        value += Fraction(rng.randint(-9, 9), 10 ** rng.randint(6, 25 if long else 9))
    elif kind < 0.6 and long:
        return repr(rng.uniform(least, most))
    return decimal_text(value)


def random_row(rng, model, point, long):
    names = rng.sample(list(point), rng.randint(1, len(point)))
    terms = {name: number(rng, long) for name in names}

    def side(sign):  # often at the point itself, or a hair away
        gap = rng.choice([0, 0, Fraction(rng.choice([-1, 1]), 10**9), rng.randint(1, 6), 2])
        return decimal_text(activity(terms, point) + sign * gap)

    kind = rng.random()
    lower, upper = side(-1) if kind < 0.6 else None, side(1) if kind > 0.4 else None
    condition = ("b", rng.randint(0, 1)) if rng.random() < 0.15 else None
    return terms, lower, lower if kind < 0.15 else upper, condition


def random_model(rng):
    long = rng.random() < 0.4
    model = Model({"b": ("0", "1")}, ["b"], maximize=rng.random() < 0.5)
    point = {"b": Fraction(rng.randint(0, 1))}
    for i in range(rng.randint(0, 3)):
        model.integers.append(f"n{i}")
        model.bounds[f"n{i}"] = number(rng, long, -2, 0), number(rng, long, 1, 3)
        point[f"n{i}"] = Fraction(rng.randint(0, 1))
    for i in range(rng.randint(0, 3)):
        lower, upper = number(rng, long, -3, 1), number(rng, long, 2, 6)
        if rng.random() < 0.15:
            model.semis.append(f"x{i}")
            lower = number(rng, long, 1, 1)
        elif rng.random() < 0.1:
            upper = lower
        point[f"x{i}"] = Fraction(rng.choice([lower, upper, "1.5"]) if lower != upper else lower)
        keeps_lower = rng.random() < 0.8 or f"x{i}" in model.semis
        model.bounds[f"x{i}"] = lower if keeps_lower else None, rng.choice([upper, upper, None])
    model.rows = [random_row(rng, model, point, long) for _ in range(rng.randint(1, 5))]
    if len(point) > 2 and rng.random() < 0.15:
        model.exclusive = rng.sample(list(point), 2)
    model.costs = {name: number(rng, long) for name in point if rng.random() < 0.85}
    model.offset = number(rng, long)
    return model


def eliminate(rows, name):
    """Fourier and Motzkin's step, on rows (terms, side) that read terms <= side."""
    kept = [row for row in rows if not row[0].get(name)]
    above = [row for row in rows if row[0].get(name, 0) > 0]
    below = [row for row in rows if row[0].get(name, 0) < 0]
    for (a, a_side), (b, b_side) in itertools.product(above, below):
        terms = {key: a.get(key, 0) / a[name] - b.get(key, 0) / b[name] for key in {*a, *b}}
        kept.append((terms, a_side / a[name] - b_side / b[name]))
    tightest = {}
    for terms, side in kept:
        size = max(map(abs, terms.values()), default=0) or 1
        key = frozenset((var, coef / size) for var, coef in terms.items() if coef)
        tightest[key] = min(side / size, tightest.get(key, side / size))
    return [(dict(key), side) for key, side in tightest.items()]


def least_objective(model, fixed, ranges, sign):
    """Over the reals in `ranges`: inf if there is no solution, and -inf if no least."""
    rows = []

    def add(terms, lower, upper):
        constant = activity({name: terms[name] for name in terms if name in fixed}, fixed)
        for way, side in (-1, lower), (1, upper):
            free = {name: way * Fraction(coef) for name, coef in terms.items() if name not in fixed}
            if side is not None:
                rows.append((free, way * (Fraction(side) - constant)))

    for terms, lower, upper, condition in model.rows:
        if not condition or fixed[condition[0]] == condition[1]:
            add(terms, lower, upper)
    for name, (lower, upper) in ranges.items():
        add({name: 1}, lower, upper)
    costs = {name: sign * Fraction(cost) for name, cost in model.costs.items()}
    add({**costs, "cost": -1}, None, -sign * Fraction(model.offset))
    for name in ranges:
        rows = eliminate(rows, name)
    if any(side < 0 for terms, side in rows if not terms.get("cost")):
        return math.inf
    return max((side / terms["cost"] for terms, side in rows if terms.get("cost")),
               default=-math.inf)


def optimum(model):
    """The status, and the optimum if there is one."""
    sign, best = -1 if model.maximize else 1, math.inf
    reals = [name for name in model.bounds if name not in model.integers]
    domains = [
        range(math.ceil(Fraction(lower)), math.floor(Fraction(upper)) + 1)
        for lower, upper in map(model.bounds.get, model.integers)
    ]
    pieces = [[model.bounds[name], *[("0", "0")] * (name in model.semis)] for name in reals]
    for zero in model.exclusive or [None]:
        restricted = Model(**{**vars(model), "rows": list(model.rows)})
        restricted.rows += [({zero: "1"}, "0", "0", None)] if zero else []
        for values, ranges in itertools.product(itertools.product(*domains),
                                                itertools.product(*pieces)):
            fixed, ranges = dict(zip(model.integers, values)), dict(zip(reals, ranges))
            best = min(best, least_objective(restricted, fixed, ranges, sign))
    if abs(best) == math.inf:
        return "infeasible" if best > 0 else "unbounded", None
    return "optimal", sign * best


def lot_sizing(rng, items=3, periods=5, long=False):
    """Too large to enumerate, and made for cuts: set-ups, stock with losses, shared capacity."""

    def amount(least, most):
        if long:  # as a program prints its doubles
            return repr(rng.uniform(least, most))
        return decimal_text(Fraction(rng.randint(least * 1000, most * 1000), 1000))

    model, keeps = Model(), rng.choice(["1", "1", "0.97"])
    for item, period in itertools.product(range(items), range(periods)):
        make, stock, setup = (f"{letter}{item}_{period}" for letter in "xsy")
        model.bounds.update({make: ("0", None), stock: ("0", None), setup: ("0", "1")})
        model.integers.append(setup)
        model.costs.update({make: amount(0, 2), stock: amount(0, 2), setup: amount(10, 60)})
        earlier = {f"s{item}_{period - 1}": keeps} if period else {}
        demand = amount(1, 12)
        model.rows.append(({make: "1", stock: "-1", **earlier}, demand, demand, None))
        model.rows.append(({make: "0.7", setup: "-" + amount(12, 30)}, None, "0", None))
    for period in range(periods):
        terms = {f"{kind}{item}_{period}": amount(1, 2) for item in range(items) for kind in "xy"}
        model.rows.append((terms, None, amount(26 * items, 30 * items), None))
    return model
