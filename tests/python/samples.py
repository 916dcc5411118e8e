"""Models and theories for the tests. Ranks import the theories from here."""
import itertools
import random

import package  # noqa: F401

import coppice


def workshop():
    """As docs/examples/workshop.lp, whose optimum is 824."""
    model = coppice.Model()
    tables, chairs = model.integer("tables"), model.integer("chairs")
    shelves, jig = model.integer("shelves", upper=8), model.binary("jig")
    model.add(9 * tables + 3 * chairs + 5 * shelves <= 100, "wood")
    model.add(5 * tables + 4 * chairs + 3 * shelves <= 80, "hours")
    model.add(chairs >= 2 * tables, "sets")
    model.add(shelves <= 0, "setup", unless=jig)
    model.maximize(70 * tables + 28 * chairs + 45 * shelves - 40 * jig)
    return model


def depots():
    """A function and a continuous variable. The optimum is 9.5, at the depots 2 and 1."""
    model = coppice.Model()
    fee = model.function("fee", lower=0, upper=100)
    first, second = model.integers(2, "depot", 1, 3)
    tip = model.variable("a tip, in $")
    model.add(fee(first) >= 5)
    model.add(fee(second) <= 3)
    model.add(10 * tip >= fee(first), "tenth")
    model.minimize(first + 2 * second + fee(first) + fee(second) + tip)
    return model, fee


def market_split(rows=7):
    """With 7 rows it has solutions at once, and no proof of the optimum for hours."""
    draw, model = random.Random(1), coppice.Model()
    choices, misses = model.binaries(10 * (rows - 1)), model.variables((rows, 2))
    for over, under in misses:
        weights = [draw.randrange(100) for _ in choices]
        model.add(weights @ choices + under - over == sum(weights) // 2)
    model.minimize(misses.sum())
    return model


class Distinct(coppice.Theory):
    """(different x y ...): a judge and nothing else."""

    predicates = {"different": None}

    def judge(self, engine):
        for atom in engine.atoms:
            for a, b in itertools.combinations(atom.arguments, 2):
                if engine.value(a) == engine.value(b):
                    equal = engine.equal(a.variable, b.offset - a.offset, minus=b.variable)
                    engine.learn_clause([engine.negation(equal)])
                    return False
        return True


def queens(size, theory=None):
    model = coppice.Model()
    model.add_theory(theory or Distinct())
    rows = model.integers(size, "row", 0, size - 1)
    for slope in -1, 0, 1:
        model.add_atom("different", *(row + slope * i for i, row in enumerate(rows)))
    model.minimize(sum(i * row for i, row in enumerate(rows)))
    return model, rows


def queens_optimum(size):
    return min(sum(i * row for i, row in enumerate(rows))
               for rows in itertools.permutations(range(size))
               if all(len({row + slope * i for i, row in enumerate(rows)}) == size
                      for slope in (-1, 1)))


class Faulty(Distinct):
    def judge(self, engine):
        raise ZeroDivisionError("the theory's own")
