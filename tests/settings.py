"""The product's settings on a throw-away data folder, whatever the environment points at."""

import atexit
import os
import shutil
import tempfile

for _name in [name for name in os.environ if name.startswith("FAULTLINE_") and not name.startswith("FAULTLINE_TEST_")]:
    del os.environ[_name]
os.environ["FAULTLINE_HOME"] = tempfile.mkdtemp(prefix="faultline-tests-")
atexit.register(shutil.rmtree, os.environ["FAULTLINE_HOME"], ignore_errors=True)
if "FAULTLINE_TEST_DATABASE_URL" in os.environ:
    os.environ["FAULTLINE_DATABASE_URL"] = os.environ["FAULTLINE_TEST_DATABASE_URL"]

from webapp.settings import *  # noqa: E402, F403
from webapp.settings import DATABASES, HOME  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, unlike memory, gives each thread its own connection, as in the product.
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
DATABASES["default"]["CONN_MAX_AGE"] = 0
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
# Otherwise every test client would list all static files first.
WHITENOISE_AUTOREFRESH = True
