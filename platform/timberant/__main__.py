"""`python -m timberant` is the `timberant` command."""

import sys

from timberant.cli.main import main

sys.exit(main())
