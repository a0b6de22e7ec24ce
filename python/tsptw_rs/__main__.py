"""``python -m tsptw_rs`` is the ``tsptw`` command."""

import sys

from tsptw_rs.cli import main

if __name__ == "__main__":
    sys.exit(main())
