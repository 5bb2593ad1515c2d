"""Paired differences from a baseline, and what each one shows."""

from stackbudget.experiment.statistics import Estimate
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import UNPROVEN, decimals
from stackbudget.report.study.captions import mixers, single_set
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import UTILITY, Setting
from stackbudget.report.study.tables.layout import blank, parts, table


def outcome(gain: Estimate | None) -> str:
    if gain is None:
        return "unknown"
    if gain.interval is None:
        return "same" if gain.sd == 0 and gain.mean == 0 else "untested"
    low, high = gain.interval
    return "better" if low > 0 else "worse" if high < 0 else "unclear"


def unproven_mark(setting: Setting, *sides: str) -> str:
    return UNPROVEN * any(map(setting.unproven, sides))


def unproven_note(settings: list[Setting], sides: list[str]) -> list[str]:
    is_marked = any(unproven_mark(setting, *sides) for setting in settings)
    return [f"{UNPROVEN} One side is not proven on every instance."] * is_marked


def with_margin(estimate: Estimate, style: str) -> str:
    """Where the values do not vary, there is no interval."""
    text = format(estimate.mean, style).replace("-", "−")
    return f"{text}±{estimate.interval[1] - estimate.mean:{style}}" if estimate.interval else text


def brief(setting: Setting, algorithm: str, baseline: str) -> str:
    """A gain as 3.35±0.31."""
    if not (gain := setting.gain(algorithm, baseline)):
        return blank(setting, algorithm, baseline)
    size = gain.interval[1] - gain.mean if gain.interval else gain.mean
    places = decimals(size, 2) if setting.dataset.values else max(2, decimals(size, 1))
    return with_margin(gain, f"z,.{places}f") + unproven_mark(setting, algorithm, baseline)


def against_baseline(results: Results, key: str = UTILITY, measure: str = "utility") -> list[Table]:
    subject = f"{measure} less {results.baseline_label}'s"
    return _against(results, results.challengers, results.baseline, key, subject)


def against_pure(results: Results) -> list[Table]:
    subject = "utility less the best single set's"
    return _against(results, mixers(results.config), single_set(results.config), UTILITY, subject)


def _against(
    results: Results, algorithms: list[str], baseline: str, key: str, subject: str
) -> list[Table]:
    def cell(setting: Setting, algorithm: str) -> str:
        gain = setting.gain(algorithm, baseline, key)
        if gain is None:
            return blank(setting, algorithm, baseline, key=key)
        verdict = "" if setting.graph.data == "stand-in" else f"{outcome(gain)}: "
        mark = unproven_mark(setting, algorithm, baseline)
        if gain.interval is None:
            return f"{verdict}{gain.mean:.{decimals(gain.mean, 3)}f}{mark}"
        low, high = gain.interval
        places = decimals(high - gain.mean, 2)
        return f"{verdict}{gain.mean:.{places}f}{mark}\n[{low:.{places}f}, {high:.{places}f}]"

    title = f"{subject}, with its 95% interval"
    return [
        table(title, settings, algorithms, cell, unproven_note(settings, [baseline, *algorithms]))
        for settings in (parts(results) if algorithms else [])
    ]
