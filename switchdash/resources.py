"""Where the static assets and the example data are, in a wheel or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_ROOT = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent

ASSETS_DIR = _ROOT / "assets"
EXAMPLE_DATA_DIR = _ROOT / "data"
