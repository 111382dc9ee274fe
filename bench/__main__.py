import os
import sys

from bench import signals


def main() -> int:
    # Both must come before the slow imports: a rank has one core, and a signal may come early.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    signals.install()
    from bench import cli

    return cli.main(sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
