"""Plain versions of the paper's definitions, sharing no code with the package, and test games."""

import itertools
from collections import Counter

import numpy as np
from scipy.optimize import linprog

from stackbudget.game.groups import Group
from stackbudget.game.model import Game


def subsets(n, k, allowed=lambda s: True):
    sizes = range(min(n, k) + 1)
    return [s for size in sizes for s in itertools.combinations(range(n), size) if allowed(s)]


def reached(p, media):
    return 1 - np.prod(1 - p[list(media)], axis=0)


class Plain:
    def __init__(self, game, leader_budget, follower_budget, groups=()):
        self.game, self.groups, self.k = game, groups, leader_budget
        self.p, p_f = game.activation.toarray(), game.recapture.toarray()
        self.n = len(self.p)
        self.replies = subsets(self.n, follower_budget)
        self.fresh = np.array([reached(self.p, y) for y in self.replies])
        self.taken = np.array([reached(p_f, y) for y in self.replies])

    def allowed(self, media):
        ids = {self.game.media[u] for u in media}
        return len(ids) <= self.k and all(len(ids & set(g.media)) <= g.limit for g in self.groups)

    def additions(self, chosen):
        return [u for u in range(self.n) if u not in chosen and self.allowed((*chosen, u))]

    def f(self, a):
        return (1 - self.taken) @ a

    def g(self, a):
        return self.taken @ a + self.fresh @ (1 - a)

    def f_br(self, a):
        g = self.g(a)
        return self.f(a)[g >= g.max() - 1e-9 * max(1, g.max())].max()

    def active(self, strategy):
        """For a strategy by ids."""
        position = self.game.media.index
        return sum(x * reached(self.p, map(position, media)) for media, x in strategy.items())

    def greedy(self, weights):
        chosen = ()
        while free := self.additions(chosen):
            chosen = (*chosen, max(free, key=lambda u: reached(self.p, (*chosen, u)) @ weights))
        return tuple(sorted(chosen))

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

    def prop(self, rounds, stop):
        """The value of Algorithm 1's result."""
        x, best = reached(self.p, ()), 0
        for i in range(1, rounds + 1):

            def value(media, i=i, x=x):
                return self.f_br((i - 1) / i * x + reached(self.p, media) / i)

            chosen = ()
            while free := self.additions(chosen):
                grown = max(((*chosen, u) for u in free), key=value)
                if value(grown) < (self.f_br(x) if stop == "printed" else value(chosen)) - 1e-10:
                    break
                chosen = grown
            x = (i - 1) / i * x + reached(self.p, chosen) / i
            best = max(best, self.f_br(x))
        return best

    def optimum(self):
        active = [reached(self.p, s) for s in subsets(self.n, self.k, self.allowed)]
        f, g = (np.array([utility(a) for a in active]).T for utility in (self.f, self.g))
        best = 0
        for y in np.argsort(-f.max(axis=1)):
            if f[y].max() > best:
                lp = linprog(-f[y], g - g[y], np.zeros(len(g)), [np.ones(len(active))], [1])
                assert lp.status in (0, 2)
                best = max(best, -lp.fun) if lp.status == 0 else best
        return best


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
