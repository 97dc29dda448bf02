"""`python -m exosoft_core` is the `exosoft` command."""

import sys

from exosoft_core.commands.main import main

sys.exit(main())
