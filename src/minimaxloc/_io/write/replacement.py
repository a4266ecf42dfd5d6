"""Put a new file in the place of an old one, in a way that can be undone."""

import os
from contextlib import suppress
from pathlib import Path


class Replacement:
    """A draft beside its target. Once it is swapped in, the old file waits as `backup`.

    `undo` goes by what is on the disk, so it is right wherever an error or Ctrl-C struck.
    """

    def __init__(self, target: Path) -> None:
        stem = f".minimaxloc-{os.urandom(8).hex()}"
        self.target = target
        self.draft = target.with_name(f"{stem}.tmp")
        self.backup = target.with_name(f"{stem}.old")
        self._creates = False

    def rehearse(self) -> None:
        """Raise now what the folder, or a program that holds the target open, would cause later."""
        try:
            self.draft.touch(exist_ok=False)
        finally:
            _discard(self.draft)
        if self.target.exists():
            os.rename(self.target, self.target)  # It changes nothing, but Windows checks it.

    def swap(self) -> None:
        if not self.target.exists():
            self._creates = True
        elif not self._link_backup():
            os.rename(self.target, self.backup)
        os.replace(self.draft, self.target)

    def undo(self) -> None:
        try:
            if self.backup.exists():
                os.replace(self.backup, self.target)
                _discard(self.backup)  # Still there if both were names of one file.
            elif self._creates and not self.draft.exists():
                self.target.unlink(missing_ok=True)
        finally:
            _discard(self.draft)

    def finish(self) -> None:
        _discard(self.backup)

    def _link_backup(self) -> bool:
        """Give the old file a second name, so that a reader never finds the first one absent.

        Not where that name might be impossible to remove: on Windows, while the file is open, and
        for another user's file in a folder such as /tmp.
        """
        if not hasattr(os, "geteuid") or self.target.stat().st_uid != os.geteuid():
            return False
        try:
            os.link(self.target, self.backup)
        except OSError:  # Not every file system has links.
            return False
        return True


def _discard(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
