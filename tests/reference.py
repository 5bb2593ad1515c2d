"""Plain versions of the paper's definitions, sharing no code with the package, and test games."""

import itertools
from collections import Counter
from decimal import Decimal
from functools import cached_property, partial

import numpy as np
from scipy.optimize import linprog, milp

from stackbudget.game.groups import Group
from stackbudget.game.model import Game
from stackbudget.plans.posing import pose
from stackbudget.plans.terms import build_terms


def subsets(n, k, allowed=lambda s: True):
    sizes = range(min(n, k) + 1)
    return [s for size in sizes for s in itertools.combinations(range(n), size) if allowed(s)]


def purchases(units, k, allowed):
    """Every count of each medium up to its units, as a tuple that has it so many times."""
    every = (
        tuple(np.repeat(range(len(units)), counts).tolist())
        for counts in itertools.product(*(range(most + 1) for most in units))
    )
    return sorted((s for s in every if len(s) <= k and allowed(s)), key=lambda s: (len(s), s))


def reached(p, media):
    return 1 - np.prod(1 - p[list(media)], axis=0)


def first_best(items, values):
    return next(item for item, x in zip(items, values, strict=True) if x >= max(values) - 1e-12)


def beaten(g, y):
    """Whether one set gives him clearly more than y against all of hers. No LP is then needed."""
    return (g > g[y] + 1e-6).all(axis=1).any()


def problem_of(game, leader_budget, follower_budget, groups=(), **terms):
    terms = build_terms(game, leader_budget, follower_budget, groups=groups, **terms)
    return pose(game, terms, merge=False, trim=False)


