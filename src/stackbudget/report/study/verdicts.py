"""What the results say, in sentences. The stand-in gets no verdict."""

from collections import Counter
from collections.abc import Iterable
from itertools import chain

from stackbudget.experiment.statistics import ROUNDING
from stackbudget.reading import unused
from stackbudget.report.shared.words import count, labelled, listed, percent
from stackbudget.report.study import agreement
from stackbudget.report.study.captions import is_exact, mixers, single_set
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import UTILITY, WORST, Setting
from stackbudget.report.study.tables.content import describe
from stackbudget.report.study.tables.gains import outcome
from stackbudget.report.study.tables.layout import heading
from stackbudget.report.study.tables.rivals import is_clear_loss

_MOST_NAMED = 5
"""The verdict gives a sentence each to so many algorithms, and counts more of them together."""
_OUTCOMES = {
    "better": "beats {} in",
    "worse": "loses to {} in",
    "same": "equals {} on every instance in",
    "unclear": "is not clearly different from {} in",
    "untested": "cannot be tested against {} in",
    "unknown": "lacks the scores to be compared with {} in",
}
_FATES = [
    (["worse"], ("turns into a loss", "turn into losses")),
    (["unclear", "same", "untested"], ("is no longer clear", "are no longer clear")),
    (["unknown"], ("is unknown", "are unknown")),
]


def verdict(results: Results) -> list[str]:
    """The run in a few sentences, the chief one first."""
    results = results.only(stand_in=False)
    leading, *rest = on_its_data(
        results,
        [
            _leading(results),
            _rivals(results),
            _survival(results),
            _mixing(results),
            _unproven(results),
        ],
    )
    if results.compared:
        opening = (
            agreement.on_the_paper(results),
            agreement.roughness(results),
            agreement.closeness(results),
        )
        return list(filter(None, [*opening, *rest]))
    return list(filter(None, [leading, *rest, agreement.on_the_paper(results)]))


def on_its_data(results: Results, sentences: list[str]) -> list[str]:
    """Each sentence says what kind of data it rests on, unless all is real."""
    kinds = sorted({setting.graph.data for setting in results.settings})
    if kinds == ["real"]:
        return sentences
    return [sentence and f"On {listed(kinds)} data: {sentence}" for sentence in sentences]


def findings(results: Results) -> list[tuple[str, list[str]]]:
    """For each data set, what it is and then what each heuristic achieves on it."""
    found = []
    for settings in results.by_dataset:
        first = settings[0]
        subject = f"{first.title}: {first.graph.data} data; {describe(first)}."
        if first.graph.data == "stand-in":
            sentences = ["The data set is missing. No verdict rests on its stand-in."]
        else:
            names = dict.fromkeys([*chain(*results.plugins), *results.inexact])
            sentences = [
                agreement.on_the_graph(settings),
                *(_finding(results, settings, a) for a in names),
            ]
        sentences.insert(0, unused.sentence(first.graph.unused_columns))
        found.append((subject, [sentence for sentence in sentences if sentence]))
    return found


def worst_findings(results: Results) -> list[tuple[str, list[str]]]:
    """For each data set, how each algorithm's worst case stands to the baseline's."""
    return [
        (
            f"{labelled(settings[0].title, settings[0].graph.data)}: in the worst case",
            [
                f"{_subject(settings, name)} {tally(settings, name, results.baseline, WORST)}."
                for name in results.challengers
            ],
        )
        for settings in results.only(stand_in=False).without_ranges.by_dataset
        if results.challengers
    ]


def rival_findings(results: Results) -> list[tuple[str, list[str]]]:
    """For each data set, how each algorithm stands to the baseline against the rivals."""
    others = [name for name in results.algorithms if name != results.baseline]
    return [
        (
            f"{labelled(settings[0].title, settings[0].graph.data)}: against the rivals",
            [
                f"{settings[0].label(a)} {against_rivals(settings, a, results.baseline)}."
                for a in others
            ],
        )
        for settings in results.only(stand_in=False).by_dataset
        if others and results.config.rivals
    ]


