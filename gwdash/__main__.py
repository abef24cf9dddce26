import sys

from gwdash.cli import main

sys.exit(main())