class Plain:
    def __init__(self, game, leader_budget, follower_budget, groups=(), **terms):
        """`terms` are those of `solve`: costs as pairs, values, units, require and exclude.

        With units, a set holds a medium's position once for each unit.
        """
        self.game, self.groups, self.k = game, groups, leader_budget
        self.p, self.p_f = game.activation.toarray(), game.recapture.toarray()
        self.n, self.terms = len(self.p), terms
        costs = terms.get("costs", dict.fromkeys(game.media, (1, 1)))
        self.costs = [[Decimal(str(c)) for c in costs[u]] for u in game.media]
        self.w = np.array([terms.get("values", {}).get(v, 1.0) for v in game.customers])
        self.units = [terms.get("units", {}).get(u, 1) for u in game.media]
        self.replies = self.sets(follower_budget, lambda y: self.fits(y, 1, follower_budget))
        self.fresh = np.array([reached(self.p, y) for y in self.replies])
        self.taken = np.array([reached(self.p_f, y) for y in self.replies])
        self.numbers = {media: y for y, media in enumerate(self.replies)}

    def sets(self, budget, allowed):
        most = sum(self.units) if "costs" in self.terms else budget
        if "units" in self.terms:
            return purchases(self.units, most, allowed)
        return subsets(self.n, most, allowed)

    def positions(self, ids):
        return tuple(map(self.game.media.index, ids))

    def fits(self, media, player, budget):
        return sum(self.costs[u][player] for u in media) <= Decimal(str(budget))

    def allowed(self, media):
        ids = Counter(self.game.media[u] for u in media)
        return (
            self.fits(media, 0, self.k)
            and all(media.count(u) <= self.units[u] for u in media)
            and all(sum(ids[u] for u in g.media) <= g.limit for g in self.groups)
            and ids >= Counter(self.terms.get("require", ()))
            and ids.keys().isdisjoint(self.terms.get("exclude", ()))
        )

    def additions(self, chosen):
        return [u for u in range(self.n) if self.allowed((*chosen, u))]

    def f(self, a):
        return (1 - self.taken) @ (self.w * a)

    def g(self, a):
        return self.taken @ (self.w * a) + self.fresh @ (self.w * (1 - a))

    def f_br(self, a):
        g = self.g(a)
        return self.f(a)[g >= g.max() - 1e-9 * max(1, g.max())].max()

    def in_range(self, g, tolerance):
        window = 1e-9 * max(1, g.max())
        return (g >= g.max() - window) | (g > (1 - tolerance) * g.max() + window)

    def worst(self, a, tolerance):
        return self.f(a)[self.in_range(self.g(a), tolerance)].min()

    def against(self, a, rival, current=()):
        """Her utility against a rival, by his name. `current` has the ids that `fixed` buys."""
        kind, _, number = rival.partition(":")
        f, g = self.f(a), self.g(a)
        if kind == "best":
            return self.f_br(a)
        if kind == "errs":
            return self.worst(a, float(number))
        if kind == "logit":
            odds = np.exp(float(number) * (g - g.max()))
            return odds @ f / odds.sum()
        if kind == "greedy":
            return f[self.greedy_reply(f, g)]
        if kind == "blind":
            return f[self.blind_reply]
        if kind == "fixed":
            return (1 - reached(self.p_f, self.positions(current))) @ (self.w * a)
        assert kind == "spiteful"
        return f.min()

    def greedy_reply(self, f, g):
        """The number of the set that he builds one medium at a time."""

        def kindest(sets):
            return first_best(sets, [f[y] for y in sets])

        def one_pass(costs):
            y = self.numbers[
                tuple(u for u in range(self.n) if not costs[u] for _ in range(self.units[u]))
            ]
            while grown := self.grown_replies(self.replies[y]):
                best = max(grown, key=lambda u: (g[grown[u]] - g[y]) / costs[u])
                rate, window = (g[grown[best]] - g[y]) / costs[best], 1e-9 * max(1, g[grown[best]])
                y = kindest(
                    [z for u, z in grown.items() if g[z] - g[y] >= rate * costs[u] - window]
                )
            return y

        passes = [one_pass([1] * self.n), one_pass([float(his) for _, his in self.costs])]
        return kindest(
            [y for y, tied in zip(passes, self.in_range(g[passes], 0), strict=True) if tied]
        )

    @cached_property
    def blind_reply(self):
        """Of his best sets against no plan that leave no room, the first as in a dictionary."""
        tied = self.in_range(self.g(0 * self.w), 0)
        full = [y for y, media in enumerate(self.replies) if not self.grown_replies(media)]
        return min((y for y in full if tied[y]), key=self.replies.__getitem__)

    def grown_replies(self, media):
        """For each medium that he can add to a set, the number of the set that this gives."""
        grown = {u: tuple(sorted((*media, u))) for u in range(self.n)}
        return {u: self.numbers[y] for u, y in grown.items() if y in self.numbers}

    def active(self, strategy):
        """For a strategy by ids."""
        return sum(x * reached(self.p, self.positions(media)) for media, x in strategy.items())

    def greedy(self, weights):
        """With unequal costs, the better of a pass by gain and a pass by gain per cost."""

        def won(media):
            return reached(self.p, media) @ weights

        def one_pass(divisors):
            chosen = self.positions(self.terms.get("require", ()))
            while free := self.additions(chosen):
                gains = [(won((*chosen, u)) - won(chosen)) / divisors[u] for u in free]
                chosen = (*chosen, first_best(free, gains))
            return tuple(sorted(chosen))

        sets = one_pass([1] * self.n), one_pass([float(hers) or 1e-9 for hers, _ in self.costs])
        return first_best(sets, list(map(won, sets)))

    def approx(self, iterations, epsilon):
        c = self.fresh.sum(axis=1).max()

        def h(media):
            a = reached(self.p, media)
            return a.sum() - self.g(a) + c

        gains = np.array([h((u,)) - h(()) for u in range(self.n)])
        largest = (h(()) - np.sort(-gains, axis=0)[: self.k].sum(axis=0)).max()
        w, picks = np.ones(len(self.replies)), Counter()
        for _ in range(iterations):
            media = self.greedy(w @ (1 - self.taken + self.fresh))
            picks[self.game.ids(media)] += 1 / iterations
            w = w * (1 - epsilon) ** (h(media) / (largest or 1))
            w /= w.sum()
        return picks

    def prop(self, rounds, stop, rival="best"):
        """The value of Algorithm 1's result."""
        score = partial(self.against, rival=rival)
        x, best = reached(self.p, ()), 0
        for i in range(1, rounds + 1):

            def value(media, i=i, x=x):
                return score((i - 1) / i * x + reached(self.p, media) / i)

            chosen = ()
            while free := self.additions(chosen):
                grown = max(((*chosen, u) for u in free), key=value)
                if value(grown) < (score(x) if stop == "printed" else value(chosen)) - 1e-10:
                    break
                chosen = grown
            x = (i - 1) / i * x + reached(self.p, chosen) / i
            best = max(best, score(x))
        return best

    def actives(self):
        return [reached(self.p, s) for s in self.sets(self.k, self.allowed)]

    def tables(self):
        """f and g, his sets by hers."""
        active = self.actives()
        return (np.array([utility(a) for a in active]).T for utility in (self.f, self.g))

    def pure(self):
        return max(map(self.f_br, self.actives()))

    def maximin(self):
        f, _ = self.tables()
        rows, count = np.column_stack([-f, np.ones(len(f))]), f.shape[1]
        lp = linprog([0] * count + [-1], rows, np.zeros(len(f)), [[1] * count + [0]], [1])
        assert lp.status == 0
        return -lp.fun

    def robust(self, tolerance):
        """For each best reply, branch on a harmful set in range: it counts, or is out of range."""
        f, g = self.tables()
        best, count = 0, f.shape[1]
        cases = [(y, [y], []) for y in np.argsort(f.max(axis=1)) if not beaten(g, y)]
        while cases:
            y, counted, distant = cases.pop()
            if f[counted].max(axis=1).min() <= best + 1e-9:
                continue
            rows = [g - g[y], g[distant] - (1 - tolerance) * g[y], g[distant] - g[y] + 1.5e-9]
            rows = np.vstack([*rows, -f[counted]])
            t = np.arange(len(rows)) >= len(rows) - len(counted)
            lp = linprog(
                [0] * count + [-1],
                1e3 * np.column_stack([rows, t]),
                np.zeros(len(rows)),
                [[1] * count + [0]],
                [1],
                options={"primal_feasibility_tolerance": 1e-8},
            )
            assert lp.status in (0, 2)
            if lp.status == 0 and -lp.fun > best + 1e-9:
                kept = np.where(self.in_range(g @ lp.x[:-1], tolerance), f @ lp.x[:-1], np.inf)
                z = int(kept.argmin())
                best = max(best, kept[z])
                assert z not in distant or kept[z] > -lp.fun - 1e-9
                if z not in counted + distant:
                    cases += [(y, counted, [*distant, z]), (y, [*counted, z], distant)]
        return best

    def robust_by_integers(self, tolerance):
        """One mixed-integer program for each best reply: x, t, and whether each set is distant."""
        f, g = self.tables()
        (sets, count), big, best = f.shape, max(f.max(), g.max()) + 1e-3, 0
        eye, one = big * np.eye(sets), np.ones((sets, 1))
        for y in np.argsort(-f.max(axis=1)):
            if f[y].max() > best + 1e-9 and not beaten(g, y):
                rows = np.block(
                    [
                        [g - g[y], 0 * one, 0 * eye],
                        [-f, one, -eye],
                        [g - (1 - tolerance) * g[y], 0 * one, eye],
                    ]
                )
                program = milp(
                    -np.eye(count + 1 + sets)[count],
                    integrality=[0] * (count + 1) + [1] * sets,
                    bounds=(0, [1] * count + [big] + [z != y for z in range(sets)]),
                    constraints=[
                        (1e3 * rows, -np.inf, 1e3 * np.repeat([0, 0, big], sets)),
                        ([[1] * count + [0] * (1 + sets)], 1, 1),
                    ],
                    options={"mip_rel_gap": 1e-9},
                )
                best = max(best, -program.fun) if program.status == 0 else best
        return best

    def optimum(self):
        f, g = self.tables()
        best = 0
        for y in np.argsort(-f.max(axis=1)):
            if f[y].max() > best and not beaten(g, y):
                lp = linprog(-f[y], g - g[y], np.zeros(len(g)), [np.ones(f.shape[1])], [1])
                assert lp.status in (0, 2)
                best = max(best, -lp.fun) if lp.status == 0 else best
        return best


