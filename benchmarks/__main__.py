"""The tables in the docs: `python -m benchmarks [GROUP...]`. All of them take hours."""

import argparse
import subprocess
import sys

_GROUPS = {
    "speed": ("scan_speed", "window_speed", "dtw_speed", "rocket_speed", "template_classifiers"),
    "sound": (
        "sound_accuracy duo cnn rocket cnn-ec1282bfb4",
        "poor_sound",
        "adapting",
        "detectors",
    ),
    "motion": ("alignment", "motion_accuracy", "wearer"),
    "results": (
        "counting",
        "audit_coverage",
        "report_speed",
        "coughers",
        "coughers --tuning",
        "spotting --depth 18",
        "spotting --depth 50",
    ),
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", metavar="GROUP", help=", ".join(_GROUPS))
    wanted, failed = parser.parse_args().groups or list(_GROUPS), []
    if unknown := set(wanted) - set(_GROUPS):
        parser.error(f"there is no group {min(unknown)}")
    # A process each, so that none finds the caches warm or the memory taken by another.
    for line in (line for group in wanted for line in _GROUPS[group]):
        print(f"\n== benchmarks.{line}", flush=True)
        if subprocess.call([sys.executable, "-m", *f"benchmarks.{line}".split()]):
            failed.append(line)
    if failed:
        print(f"Failed: {', '.join(failed)}")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
