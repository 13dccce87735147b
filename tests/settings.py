"""The site's settings, kept away from any real installation and from running services."""

import atexit
import os
import shutil
import tempfile

os.environ["LOOKOUT_DATA_DIR"] = tempfile.mkdtemp(prefix="lookout-test-")
atexit.register(shutil.rmtree, os.environ["LOOKOUT_DATA_DIR"], ignore_errors=True)
for name in ("DATABASE_URL", "REDIS_URL"):
    os.environ[name] = os.environ.get(f"TEST_{name}", "")

from portal.settings import *  # noqa: E402, F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
