"""The site's settings, kept away from any real installation and from running services."""

import atexit
import os
import shutil
import tempfile

os.environ["LOOKOUT_DATA_DIR"] = tempfile.mkdtemp(prefix="lookout-test-")
atexit.register(shutil.rmtree, os.environ["LOOKOUT_DATA_DIR"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")
os.environ["REDIS_URL"] = ""  # in-process tests run their own jobs; tests/system/ has real workers
os.environ["LOOKOUT_JOB_LEASE"] = "3600"

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or each test's client lists every static file
