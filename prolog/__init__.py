"""The Prolog modules. This package only tells Python where they are.

A pack's `prolog` folder is on Prolog's library path, so it has only the public `pylearners.pl`.
"""

from pathlib import Path

FOLDER = Path(__file__).parent / "pylearners"
