"""What the commands for the problems with data of their own share."""

from collections.abc import Callable, Iterable, Mapping
from types import ModuleType
from typing import Any, TypeVar

import click

from latejobs.cli.display import print_json, print_summary, print_table, tell

F = TypeVar("F", bound=Callable[..., Any])


def method_option(methods: Mapping[str, Any]) -> Callable[[F], F]:
    return click.option("--method", default="auto", show_default=True, metavar="NAME", help=f"{', '.join(methods)}.")


def deliver(
    result: Any,
    problem: ModuleType,
    files: ModuleType,
    headings: Mapping[str, str],
    lines: Iterable[tuple[str, Any]],
    *,
    as_json: bool,
    output: str | None,
    plot: str | None,
    everything: bool,
) -> None:
    """Save a result, and print it as JSON or as the columns in ``headings`` above the summary ``lines``."""
    source = result.instance.source
    try:
        # Files come first, so that a closed pipe cannot lose them; and a full disk cannot lose the table.
        if output is not None:
            files.write(result, output)
        if plot is not None:
            problem.plot(result, plot)
    finally:
        if as_json:
            for note in source.notes:
                tell(f"Note: {note}")
            print_json(files.document(result))
        else:
            if len(result.instance):
                table = files.table(result)
                print_table({heading: table[key] for key, heading in headings.items()}, everything)
                click.echo()
            jobs = "Jobs", f"{len(result.instance):,} from {source.label}"
            print_summary([jobs, *source.lines(), *lines, ("Method", f"{result.method}, {result.runtime:.3f} s")])
