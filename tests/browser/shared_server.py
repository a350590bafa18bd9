"""`obligor serve` without the work ahead for other screens, which would outlast each test."""

import json
import sys

import pages.upcoming
from pages.server.__main__ import main

pages.upcoming.prepare_screens_after = lambda _: None
port = int(sys.argv[sys.argv.index("--port") + 1])
options = {"address": "127.0.0.1", "port": port, "scheduler": None}
main(json.dumps(options | {"opens_browser": False, "without_sign_in": False}))
