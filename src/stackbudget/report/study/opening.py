"""What the page and the screen say before all else: what failed, and how the user's plugins did."""

from collections import Counter, defaultdict

from stackbudget.report.shared.words import count, one_line, shorten
from stackbudget.report.study import verdicts
from stackbudget.report.study.results import Results
from stackbudget.report.study.setting import FAILED
from stackbudget.report.study.tables.content import number_format

_MOST_CAUSES = 5
_CAUSE_LETTERS = 160


def failures(results: Results) -> list[str]:
    """A sentence on the runs that failed, and one on the rivals that did. Each has its causes."""
    runs, scores = defaultdict(list), defaultdict(list)
    for setting, run in results.runs():
        if run["status"] == FAILED:
            runs[setting.label(run["algorithm"])].append(run["note"])
        for rival, scored in setting.scores.items():
            line = scored[run["algorithm"]][run["instance"]]
            if line.get("rival_failed"):
                scores[f"The rival {rival}"].append(line["note"])
    lines = []
    if failed := sum(map(len, runs.values())):
        total = count(sum(1 for _ in results.runs()), "run")
        lines.append(
            f"{failed:,} of {total} FAILED. A cell with a failed run has no mean and no gain. "
            "runs.csv has each cause."
        )
        lines += _causes(runs, "instance")
    if failed := sum(map(len, scores.values())):
        lines.append(
            f"{count(failed, 'score')} FAILED. A cell that lacks one has no mean and no gain. "
            "rival_runs.csv has each cause."
        )
        lines += _causes(scores, "plan")
    return lines


def _causes(notes: dict[str, list[str]], thing: str) -> list[str]:
    lines = [
        f"{one_line(who)} failed on {count(len(each), thing)}: {_commonest(each)}"
        for who, each in notes.items()
    ]
    if len(lines) > _MOST_CAUSES + 1:
        lines[_MOST_CAUSES:] = [f"{len(lines) - _MOST_CAUSES} others failed too."]
    return lines


def _commonest(notes: list[str]) -> str:
    """The one cause, or else the two commonest with their counts."""
    causes = Counter(shorten(note, _CAUSE_LETTERS) for note in notes).most_common()
    if len(causes) == 1:
        return causes[0][0]
    named = [f"{cause} ({times:,})" for cause, times in causes[:2]]
    return "; ".join(named + [f"and {count(len(causes) - 2, 'other cause')}"] * (len(causes) > 2))


def on_the_plugins(results: Results) -> list[str]:
    """A few sentences on each of the user's algorithms. No verdict rests on a stand-in."""
    results = results.only(stand_in=False)
    plugins = results.plugins if results.settings else []
    return verdicts.on_its_data(results, [_plugin(results, variants) for variants in plugins])


def _plugin(results: Results, variants: list[str]) -> str:
    """Its best variant against the baseline, or against the best of the rest if it is that."""
    settings, first = results.settings, results.settings[0]
    own = verdicts.keeps_most(settings, variants)
    subject = one_line(first.label(own))
    if not (solved := [setting for setting in settings if not setting.missing(own)]):
        return f"{subject} has no result, as some of its runs failed in every setting."
    if variants[1:]:
        subject += f", the best of its {len(variants)} variants,"
    if not (others := [name for name in results.algorithms if name not in variants]):
        style, means = number_format(solved), sorted(s.average(own) for s in solved)
        kept = " to ".join(dict.fromkeys(format(mean, style) for mean in (means[0], means[-1])))
        return f"{subject} keeps {kept} on average, in {count(len(solved), 'setting')}."
    other = (
        results.baseline if results.baseline in others else verdicts.keeps_most(settings, others)
    )
    sentences = [f"{subject} {verdicts.tally(settings, own, other)}."]
    if lead := verdicts.span((s.average(own), s.average(other)) for s in settings):
        sentences.append(f"Its gain is {lead}.")
    if results.config.rivals:
        sentences.append("That is when the follower gives his best reply.")
        sentences.append(
            f"With the config's rivals, it {verdicts.against_rivals(settings, own, other)}."
        )
    return " ".join(sentences)