class PlainRange:
    """One `Plain` for each stretch of the range on which his choices stay the same."""

    def __init__(self, game, leader_budget, low, high, groups=(), **terms):
        self.top = Plain(game, leader_budget, high, groups, **terms)
        prices = [sum(self.top.costs[u][1] for u in y) for y in self.top.replies]
        if "costs" in terms:
            self.cuts = sorted({low, high, *(price for price in prices if low < price < high)})
        else:
            self.cuts = list(range(low, high + 2))
        width = self.cuts[-1] - low
        self.shares = np.array([float((b - a) / width) for a, b in itertools.pairwise(self.cuts)])
        self.high, self.prices = high, prices
        self.affordable = np.array([[price <= cut for price in prices] for cut in self.cuts[:-1]])

    def steps(self, active, sign=1):
        """Her utility and his on each stretch. With a `sign` of −1, ties go against her."""
        g = np.where(self.affordable, self.top.g(active), -1)
        best = g.max(axis=1, keepdims=True)
        tied = g >= best - 1e-9 * np.maximum(1, best)
        return sign * np.where(tied, sign * self.top.f(active), -np.inf).max(axis=1), best[:, 0]

    def lowest(self, active):
        """The smallest budget, the top included, at which she keeps least, and that utility."""
        kept = [*self.steps(active)[0], self.top.f_br(active)]
        at = int(np.argmax(np.array(kept) <= min(kept) * (1 + 1e-9) + 1e-13))
        return min(self.cuts[at], self.high), kept[at]

    def best_single_set(self):
        return max(self.shares @ self.steps(active)[0] for active in self.top.actives())


