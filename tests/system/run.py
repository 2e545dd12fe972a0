"""Runs a module for ctest. Unlike unittest, it fails if a test is skipped, or if there is none."""

import sys
import unittest

from support import LEFT_OUT


def main():
    result = unittest.main(module=None, exit=False).result
    skipped = [(test, reason) for test, reason in result.skipped if not reason.startswith(LEFT_OUT)]
    for test, reason in skipped:
        print(f"FAIL: {test} could not run: {reason}", file=sys.stderr)
    is_empty = result.testsRun == 0 and not result.skipped
    if is_empty:
        print("FAIL: there is no test to run.", file=sys.stderr)
    return 0 if result.wasSuccessful() and not skipped and not is_empty else 1


if __name__ == "__main__":
    sys.exit(main())
