"""Running the parts of Lookout as child processes: restarting one that dies, and leaving none behind."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from contextlib import suppress

from portal import home

logger = logging.getLogger(__name__)

GRACE = 4  # seconds; a job that is cut short is simply done again
DOWNLOAD_GRACE = 30  # seconds; a download is not
RESTART_PAUSE = 2
LAST_LINES = 5
BROKER, WEB_SERVER = FIRST = ("broker", "web server")
# Ends its own process group when the supervisor's end of the pipe closes, even through kill -9.
DEAD_MANS_HANDLE = "import os, sys; sys.stdin.read(); os.killpg(0, 9)"


class Child:
    """A process in a group of its own, so that whatever it forks goes with it."""

    def __init__(self, command: list[str], inherited: int, is_quiet: bool = False) -> None:
        path = [str(home.PACKAGE.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.handle = subprocess.Popen(
            [sys.executable, "-ISc", DEAD_MANS_HANDLE], stdin=subprocess.PIPE, process_group=0
        )
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            pass_fds=[inherited] if any("fd://" in word for word in command) else [],
            process_group=self.handle.pid,
            env=os.environ
            | dict.fromkeys(("PYTHONSAFEPATH", "PYTHONUNBUFFERED", "PYTHONFAULTHANDLER"), "1")
            | ({"PYTHONPATH": os.pathsep.join(path)} if home.IN_CHECKOUT else {}),
        )
        self.last_lines: deque[str] = deque(maxlen=LAST_LINES)
        self.listener = threading.Thread(target=self.listen, args=[is_quiet], daemon=True)
        self.listener.start()

    def listen(self, is_quiet: bool) -> None:
        assert self.process.stdout
        with self.process.stdout as output:
            for line in output:
                if words := line.decode(errors="replace").strip():
                    self.last_lines.append(words)
                if not is_quiet:
                    with suppress(OSError):  # the log's disk may be full
                        os.write(2, line)

    def end(self) -> None:
        self.handle.communicate()
        self.process.kill()
        self.process.wait()
        self.listener.join(1)

    def cause_of_death(self) -> str:
        status = self.process.returncode
        how = f"was ended by signal {-status} ({signal.strsignal(-status)})" if status < 0 else ""
        words = "".join(f"\n    {line}" for line in list(self.last_lines)) or " none."
        return f"{how or f'stopped with status {status}'}, and is being started again. Its last words:{words}"


class Supervisor:
    def __init__(self, commands: dict[str, list[str]], inherited: int) -> None:
        self.commands, self.inherited = commands, inherited
        self.children: dict[str, Child] = {}
        self.stopping, self.is_hurried = threading.Event(), False

    def run(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, self.ask_to_stop)
        try:
            # On a small machine the site answers sooner if the rest start a little after it.
            self.children = {name: self.start(name) for name in FIRST if name in self.commands}
            while not self.stopping.wait(RESTART_PAUSE):
                self.bury_dead()
                self.start_missing()
        finally:
            self.stop()

    def ask_to_stop(self, number: int, _: object) -> None:
        self.is_hurried = number == signal.SIGINT and self.stopping.is_set()
        self.stopping.set()

    def start(self, name: str) -> Child:
        # At each start the broker gives advice on tuning, which does not apply to it.
        return Child(self.commands[name], self.inherited, is_quiet=name == BROKER)

    def start_missing(self) -> None:
        for name in self.commands:
            if name not in self.children:
                self.children[name] = self.start(name)

    def bury_dead(self) -> None:
        for name, child in list(self.children.items()):
            if child.process.poll() is not None:
                self.children.pop(name).end()
                logger.error("The %s %s", name, child.cause_of_death())

    def stop(self) -> None:
        """The broker goes last, or the others would complain of losing it."""
        broker, web = ([self.children.pop(name)] if name in self.children else [] for name in FIRST)
        began = time.monotonic()
        for child in (*web, *self.children.values()):
            child.process.terminate()
        for child in self.children.values():
            self.end_by(child, began + GRACE)
        for child in web:
            if not self.wait_until(child, began + 2 * GRACE) and not self.is_hurried:
                logger.warning("Downloads have up to %s s to end. Ctrl-C cuts them now.", DOWNLOAD_GRACE)
            self.end_by(child, began + DOWNLOAD_GRACE + 1)
        for child in broker:
            child.process.terminate()
            self.end_by(child, time.monotonic() + GRACE)

    def wait_until(self, child: Child, deadline: float) -> bool:
        """Whether it has stopped."""
        while child.process.poll() is None and time.monotonic() < deadline and not self.is_hurried:
            time.sleep(0.02)
        return child.process.poll() is not None

    def end_by(self, child: Child, deadline: float) -> None:
        self.wait_until(child, deadline)
        child.end()
