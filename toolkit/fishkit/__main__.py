"""Starts the command line. Little is imported first, so that an early Ctrl-C prints no traceback."""

import signal
import sys


def main() -> None:
    try:
        from fishkit.cli.main import main as command_line

        command_line()
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        # A further Ctrl-C, while libraries tidy up, ends the process without a word.
        signal.signal(signal.SIGINT, signal.SIG_DFL)


if __name__ == "__main__":
    main()