def against_rivals(settings: list[Setting], algorithm: str, baseline: str) -> str:
    """Against which rivals an algorithm wins and loses. It follows the algorithm's name."""
    found = {
        rival: Counter(outcome(s.against(rival).gain(algorithm, baseline)) for s in settings)
        for rival in settings[0].scores
    }
    other, total = settings[0].label(baseline), sum(found.values(), Counter[str]())
    if total.keys() == {"better"}:
        return f"beats {other} against every rival, in every setting"
    if total.keys() == {"unknown"}:
        return f"cannot be compared with {other}, as scores are missing"

    def where(kind: str) -> str:
        times = {rival: each[kind] for rival, each in found.items() if each[kind]}
        if len(times) > _MOST_NAMED:
            return f"in {total[kind]} of {total.total()} pairs of a rival and a setting"
        named = [f"{rival} in {count(number, 'setting')}" for rival, number in times.items()]
        return f"against {listed(named)}"

    wins = f"beats {other} {where('better')}" if total["better"] else f"never clearly beats {other}"
    text = f"{wins}, and " + (f"loses {where('worse')}" if total["worse"] else "has no clear loss")
    if untested := total["unknown"] + total["untested"]:
        text += f"; {count(untested, 'comparison')} could not be tested"
    return text


def _rivals(results: Results) -> str:
    """Which plans hold up against the config's rivals."""
    scored = [setting.against(rival) for setting in results.settings for rival in setting.scores]
    others = [name for name in results.algorithms if name != results.baseline]
    if not scored or not others:
        return ""
    label, rivals = results.settings[0].label, count(len(results.config.rivals), "rival")
    gains = [setting.gain(name, results.baseline) for setting in scored for name in others]
    if not any(gains):
        return f"Against the config's {rivals}, every comparison lacks a score."
    unknown = f" {gains.count(None):,} of the {len(gains):,} comparisons lack a score."
    losing = [label(a) for a in others if any(is_clear_loss(s, a) for s in scored)]
    winning = [
        label(a)
        for a in others
        if all(outcome(s.gain(a, results.baseline)) == "better" for s in scored)
    ]

    def who(names: list[str], verb: str) -> str:
        subject = listed(names) if len(names) <= _MOST_NAMED else count(len(names), "algorithm")
        return f"{subject or 'no algorithm'} clearly {verb}{'s' * (len(names) < 2)}"

    return (
        f"Against the config's {rivals}, "
        f"{who(winning, 'beat')} {results.baseline_label} every time, and "
        f"{who(losing, 'lose')} to it{' at least once' * bool(losing)}."
        f"{unknown * (None in gains)}"
    )


def _subject(settings: list[Setting], algorithm: str) -> str:
    name = heading(settings, algorithm)
    return "The optimum" if is_exact(algorithm) and name == "Optimum" else name


def tally(settings: list[Setting], algorithm: str, baseline: str, key: str = UTILITY) -> str:
    """In how many settings an algorithm wins and loses. It follows the algorithm's name."""
    found = Counter(outcome(setting.gain(algorithm, baseline, key)) for setting in settings)
    other = settings[0].label(baseline)
    clauses = [
        f"{text.format(other)} {found[kind]}" for kind, text in _OUTCOMES.items() if found[kind]
    ]
    clauses[0] += f" of {count(len(settings), 'setting')}"
    return ", ".join(clauses)


def _finding(results: Results, settings: list[Setting], algorithm: str) -> str:
    parts = []
    if algorithm in results.challengers:
        parts.append(tally(settings, algorithm, results.baseline))
    shares = [setting.share(algorithm) for setting in settings if setting.proven]
    if known := sorted(share for share in shares if share is not None):
        ends = dict.fromkeys(percent(share, proven=True) for share in (known[0], known[-1]))
        where = "" if len(shares) == len(settings) else " where that is proven"
        if any(setting.failed(algorithm) for setting in settings):
            where = " where both are known"
        parts.append(f"reaches {' to '.join(ends)} of the optimum{where}")
    return f"{_subject(settings, algorithm)} {'. It '.join(parts)}." if parts else ""


