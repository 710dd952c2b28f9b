"""What the server tells the person who started it."""

import sys


def warn(words: str) -> None:
    print(f"mpviz: warning: {words}", file=sys.stderr, flush=True)
