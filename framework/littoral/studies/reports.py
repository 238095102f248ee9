"""The reports of comparisons, sweeps and sensitivity analyses."""

from __future__ import annotations

from itertools import islice
from typing import NamedTuple

from littoral.errors import StorageError
from littoral.pictures.report import Report
from littoral.pictures.wording import rounded
from littoral.provenance.builds import named
from littoral.storage.files import write_csv
from littoral.storage.inventory import REPORT
from littoral.studies import figures, sweep_figures
from littoral.studies.findings import MAIN_INDEX, finding, labels_of
from littoral.studies.study import INDICES, Study

MAX_SUMMARISED = 200  # configurations
TITLES = {"compare": "A comparison", "sweep": "A sweep", "fit": "A fit"}
BANDS = "The mean of the replicates over time, with its 95% confidence band."
CUT = "Where no run went below 0, the interval stops there too."
MEANINGS = {
    "morris": "mu_star is the mean absolute effect of crossing a parameter's range. A large sigma "
    "points to curvature, interactions or noise.",
    "sobol": "S1 is the share of variance due to a parameter alone; ST adds its interactions. "
    "Noise between runs inflates every ST; replicates reduce it.",
}


class Table(NamedTuple):
    """Numbers for a reader: in a report, a notebook or a terminal."""

    header: list[str]
    rows: list[list[object]]
    caption: str


def write_comparison(study: Study, plots: bool) -> None:
    """Write differences.csv and report.html, if the study has a folder."""
    if study.folder is None:
        return
    differences = study.differences
    write_csv(study.folder / "differences.csv", list(differences), differences.to_numpy().tolist())
    report = _lead(study, plots)
    report.heading("Differences at the end")
    report.table(*_differences(study))
    if plots and study.measures:
        report.figure(
            figures.finals(study), "A dot for each run; the bar is the mean's 95% interval."
        )
        if len(study.sizes):
            report.heading("Size distributions")
            report.figure(figures.sizes(study), "Final sizes, pooled over the replicates.")
        if len(study.patterns):
            figures.add_patterns(study, report)
    _add_means(study, report)
    close(study, report)


def write_sweep(study: Study, plots: bool) -> None:
    """Write report.html, if the study has a folder."""
    if study.folder is None:
        return
    report = _lead(study, plots)
    if plots and study.measures and study.varied:
        if _is_two_way(study):
            report.heading("Each run's end")
            _add_responses(study, report)
        figure, count = sweep_figures.courses(study)
        among = study._store.count("replicate = 0")
        report.heading("Over time")
        report.figure(
            figure,
            "The mean of the replicates."
            + f" These are {count} of the {among:,} settings." * (count < among),
        )
    _add_means(study, report)
    close(study, report)


def write_sensitivity(study: Study, plots: bool) -> None:
    """Write sensitivity.csv and report.html, if the study has a folder."""
    if study.folder is None:
        return
    indices = study.indices
    write_csv(study.folder / INDICES, list(indices), indices.to_numpy().tolist())
    report = _lead(study, plots)
    report.heading(f"{study.info['kind'].title()}'s indices")
    report.table(*_indices(study))
    close(study, report)


def in_brief(study: Study) -> str:
    """The HTML with which a study shows itself in a notebook."""
    report = _lead(study, plots=True)
    if table := main_table(study):
        report.table(*table)
    return report._html(whole=False)


def main_table(study: Study) -> Table | None:
    """The differences, indices or means, unless there are none or too many."""
    if study.info["kind"] == "compare":
        return _differences(study)
    if study.info["kind"] not in MAIN_INDEX:
        return _means(study)
    try:
        return _indices(study)
    except StorageError:
        return None


def opening(study: Study, lead: str) -> Report:
    """A report that has the finding, and all that should make its reader careful."""
    info = study.info
    report = Report(
        f"{TITLES.get(info['kind'], 'A sensitivity analysis')} of {info['model']}", lead
    )
    report._subject = info["summary"]
    for sentence in [*study.confounds, *info.get("notes", ())]:
        report.text(sentence, alert=True)
    if study.missing:
        report.text(
            f"The study is partial: {study.missing:,} runs are still to be made.", alert=True
        )
    if study.failed:
        report.text(f"{study.failed:,} runs failed, and are left out of the figures.", alert=True)
    if len(info["builds"]) > 1:
        builds = "; ".join(map(named, info["builds"]))
        report.text(f"The runs are of several builds, which may differ: {builds}.", alert=True)
    if doubts := study._doubts():
        report.text(doubts, alert=True)
    if stopped := study._store.count("status = 'stopped'"):
        report.text(
            f"{stopped:,} runs ended early; their final values are of that moment.", alert=True
        )
    if info["caveat"]:
        report.text(info["caveat"])
    return report


