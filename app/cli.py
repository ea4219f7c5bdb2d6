"""The `berthwise` command."""

import argparse
import io
import json
import os
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from typing import Any

import pandas as pd

from berthwise.app import flags, settings, tables, terminal
from berthwise.app.tables import Table, records
from berthwise.core import (
    InputError,
    Study,
    best_ratios,
    best_sizes,
    compare_strategies,
    connection_of,
    evaluate,
    sweep,
    trade_off,
)
from berthwise.core.fields import declared
from berthwise.core.readers.read import read_file
from berthwise.core.readers.reading import Hints
from berthwise.core.search import Grid, parse_values
from berthwise.core.study import SERIES_FIELDS


def _serve(arguments: argparse.Namespace) -> None:
    from berthwise.app.server import serve

    if arguments.workers < 1:
        raise InputError("--workers must be 1 or more.")
    if arguments.data_dir:
        os.environ[settings.DATA_DIR] = os.path.abspath(arguments.data_dir)  # noqa: PTH100
    serve(arguments.host, arguments.port, arguments.workers)


def _inspect(arguments: argparse.Namespace) -> None:
    hints = flags.given(arguments, list(declared(Hints)))
    series = read_file(arguments.file, arguments.kind, None, hints)
    timezone = Hints(**hints).timezone
    print(_json(series.facts()) if arguments.json else terminal.series_text(series, timezone))


def _study(arguments: argparse.Namespace, without: Sequence[str] = ()) -> Study:
    values = flags.given(arguments, [name for name in declared(Study) if name not in without])
    for kind in SERIES_FIELDS:
        if (path := getattr(arguments, kind)) is not None:
            own_hints = flags.given(arguments, flags.hint_names(kind))
            hints = flags.given(arguments, ["timezone"]) | own_hints
            values[kind] = read_file(path, kind, None, hints)
    hints = flags.given(arguments, ["timezone"]) | flags.given(
        arguments, flags.hint_names("demand")
    )
    others = [read_file(path, "demand", None, hints) for path in arguments.other_berth or ()]
    return Study(**values, other_berths=others)


def _evaluate(arguments: argparse.Namespace) -> None:
    result = evaluate(_study(arguments))
    if arguments.steps_csv:
        try:
            result.steps().to_csv(arguments.steps_csv, date_format="%Y-%m-%dT%H:%M:%SZ")
        except OSError as error:
            raise InputError(f"{arguments.steps_csv} cannot be written: {error}") from None
    names = ("bill", "monthly_peaks", "short_calls") if arguments.detail else ()
    detail = {name: getattr(result, name)() for name in names}
    if arguments.json:
        print(_json(result.to_dict() | {name: records(table) for name, table in detail.items()}))
        return
    texts = (terminal.table_text(getattr(tables, name)(table)) for name, table in detail.items())
    print(terminal.result_text(result), *texts, sep="\n\n")


def _sweep(arguments: argparse.Namespace) -> None:
    axes: dict[str, Any] = {
        name: text.split(",") if name == "technology" else parse_values(text, flags.flag_of(name))
        for name, text in flags.given(arguments, Grid._fields).items()
    }
    found = sweep(_study(arguments, without=Grid._fields), **axes)
    print(_json(found.to_dict()) if arguments.json else terminal.sweep_text(found))


def _strategies(arguments: argparse.Namespace) -> None:
    _print_table(arguments, compare_strategies(_study(arguments)), tables.strategies)


def _ratios(arguments: argparse.Namespace) -> None:
    names = arguments.technology.split(",") if arguments.technology else None
    found = best_ratios(_study(arguments, without=["technology"]), technology=names)
    _print_table(arguments, found, tables.ratios)


def _size(arguments: argparse.Namespace) -> None:
    names = arguments.technology.split(",") if arguments.technology else None
    found = best_sizes(_study(arguments, without=["technology"]), technology=names)
    _print_table(arguments, found, tables.best_sizes)


