import os
import sys


def main() -> int:
    # Scans spread over the cores by themselves, and BLAS's idle threads would spin against them.
    # It reads this when NumPy is imported.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from tussis.app import cli, streams

    streams.prepare()
    if status := cli.main():
        streams.show_unseen()
    return status


if __name__ == "__main__":
    sys.exit(main())