def generic_game(seed, n, m, density=0.5, high=0.3, recapture=(0.1, 1.0)):
    """No two values tie, so that plain and fast versions must make the same choices."""
    rng = np.random.default_rng(seed)
    edges = rng.random((n, m)) < density
    edges[np.arange(n), rng.integers(m, size=n)] = True
    p = edges * rng.uniform(0, high, (n, m))
    return Game.from_arrays(p, edges * rng.uniform(*recapture, (n, m)))


def disjoint_game(seed, n, m):
    rng = np.random.default_rng(seed)
    edges = np.arange(n)[:, None] == rng.integers(n, size=m)
    return Game.from_arrays(edges * rng.uniform(0, 0.6, m), edges * rng.uniform(0.1, 1, m))


def awkward_case(seed):
    """A small game with budgets and groups: 0s and 1s, twins, p_F under p, budgets of 0 or > n."""
    rng = np.random.default_rng(seed)
    n, m = rng.integers(1, 7), rng.integers(1, 12)
    disjoint = seed % 3 == 0
    edges = (
        np.arange(n)[:, None] == rng.integers(n, size=m) if disjoint else rng.random((n, m)) < 0.6
    )
    levels = [None, None, [0, 1], [0, 0.5, 1], [0, 0.1, 0.2, 0.9, 1]][rng.integers(5)]
    p, p_f = (edges * (rng.choice(levels, (n, m)) if levels else rng.random((n, m))) for _ in "12")
    if rng.random() < 0.2:
        p_f = p * rng.choice([0, 0.5, 1])
    if rng.random() < 0.3 and not disjoint:
        p[-1], p_f[-1] = p[0], p_f[0]
    game = Game.from_arrays(p, p_f)
    member = rng.integers(3, size=n)
    groups = [
        Group(str(g), [game.media[u] for u in np.flatnonzero(member == g)], int(rng.integers(3)))
        for g in range(2 * (seed % 2))
    ]
    budgets = rng.choice([0, 1, 1, 2, 2, 2, 3, 3, 4, 7], 2).tolist()
    return game, *budgets, groups, disjoint


