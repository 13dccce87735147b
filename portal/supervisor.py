"""Running the parts of Lookout as child processes: restarting one that dies, and leaving none behind."""

import logging
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress

from portal import home

logger = logging.getLogger(__name__)

GRACE = 4  # seconds; a job that is cut short is simply done again
RESTART_PAUSE = 2
FIRST = ("broker", "web server")
# Ends its own process group when the supervisor's end of the pipe closes, even through kill -9.
DEAD_MANS_HANDLE = "import os, sys; sys.stdin.read(); os.killpg(0, 9)"


class Child:
    """A process in a group of its own, so that whatever it forks goes with it."""

    def __init__(self, command: list[str], inherited: int) -> None:
        path = [str(home.PACKAGE.parent), *filter(None, [os.environ.get("PYTHONPATH")])]
        self.handle = subprocess.Popen(
            [sys.executable, "-ISc", DEAD_MANS_HANDLE], stdin=subprocess.PIPE, process_group=0
        )
        self.process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            pass_fds=[inherited] if any("fd://" in word for word in command) else [],
            process_group=self.handle.pid,
            env=os.environ
            | {"PYTHONSAFEPATH": "1"}
            | ({"PYTHONPATH": os.pathsep.join(path)} if home.IN_CHECKOUT else {}),
        )

    def end(self) -> None:
        self.handle.communicate()
        self.process.kill()
        self.process.wait()


class Supervisor:
    def __init__(self, commands: dict[str, list[str]], inherited: int) -> None:
        self.commands, self.inherited = commands, inherited
        self.children: dict[str, Child] = {}

    def run(self) -> None:
        stopping = threading.Event()
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, lambda *_: stopping.set())
        try:
            # On a small machine the site answers sooner if the rest start a little after it.
            self.children = {
                name: Child(self.commands[name], self.inherited) for name in FIRST if name in self.commands
            }
            while not stopping.wait(RESTART_PAUSE):
                self.bury_dead()
                self.start_missing()
        finally:
            self.stop()

    def start_missing(self) -> None:
        for name, command in self.commands.items():
            if name not in self.children:
                self.children[name] = Child(command, self.inherited)

    def bury_dead(self) -> None:
        for name, child in list(self.children.items()):
            if (status := child.process.poll()) is not None:
                logger.error("The %s stopped with status %s, and is being started again.", name, status)
                self.children.pop(name).end()

    def stop(self) -> None:
        """The broker goes last, or the workers would complain of losing it."""
        broker = [self.children.pop("broker")] if "broker" in self.children else []
        for group in (list(self.children.values()), broker):
            deadline = time.monotonic() + GRACE
            for child in group:
                child.process.terminate()
            for child in group:
                with suppress(subprocess.TimeoutExpired):
                    child.process.wait(max(0, deadline - time.monotonic()))
                child.end()