def span(pairs: Iterable[tuple[float, float]]) -> str:
    """From the least to the most by which a first number exceeds the second, or "" for none.

    A pair with a NaN is left out.
    """
    gains = sorted(ours / theirs - 1 for ours, theirs in pairs if ours >= 0 and theirs > 0)
    return " to ".join(dict.fromkeys(f"{gain:z.1%}" for gain in gains[:1] + gains[-1:]))


def keeps_most(settings: list[Setting], algorithms: Iterable[str]) -> str:
    """Of those that solved the most settings, the one that keeps the most over them all."""

    def total(name: str) -> tuple[int, float]:
        means = [s.average(name) for s in settings if not s.missing(name)]
        return len(means), sum(means) * (1 + ROUNDING * is_exact(name))

    return max(algorithms, key=total)


def _leading(results: Results) -> str:
    """The algorithm that keeps the most over all settings, and its lead over the baseline."""
    if not results.challengers or not results.settings:
        return ""
    best, baseline = keeps_most(results.settings, results.challengers), results.baseline
    if best in chain(*results.plugins):  # the report has opened on it
        return ""
    settings = [setting for setting in results.settings if setting.gain(best, baseline)]
    lead = span((s.average(best), s.average(baseline)) for s in settings)
    where = f"{count(len(settings), 'setting')} of {count(results.config.instances, 'instance')}"
    where += ", when the follower gives his best reply" * bool(results.config.rivals)
    return (
        lead
        and f"{_subject(settings, best)} gains {lead} over {results.baseline_label}, in {where}."
    )


def _survival(results: Results) -> str:
    """What becomes of each clear gain over the baseline, when both plans meet their worst case."""
    settings, baseline = results.without_ranges.settings, results.baseline
    sentences, fates = [], Counter[str]()
    for name in results.challengers:
        won = [s for s in settings if outcome(s.gain(name, baseline)) == "better"]
        found = Counter(outcome(setting.gain(name, baseline, WORST)) for setting in won)
        if not won:
            continue
        fates += found
        kept = f"keeps {found['better']} of its {count(len(won), 'gain')}"
        sentences.append(f"{_subject(settings, name)} {kept}{_other_fates(found)}")
    if not sentences:
        return ""
    if len(sentences) > _MOST_NAMED:
        kept = (
            f"The {len(sentences)} algorithms that gain keep {fates['better']} of {fates.total()}"
        )
        sentences = [kept + _other_fates(fates)]
    gain = f"clear gain over {results.baseline_label}"
    if fates.keys() == {"better"}:
        answer = f"every {gain} survives"
    elif fates.keys() <= {"better", "unknown"}:
        answer = f"not every {gain} is known to survive"
    else:
        answer = f"not every {gain} survives"
    start = f"If the follower may miss his best reply by {results.tolerance}, {answer}."
    scope = ["Ranges have no worst case, and are not counted."] * (settings != results.settings)
    return " ".join([start, *sentences, *scope])


def _other_fates(fates: Counter[str]) -> str:
    """The end of a sentence on the gains that survive."""
    numbers = [(sum(fates[kind] for kind in kinds), words) for kinds, words in _FATES]
    rest = listed([count(number, *words) for number, words in numbers if number])
    return f"; {rest}." if rest else "."


def _unproven(results: Results) -> str:
    short = [
        f"{results.settings[0].label(name)} on {count(number, 'instance')}"
        for name in results.algorithms
        if (number := sum(setting.unproven(name) for setting in results.settings))
    ]
    return f"Some plans are not proven the best: {listed(short)}." if short else ""


def _mixing(results: Results) -> str:
    """The optimum against the best single set, in the settings where both are proven."""
    if not mixers(results.config):
        return ""
    single = single_set(results.config)
    pairs = [
        (setting.ceiling.mean(), setting.average(single))
        for setting in results.settings
        if setting.proven and setting.ceiling is not None
        if not setting.unproven(single) and not setting.failed(single)
    ]
    worth = span(pairs)
    where = "" if len(pairs) == len(results.settings) else ", where both are proven"
    return worth and f"Mixing is worth {worth}: the optimum's lead over the best single set{where}."