def close(study: Study, report: Report, runs: str = "") -> None:
    """Say what was run and what failed, and write the page. `runs` words the design otherwise."""
    info = study.info
    names = study.varied[info["kind"] in MAIN_INDEX :]  # the first there only numbers the points
    varied = f"Varied: {', '.join(names)}. " * bool(names)
    fixed = [f"{name} = {value}" for name, value in info["parameters"].items()]
    fixed += [f"with {rule['name']}" for rule in info["rules"]]
    fixed += [f"{name} from {i['file']}" for name, i in info["inputs"].items() if i.get("file")]
    fixed += [f"without {name}" for name in info["without"]]
    runs = runs or f"{varied}Replicates: {info['replicates']}"
    report.heading("This study")
    report.text(
        f"{runs}, each to time {info['until']:g}, from the "
        f"study's seed {info['seed']}. Settings: {'; '.join(fixed) or 'the defaults'}."
    )
    if study.failed:
        failures = (run for run in study._store.runs() if run["status"] == "failed")
        rows = [
            [*r["labels"].values(), r["replicate"], r["seed"], r["message"]]
            for r in islice(failures, 20)
        ]
        report.heading("Failed runs")
        report.table([*study.varied, "replicate", "seed", "error"], rows)
    assert study.folder is not None
    report.write(study.folder / REPORT)


def _lead(study: Study, plots: bool) -> Report:
    report, kind = opening(study, finding(study)), study.info["kind"]
    if not (plots and study.measures):
        return report
    if kind in MAIN_INDEX:
        if (table := main_table(study)) and table.rows:
            report.figure(
                sweep_figures.influences(study),
                "How much each parameter bears on the final values, with 95% bootstrap intervals.",
            )
    elif kind == "compare" or not study.varied:
        report.figure(figures.bands(study), f"{BANDS} {CUT}")
    elif _is_two_way(study):
        rest = " and the other parameters" * (len(study.varied) > 2)
        report.figure(
            sweep_figures.heat_maps(study), f"Final values, averaged over the replicates{rest}."
        )
    else:
        _add_responses(study, report)
    return report


def _is_two_way(study: Study) -> bool:
    return sum(study.results[name].nunique() > 1 for name in study.varied) > 1


def _add_responses(study: Study, report: Report) -> None:
    report.figure(
        sweep_figures.responses(study), "Final values: a dot for each run. Lines join the means."
    )


def _add_means(study: Study, report: Report) -> None:
    if table := _means(study):
        report.heading("Means at the end")
        report.table(*table)
    else:
        report.text("There are too many configurations to list here: see results.csv.")


def _means(study: Study) -> Table | None:
    """A row for each configuration, and a column for each measure."""
    if study._store.count("replicate = 0") > MAX_SUMMARISED:
        return None
    labels, summary = labels_of(study), study.summary
    floors = {name: figures.floor_of(study.results[name]) for name in labels}
    cells = [
        (count, _interval(mean, max(low, floors[name]), high))
        for name, count, mean, low, high in summary.iloc[:, len(study.varied) :].to_numpy(object)
    ]
    rows = [
        [
            *settings,
            made,
            *(
                text + f", from {count} of them" * (0 < count < made)
                for count, text in cells[k * len(labels) : (k + 1) * len(labels)]
            ),
        ]
        for k, (settings, runs) in enumerate(study._configurations())
        for made in [int(sum(runs["status"] != "failed"))]
    ]
    caption = f"In brackets is the 95% t interval, which needs two runs or more. {CUT}"
    return Table([*study.varied, "Runs", *labels.values()], rows, caption)


def _differences(study: Study) -> Table:
    labels = labels_of(study)
    rows: list[list[object]] = [
        [labels[name], first, second, _interval(*numbers)]
        for name, first, second, *numbers in study.differences.itertuples(index=False)
    ]
    return Table(
        ["Measure", "First", "Second", "Second minus first (95% interval)"],
        rows,
        "Welch's intervals, which need two runs or more. Unlike the finding, they make no "
        "allowance for the number of measures.",
    )


def _indices(study: Study) -> Table:
    labels = labels_of(study)
    rows: list[list[object]] = [
        [labels.get(name, name), parameter, *map(rounded, numbers)]
        for name, parameter, *numbers in study.indices.itertuples(index=False)
    ]
    return Table(list(study.indices), rows, MEANINGS[study.info["kind"]])


def _interval(value: float, low: float, high: float) -> str:
    if not low < high:
        return rounded(value)
    return (
        f"{rounded(value, low, high)} ({rounded(low, value, high)} to {rounded(high, low, value)})"
    )
