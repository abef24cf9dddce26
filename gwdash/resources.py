"""Where the app's own files are: inside the package when installed from a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent

APP_ROOT = _PACKAGE / "_app" if (_PACKAGE / "_app" / "app.py").exists() else _PACKAGE.parent
ASSETS = APP_ROOT / "assets"
DATA = APP_ROOT / "data"
STATIC = APP_ROOT / "static"