def money_case(seed):
    """An awkward case with a mix of costs (some 0), values, and required and excluded media.

    A budget is what some set costs, so that sets meet it exactly.
    """
    game, leader_budget, follower_budget, groups, _ = awkward_case(seed)
    rng, terms, media = np.random.default_rng([seed, 1]), {}, np.array(game.media)
    role = rng.choice(3, len(media), p=[[1, 0, 0], [0.6, 0.2, 0.2]][rng.integers(2)])
    required = [str(u) for u in media[role == 1]]
    if all(len({*required} & {*group.media}) <= group.limit for group in groups):
        terms |= {"require": required, "exclude": [str(u) for u in media[role == 2]]}
        leader_budget = max(leader_budget, len(required))
    if rng.random() < 0.5:
        drawn = rng.choice([0, 0.5, 1, 3, 40], len(game.customers)).tolist()
        terms["values"] = dict(zip(game.customers, drawn, strict=True))
    if rng.random() < 0.8:
        costs = rng.choice([0, 1, 1, 2, 2, 3, 5, 7], (len(media), 2)) * Decimal("0.1")
        terms["costs"] = dict(zip(game.media, map(tuple, costs), strict=True))
        bought = (rng.random(costs.shape) < 0.4) | np.outer(role == 1, [True, False])
        leader_budget, follower_budget = (costs * bought).sum(axis=0)
    return game, leader_budget, follower_budget, groups, terms


def units_case(seed):
    """A money case of up to four media, with up to four units of each. Half the games are generic.

    Budgets and the limits of groups grow with the units, and some units are required twice.
    """
    cases = map(money_case, itertools.count(1000 * seed + seed % 2, 2))
    game, hers, his, groups, terms = next(case for case in cases if 1 < len(case[0].media) <= 4)
    rng = np.random.default_rng([seed, 3])
    if rng.random() < 0.5:
        game = generic_game(seed, *game.activation.shape, high=0.6)
    units = dict(
        zip(game.media, rng.choice([1, 2, 2, 3, 4], len(game.media)).tolist(), strict=True)
    )
    required = terms.get("require", [])
    required = sorted(required + [u for u in required if units[u] > 1 and rng.random() < 0.5])
    groups = [Group(group.name, group.media, 2 * group.limit) for group in groups]
    return (
        game,
        2 * hers,
        int(rng.integers(1, 4)) * his,
        groups,
        terms | {"units": units, "require": required},
    )


def range_case(seed):
    """Half of the ends are what some set costs, a quarter of the ranges start at 0.

    From seed 1000 on there are units.
    """
    game, leader_budget, his, groups, terms = (units_case if seed >= 1000 else money_case)(seed)
    rng = np.random.default_rng([seed, 2])
    if seed % 3 == 0:
        game = generic_game(seed, *game.activation.shape, high=0.6)
    step = 1 if "costs" not in terms else Decimal(rng.choice(["0.1", "0.37"]))
    low, high = (his, his + step * int(rng.integers(1, 6))) if seed % 2 else (his - step, his)
    low, high = (0, max(high, step)) if seed % 4 == 0 or low < 0 else (low, high)
    return game, leader_budget, (low, high), groups, terms


def game_of(edges):
    """From (medium, customer, p, p_F) rows."""
    medium, customer, p, p_f = zip(*edges, strict=True)
    media, customers = sorted(set(medium)), sorted(set(customer))
    positions = [media.index(u) for u in medium], [customers.index(v) for v in customer]
    return Game.from_edges(*positions, p, p_f, media=media, customers=customers)


EXAMPLE_4_2 = [
    ("u1", "v1", 0.1, 0),
    ("u1", "v2", 1, 0.5),
    ("u2", "v2", 1, 0.5),
    ("u2", "v3", 0.1, 0),
    ("u3", "v4", 0.599, 0),
]
