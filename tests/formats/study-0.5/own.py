"""The user's code of the stored study: a graph, an algorithm that may fail, and a rival."""


def graph(rng, media):
    return [(f"m{u}", v) for v in range(9) for u in rng.choice(media, 2, replace=False)]


def solve(problem):
    if problem.rng.random() < 0.5:
        raise ValueError("no luck")
    return {(0,): 0.25, (2,): 0.75}


def reply(problem, strategy):
    return {max(strategy, key=strategy.get): 1.0}
