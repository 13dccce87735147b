import sys

import pytest

from portal.supervisor import Supervisor


@pytest.mark.parametrize(
    ("ending", "cause"), [("exit(3)", "stopped with status 3"), ("os.kill(os.getpid(), 9)", "by signal 9")]
)
def test_the_log_says_why_a_child_stopped(caplog, ending, cause):
    program = f"import os; from sys import exit; print('Bad file format'); {ending}"
    supervisor = Supervisor({"broker": [sys.executable, "-Sc", program]}, inherited=-1)
    supervisor.start_missing()
    supervisor.children["broker"].process.wait()
    supervisor.bury_dead()
    assert cause in caplog.text and "last words:\n    Bad file format" in caplog.text