def _connection(arguments: argparse.Namespace) -> None:
    study = _study(arguments)
    limits_mw = parse_values(arguments.limits_mw, "--limits-mw") if arguments.limits_mw else None
    found, points = connection_of(study), trade_off(study, limit_mw=limits_mw)
    lines = [
        *tables.connection_lines(study, found),
        "",
        terminal.table_text(tables.trade_off(points)),
    ]
    print(
        _json(found._asdict() | {"rows": records(points)}) if arguments.json else "\n".join(lines)
    )


def _print_table(
    arguments: argparse.Namespace, found: pd.DataFrame, write: Callable[[pd.DataFrame], Table]
) -> None:
    print(_json({"rows": records(found)}) if arguments.json else terminal.table_text(write(found)))


def _json(values: dict[str, Any]) -> str:
    return json.dumps(values, indent=2, allow_nan=False)


def _add_study_flags(command: argparse.ArgumentParser) -> None:
    command.add_argument("--demand", metavar="FILE", help="meter data or port calls; default none")
    text = "the demand of another berth on the same connection; may be repeated"
    command.add_argument("--other-berth", action="append", metavar="FILE", help=text)
    command.add_argument("--balancing", metavar="FILE", help="aFRR prices, upward and downward")
    command.add_argument("--prices", required=True, metavar="FILE", help="electricity prices")
    groups: dict[str, Any] = {}
    for field in declared(Study).values():
        if field.group not in groups:
            groups[field.group] = command.add_argument_group(field.group)
        flags.add_flag(groups[field.group], field)
    for kind in SERIES_FIELDS:
        group = command.add_argument_group(f"reading the {kind} file")
        for hint, name in flags.hint_names(kind).items():
            flags.add_flag(group, declared(Hints)[hint], name)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("berthwise", description="Size batteries for shore power.")
    parser.add_argument("--version", action="version", version=version("berthwise"))
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, run: Any, text: str) -> argparse.ArgumentParser:
        # Abbreviations are off: a later flag would break the scripts that used one.
        added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.set_defaults(run=run)
        if name != "serve":
            added.add_argument("--json", action="store_true", help="print one JSON object")
        return added

    serving = command("serve", _serve, "Run the dashboard.")
    serving.add_argument("--host", default="127.0.0.1", help="default: this machine only")
    serving.add_argument("--port", type=int, default=8050)
    serving.add_argument("--workers", type=int, default=2, metavar="N", help="web processes")
    serving.add_argument("--data-dir", metavar="DIR", help="where uploads and results are kept")

    inspecting = command("inspect", _inspect, "Show how a file is read.")
    inspecting.add_argument("file", metavar="FILE")
    inspecting.add_argument("--kind", required=True, choices=SERIES_FIELDS)
    for field in declared(Hints).values():
        flags.add_flag(inspecting, field)

    evaluating = command("evaluate", _evaluate, "Evaluate one battery.")
    evaluating.add_argument("--steps-csv", metavar="OUT", help="write each quarter hour's flows")
    text = "add the bill, each month's peak and the calls left short"
    evaluating.add_argument("--detail", action="store_true", help=text)
    _add_study_flags(evaluating)

    text = (
        "Search sizes. --power-mw, --duration-h and --threshold take 4,6,8 or 1:10:0.5 "
        "(ends included), and --technology takes a list."
    )
    _add_study_flags(command("sweep", _sweep, text))
    _add_study_flags(command("strategies", _strategies, "Compare the strategies for one battery."))
    text = "Find the best power-to-energy ratio of each --technology (a list; default all)."
    _add_study_flags(command("ratios", _ratios, text))
    text = "Find the best kW and kWh of each --technology (a list), and rank them with none."
    _add_study_flags(command("size", _size, text))
    connecting = command("connection", _connection, "Set a battery against a larger connection.")
    connecting.add_argument("--limits-mw", metavar="LIST", help="the connection sizes to try")
    _add_study_flags(connecting)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    arguments = _parser().parse_args(argv)
    try:
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"berthwise: {flags.explained(error, arguments.command)}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


if __name__ == "__main__":
    sys.exit(main())
