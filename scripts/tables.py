from pathlib import Path

from stackbudget.pipeline.job import job, quick_imports

with quick_imports():
    from stackbudget.files import write_text
    from stackbudget.report.study.results import Results, read_records
    from stackbudget.report.study.summary import summary
    from stackbudget.report.study.tables import csvs, latex, markdown
    from stackbudget.report.study.tables.bare import write_bare_tables
    from stackbudget.report.study.tables.content import table1

with job(snakemake):
    files, output = snakemake.input, snakemake.output
    results, folder = Results.load(**snakemake.params.study), Path(output.runs).parent
    # An earlier run's record must not lie beside these tables, even if no new one is asked for.
    for name in "provenance.json", "config.used.yaml":
        (folder / name).unlink(missing_ok=True)
    if files.guarantees:
        csvs.write_guarantees(results, read_records(files.guarantees), output.guarantees)
    else:
        (folder / "guarantee.csv").unlink(missing_ok=True)  # an earlier config's
    for name, write in ("rival_runs", csvs.write_rival_runs), ("rivals", csvs.write_rivals):
        if results.config.rivals:
            write(results, folder / f"{name}.csv")
        else:
            (folder / f"{name}.csv").unlink(missing_ok=True)
    csvs.write_runs(results, output.runs)
    csvs.write_graphs(results, output.graphs)
    csvs.write_comparisons(results, output.comparisons)
    csvs.write_table(results, output.table)
    tables = table1(results)
    write_text(output.markdown, markdown.document(tables))
    latex.write(output.latex, latex.document(tables))
    write_bare_tables(results, folder / "tex")
    write_text(output.summary, summary(results, output.markdown))
