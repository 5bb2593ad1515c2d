from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.experiment.plugins import load_rival
    from stackbudget.files import read_json
    from stackbudget.pipeline.failures import write_records
    from stackbudget.pipeline.setting import PLACING_KEYS, Setting
    from stackbudget.pipeline.worker import attempt
    from stackbudget.plans.evaluation import scores_against

SCORES = "leader_utility", "follower_utility", "note"


def score(number):
    """The scores of one run's plan."""
    run, scores = runs[number], {"note": "there is no plan, as the run failed"}
    if run["status"] != "failed":
        game, terms = setting.instance(run["instance"])
        strategy = {tuple(each["media"]): each["probability"] for each in run["strategy"]}
        rival = load_rival(*task["rival"])
        with attempt(f"the rival {name}"):
            scores = scores_against(game, terms, strategy, rival)
    return {key: scores.get(key) for key in SCORES} | {"failed": False}


with job(snakemake):
    task = snakemake.params.task
    setting, name = Setting(task, snakemake.input), task["rival"][0]
    # Instance by instance, so that each game is drawn once.
    runs = [run for each in zip(*map(read_json, snakemake.input.runs), strict=True) for run in each]
    places = [{key: run[key] for key in PLACING_KEYS} | {"rival": name} for run in runs]
    blank = {"follower_utility": None, "failed": True}
    write_records(snakemake.output[0], task, f"scoring against {name}", score, places, blank)
