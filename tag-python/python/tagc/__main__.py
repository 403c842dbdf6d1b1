"""The `tagc` command."""

import signal
import sys

from ._tagc import command


def main() -> None:
    # Python's own handler would have to wait until the command has ended.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(command(["tagc", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
