"""`python -m cutstock`."""

import sys

from cutstock.cli import main

if __name__ == "__main__":
    sys.exit(main())
