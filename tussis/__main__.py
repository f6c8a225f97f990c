import os
import sys


def main() -> int:
    # Scans spread over the cores by themselves, and BLAS's idle threads would spin against them.
    # It reads this when NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from tussis.app import cli

    return cli.main()


if __name__ == "__main__":
    sys.exit(main())
