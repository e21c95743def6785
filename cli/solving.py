"""Commands that make and list runs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cli import output
from cli.arguments import AsJson, Pairs, ScenarioName, Seed, StudyPath, TimeLimit, open_study, parse_pairs

if TYPE_CHECKING:
    from study.core.runs import Run


def routes(
    study: StudyPath,
    planner: Annotated[str, typer.Option(metavar="NAME", help="Whose sites to route.")] = "codigestion",
    scenario: ScenarioName = "",
    as_json: AsJson = False,
) -> None:
    """Compute the truck routes and their social impact."""
    from study.core.views import Sheet
    from study.planners.haulage.layers import ROUTE_TABLE

    document = open_study(study)
    run = output.with_progress(lambda control: document.routes(planner, scenario=scenario, control=control))
    output.warn(run.warnings)
    if as_json:
        output.print_json({"routes": output.without_shapes(run.tables["routes"])})
    else:
        output.print_sheet(Sheet(ROUTE_TABLE, run.tables["routes"]), run.currency, most=None)


def solve(
    study: StudyPath,
    planner: Annotated[str, typer.Argument(metavar="PLANNER")],
    solver: Annotated[str | None, typer.Option(metavar="NAME", help="Each planner has a default.")] = None,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    scenario: ScenarioName = "",
    as_json: AsJson = False,
) -> None:
    """Find a plan, and keep it as a run. Ctrl+C stops early and keeps the best so far."""
    document = open_study(study)
    run = output.with_progress(
        lambda control: document.solve(
            planner, solver, seed=seed, time_limit_s=time_limit, scenario=scenario, control=control
        )
    )
    report(run, as_json)


def region(
    study: StudyPath,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    scenario: ScenarioName = "",
    as_json: AsJson = False,
) -> None:
    """Plan the whole region: sewers, plant, co-digestion and biosolids, each fed by the one before."""
    document = open_study(study)
    run = output.with_progress(
        lambda control: document.plan_region(
            seed=seed, time_limit_s=time_limit, scenario=scenario, control=control
        )
    )
    report(run, as_json)


def tool(
    study: Annotated[Path | None, typer.Argument(metavar="[STUDY]")] = None,
    name: Annotated[str | None, typer.Argument(metavar="[TOOL]")] = None,
    pairs: Pairs = None,
    seed: Seed = 0,
    scenario: ScenarioName = "",
    as_json: AsJson = False,
) -> None:
    """Prepare inputs or analyse a plan. With no tool, list them."""
    from study import tools

    if study is None or name is None:
        for each in tools.TOOLS.values():
            print(f"{each.name}: {each.meaning}")
            for parameter in each.parameters:
                default = "" if parameter.default is None else f" Default: {parameter.default}."
                print(f"    {parameter.name}: {parameter.heading('money')}. {parameter.meaning}{default}")
        return
    document = open_study(study)
    values = parse_pairs(pairs, [each.name for each in tools.tool(name).parameters if each.repeatable])
    run = output.with_progress(
        lambda control: document.use_tool(name, values, seed=seed, scenario=scenario, control=control)
    )
    report(run, as_json)


def runs(study: StudyPath, as_json: AsJson = False) -> None:
    """List the runs, and say which are out of date."""
    document = open_study(study)
    names = ("planner", "kind", "scenario", "solver", "seed", "status", "objective", "created")
    rows = [
        {
            "run": run.id,
            **{name: getattr(run, name) for name in names},
            "changed_since": document.changes_since(run),
        }
        for run in document.runs
    ]
    if as_json:
        output.print_json(rows)
    elif rows:
        cells = [[*list(row.values())[:-1], ", ".join(row["changed_since"])] for row in rows]
        output.print_table(["run", *names, "out of date, for"], cells, digits=6)
    else:
        output.tell("This study has no runs.")


def report(run: Run, as_json: bool = False) -> None:
    output.warn(run.warnings)
    if as_json:
        output.print_json(run.to_json())
    elif run.tables:
        output.print_run(run)
    if run.message:
        output.tell(run.message)
    if run.status == "infeasible":
        raise typer.Exit(output.INFEASIBLE)
