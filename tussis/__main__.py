import sys

from tussis.app.cli import main

sys.exit(main())
