"""The bundled studies."""

from pathlib import Path


def bundled_examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
