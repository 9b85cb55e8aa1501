"""The Prolog modules. This package only tells Python where they are."""

from pathlib import Path

FOLDER = Path(__file__).parent
