"""`provenance.json` and `config.used.yaml`: what made a study, and how to run it again."""

import json
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from stackbudget.data import locate
from stackbudget.data.dataset import DataSet
from stackbudget.data.graph import Graph
from stackbudget.experiment.config import Config
from stackbudget.experiment.option_values import EXPONENT
from stackbudget.experiment.reruns.tables import NAMES, read_table

RECORD = "provenance.json"


def record(
    config: Config,
    graphs: Mapping[str, Graph],
    tables: Iterable[Path],
    code: Mapping[str, str],
    versions: Mapping[str, str],
) -> dict[str, Any]:
    """What `provenance.json` holds. docs/results.md describes its keys."""
    files = {table.relative_to(config.results_dir).as_posix(): table for table in tables}
    return {
        "format": 1,
        "config": config.public(),
        "versions": versions,
        "datasets": {
            dataset.name: {
                "data": graph.data,
                "origin": graph.origin,
                "sha256": graph.sha256,
                "graph": graph.checksum(),
                "terms": {key: locate.checksum(file) for key, file in _term_files(dataset).items()},
            }
            for dataset, graph in _that_ran(config, graphs)
        },
        "code": code,
        # These checksums show which files the record speaks of, running times and all.
        "tables": {name: locate.checksum(file) for name, file in files.items()},
        "numbers": {name: read_table(files[name]).checksum() for name in NAMES if name in files},
    }


def used_config(config: Config, graphs: Mapping[str, Graph], code: Collection[str]) -> str:
    """The text of `config.used.yaml`."""
    values = config.model_dump(mode="json", exclude={"results_dir"})
    values["datasets"] = config.public()["datasets"]
    # Config files merge key by key, so a key that is left out could be set by another file.
    values["activation"]["distribution"] = config.activation.distribution
    data = (file for pair in _that_ran(config, graphs) for file in _data_files(config, *pair))
    files = [_on_one_line(file) for file in dict.fromkeys([*code, *map(Path.as_posix, data)])]
    comment = [
        "The study that made these results. To confirm them, copy this file to a new folder,",
        "and run there:",
        "    stackbudget run --configfile config.used.yaml",
        "    stackbudget compare results PATH/TO/THESE/RESULTS",
        "These files must go with it, under the same paths:"
        if files
        else "It needs no other file.",
        *(f"  - {file}" for file in files),
    ]
    if code:
        comment.append("So must any data that your own functions read.")
    if any(dataset.url for dataset in config.datasets):
        comment.append("Each url is without its password and query, if it had them.")
    text = yaml.dump(values, Dumper=_Dumper, sort_keys=False, allow_unicode=True)
    return "".join(f"# {line}\n" for line in comment) + text


def as_configured(config: Config, code: Mapping[str, str]) -> dict[str, str]:
    """The user's files under the paths by which the config leads to them.

    Jobs list real paths from the run's folder. But the config may have an absolute path or a link,
    and a run in another folder would look there.
    """
    sections = *config.datasets, *config.chances.values(), *config.plugins, *config.rivals
    files = [file for each in sections if (file := getattr(each, "file", None)) and file.is_file()]
    spellings = {file.resolve().parent: file.parent for file in files}
    spellings |= {file.resolve(): file for file in files}

    def spelt(path: str) -> str:
        real = Path(path).resolve()
        known = next((each for each in (real, *real.parents) if each in spellings), None)
        return (spellings[known] / real.relative_to(known)).as_posix() if known else path

    return dict(sorted((spelt(path), checksum) for path, checksum in code.items()))


class _Dumper(yaml.SafeDumper):
    def represent_data(self, data: Any) -> Any:
        """Quote text that would not come back as it is: "1e-3", and rare line breaks."""
        if isinstance(data, str) and (EXPONENT.match(data) or not data.isprintable()):
            return self.represent_scalar("tag:yaml.org,2002:str", data, style='"')
        return super().represent_data(data)


def _that_ran(config: Config, graphs: Mapping[str, Graph]) -> list[tuple[DataSet, Graph]]:
    return [(each, graphs[each.name]) for each in config.datasets if each.name in graphs]


def _term_files(dataset: DataSet) -> dict[str, Path]:
    terms = {key: getattr(dataset, key) for key in dataset.terms}
    return {key: value for key, value in terms.items() if isinstance(value, Path)}


def _data_files(config: Config, dataset: DataSet, graph: Graph) -> Iterator[Path]:
    """All but published ratings that a new run would download by itself."""
    is_own = dataset.path or dataset.url or graph.data != "real"
    if graph.sha256 and (is_own or not locate.download_sources(dataset, config.download_from)):
        finders = locate.find, locate.find_titles
        yield from filter(None, (find(dataset, config.data_dir) for find in finders))
    yield from _term_files(dataset).values()


def _on_one_line(path: str) -> str:
    return path if path.isprintable() else json.dumps(path)
