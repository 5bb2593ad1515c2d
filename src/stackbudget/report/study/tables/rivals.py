"""Each plan against each of the config's rivals: a row for an algorithm, a column for a rival."""

import math
from collections import defaultdict
from dataclasses import replace

from stackbudget.experiment.config import Config
from stackbudget.report.shared.table import Table
from stackbudget.report.shared.words import count, listed
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import Setting
from stackbudget.report.study.tables import content, gains, layout

LOSS = "↓"
MOST_RIVALS = 5
"""So many columns fit across a page. Further rivals start the table again below."""
_PARTS = {
    "mean": "the mean over it",
    "middle": "at its middle",
    "top": "at its top",
    None: "the same at any budget",
}


def rival_tables(results: Results) -> list[Table]:
    """For each setting its blocks, of which the last has the notes. A cell may break at its ±."""
    tables = []
    for setting in results.settings:
        blocks = [
            replace(block, rows=[[cell.replace("±", " ±") for cell in row] for row in block.rows])
            for block in rival_blocks(setting)
        ]
        if blocks:
            tables += [*blocks[:-1], replace(blocks[-1], notes=rival_notes([setting]))]
    return tables


def rival_blocks(setting: Setting) -> list[Table]:
    """The first row is what the baseline keeps, and the others are gains over that."""
    baseline, style = setting.config.baseline_name, content.number_format([setting])
    others = [name for name in setting.records if name != baseline]

    def column(rival: str) -> list[str]:
        scored = setting.against(rival)
        kept = scored.mean(baseline)
        first = format(kept.mean, style) if kept else layout.blank(scored, baseline)
        cells = (_loss_mark(scored, a) + gains.brief(scored, a, baseline) for a in others)
        return [rival, content.marked(first, scored, baseline), *cells]

    names = ["Rival", f"{setting.label(baseline)} keeps", *map(setting.label, others)]
    title = f"{layout.follower_title(setting)}, (kL, kF) = {setting.budgets}"
    columns = list(map(column, setting.scores))
    blocks, parts = [], math.ceil(len(columns) / MOST_RIVALS)
    for part in range(parts):
        step = math.ceil(len(columns) / parts)
        header, *rows = map(list, zip(names, *columns[part * step :][:step], strict=True))
        blocks.append(Table(title + ", continued" * (part > 0), header, rows, keys=1))
    return blocks


def is_clear_loss(setting: Setting, algorithm: str) -> bool:
    """No verdict rests on a stand-in."""
    gain = setting.gain(algorithm, setting.config.baseline_name)
    return gains.outcome(gain) == "worse" and setting.graph.data != "stand-in"


def _loss_mark(setting: Setting, algorithm: str) -> str:
    return LOSS * is_clear_loss(setting, algorithm)


def rival_notes(settings: list[Setting]) -> list[str]:
    first = settings[0]
    config, baseline = first.config, first.label(first.config.baseline_name)
    notes = [
        f"{baseline}'s mean utility against each rival, on {count(config.instances, 'instance')}."
    ]
    if len(first.records) > 1:
        notes.append(
            "Below it is each other plan's mean gain over that, ± half its paired 95% interval. "
            f"{LOSS} marks a clear loss."
        )
    notes += gains.unproven_note(settings, list(first.records))
    scored = [setting.against(rival) for setting in settings for rival in setting.scores]
    if any(s.missing(name) > s.failed(name) for s in scored for name in s.records):
        notes.append("Unknown: so many instances have no score; rival_runs.csv says why.")
    if any(setting.has_range for setting in settings):
        notes.append(
            f"Where kF is a range, the score is {_in_a_range(config)}. {layout.planning(first)}"
        )
    notes += layout.conditions(settings) + layout.on_failures(settings)
    return notes + layout.one_graph(settings)


def _in_a_range(config: Config) -> str:
    """Which of his budgets each rival has."""
    rivals = defaultdict(list)
    for name in config.rival_names:
        rivals[config.rival(name).entry.in_a_range].append(name)
    return "; ".join(f"{_PARTS[part]} for {listed(names)}" for part, names in rivals.items())


def rival_words(config: Config) -> dict[str, str]:
    """What each rival does, as it follows "he"."""
    return {name: config.rival(name).words for name in config.rival_names}
