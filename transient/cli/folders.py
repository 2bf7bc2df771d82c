"""The folder of --out: checked before the work, and filled only when every file is complete."""

import contextlib
import os
from collections.abc import Callable, Iterable
from pathlib import Path

from transient.errors import CaseError
from transient.files import require_free, why_not_written


def check_destination(folder: Path) -> None:
    """Refuse a folder in which no file can be made. It is left as it was found."""
    missing = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    trial = folder / _hidden_name()
    try:
        trial.mkdir(parents=True)
    except (FileExistsError, NotADirectoryError):
        fault = "but a file stands where a folder is needed. Name a folder"
    except (OSError, ValueError) as error:
        fault = f"where nothing can be written: {getattr(error, 'strerror', error)}. Name another folder"
    else:
        return
    finally:
        for path in (trial, *missing):
            with contextlib.suppress(OSError, ValueError):
                path.rmdir()
    raise CaseError(f"--out is {folder}, {fault}.")


def publish(folder: Path, write: Callable[[Path], object], later: Iterable[Path] = ()) -> list[Path]:
    """Let `write` fill a hidden folder, then move its files into `folder`, and return their paths.

    So a failure leaves the earlier files as a set, not a new table beside an old figure. That set includes
    those that the caller will replace `later`. If one of them is held, the new files get a folder of their
    own.
    """
    import shutil

    stage = folder / _hidden_name()
    try:
        stage.mkdir(parents=True)
        write(stage)
        paths = [folder / name for name in sorted(os.listdir(stage))]
        if path := next(filter(Path.is_dir, paths), None):
            raise CaseError(f"{path} is a folder, but a file of that name is to be written. Move it away.")
        try:
            require_free([*paths, *later])
            _exchange(paths, stage)
        except PermissionError as error:
            kept = stage.rename(folder / f"new-{os.urandom(4).hex()}")
            raise CaseError(
                f"{folder / Path(error.filename or '').name} cannot be replaced: {why_not_written(error)} "
                f"The earlier files are as they were, and the new ones are in {kept}."
            ) from None
        return paths
    except OSError as error:
        if str(error.filename).startswith(str(stage)):
            error.filename = str(error.filename).replace(str(stage), str(folder), 1)
        raise
    finally:
        shutil.rmtree(stage, ignore_errors=True)


def _exchange(paths: list[Path], stage: Path) -> None:
    """Move all earlier files aside, and then all new ones in from `stage`. A failure undoes every move."""
    import shutil

    aside = stage.with_suffix(".earlier")
    aside.mkdir()
    moves = [(path, aside / path.name) for path in paths if os.path.lexists(path)]
    moves += [(stage / path.name, path) for path in paths]
    begun = 0
    try:
        for begun, move in enumerate(moves, 1):  # noqa: B007
            os.replace(*move)
    except BaseException:
        for source, target in reversed(moves[:begun]):
            if not os.path.lexists(source):
                os.replace(target, source)
        aside.rmdir()
        raise
    shutil.rmtree(aside, ignore_errors=True)


def _hidden_name() -> str:
    return f".transient.{os.urandom(4).hex()}.part"
