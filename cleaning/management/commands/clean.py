"""`clean`: logger files in, the cleaned table out."""

import atexit
import gc
import math
import os
import sys
import time
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError

from cleaning.dbn.registry import DEFAULT_MODEL, MODEL_NAMES
from cleaning.standalone.network.outcome import NetworkOutcome
from cleaning.standalone.network.request import clean_request
from cleaning.standalone.outcome import Outcome
from cleaning.standalone.output import same_file, written_whole
from cleaning.standalone.request import Request
from stations.clock import parse_moment
from stations.formats import UnreadableError
from stations.management.options import add_reading_options, reading_options
from stations.management.terminal import printable

PATHS = ("sensors", "labels", "out", "report")


def last_moment(text: str) -> datetime:
    try:
        return parse_moment(text, UTC, is_end=True)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError(text)
    return value


class Command(BaseCommand):
    help = (
        "Train on a logger file, or a network's files, and clean the readings. Needs no database or broker."
    )
    requires_system_checks = []

    def run_from_argv(self, argv: list[str]) -> None:
        atexit.register(gc.freeze)  # or Python searches every library's objects for cycles as it exits
        super().run_from_argv(argv)

    def add_arguments(self, parser: ArgumentParser) -> None:
        add = parser.add_argument
        add(
            "files",
            nargs="+",
            type=Path,
            metavar="FILE",
            help="a logger file, or any table of times and temperatures; a station, unless it names several",
        )
        add(
            "--sensors",
            type=Path,
            metavar="SENSORS.csv",
            help="a network's list: sensor (a column or a file), station, and any of latitude, longitude,"
            " elevation and height",
        )
        add("--out", type=Path, help="the cleaned CSV, gzipped if named .gz (default: standard output)")
        add("--report", type=Path, metavar="FILE.html", help="also write a page with charts and episodes")
        add("--model", choices=MODEL_NAMES, default=DEFAULT_MODEL, help="default: %(default)s")
        add("--live", action="store_true", help="verdicts use no later reading, as when they arrive")
        add(
            "--labels",
            type=Path,
            metavar="FILE",
            help="sensor,start,end intervals to flag, and to leave out of training",
        )
        add(
            "--train-until", type=last_moment, metavar="DATE", help="the last day or time to train on, in UTC"
        )
        add(
            "--sentinel",
            type=number,
            action="append",
            metavar="VALUE",
            help="an error code that looks like a temperature in °C, such as -53.3; repeatable",
        )
        add_reading_options(parser)

    def handle(self, *args: str, **options: Any) -> None:
        began = time.perf_counter()
        self.quiet = options["verbosity"] == 0
        paths = {name: Path(options[name]) for name in PATHS if options[name] not in (None, "-", Path("-"))}
        first, *others = files = [Path(file) for file in options["files"]]
        _refuse_overwriting(files, paths)
        request = Request(
            file=first,
            other_files=tuple(others),
            sensors=paths.get("sensors"),
            reading=reading_options(options),
            model=options["model"],
            live=options["live"],
            labels=paths.get("labels"),
            train_until=options["train_until"],
            sentinels=tuple(options["sentinel"] or ()),
        )
        with _plain_refusals():
            outcome = self._clean(request, paths.get("out"), paths.get("report"))
        if not self.quiet:
            self._say(f"Cleaned {outcome.source} in {time.perf_counter() - began:.1f} s.")
            for line in outcome.summary():
                self._say(line)

    def _clean(self, request: Request, out: Path | None, report: Path | None) -> Outcome | NetworkOutcome:
        with ExitStack() as stack:
            # Opened first, so that a mistyped folder is found before the work and not after.
            table = stack.enter_context(written_whole(out)) if out else sys.stdout.buffer
            page = stack.enter_context(written_whole(report)) if report else None
            with self._progress() as progress:
                outcome = clean_request(request, progress, lambda warning: self._say(f"Warning: {warning}"))
                if page:
                    from cleaning.standalone.report import render_report

                    progress("Drawing the report")
                    page.write(render_report(outcome).encode())
            table.writelines(outcome.csv())
            table.flush()
        return outcome

    @contextmanager
    def _progress(self) -> Iterator[Callable[[str], None]]:
        """A spinner on a terminal, and plain lines in a log."""
        self.write_line: Callable[[str], None] = lambda line: self.stderr.write(line, style_func=str)
        if self.quiet or not self.stderr.isatty():
            yield lambda stage: None if self.quiet else self._say(f"{stage}…")
            return
        from rich.console import Console

        console = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
        self.write_line = console.print
        with console.status("") as status:
            yield lambda stage: status.update(console.render_str(printable(stage)))

    def _say(self, line: str) -> None:
        self.write_line(printable(line))


def _refuse_overwriting(files: list[Path], paths: dict[str, Path]) -> None:
    earlier = [("the input", file) for file in files]
    for option, path in paths.items():
        for role, other in earlier if option in ("out", "report") else ():
            if same_file(other, path):
                raise CommandError(f"--{option} would overwrite {role}, {other}. Choose another name.")
        earlier.append((f"--{option}", path))


@contextmanager
def _plain_refusals() -> Iterator[None]:
    try:
        yield
    except UnreadableError as error:
        raise CommandError(printable(str(error))) from error
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on flushing at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        raise SystemExit(1) from None
    except OSError as error:
        raise CommandError(f"{error.filename or 'The output'}: {error.strerror}.") from error
