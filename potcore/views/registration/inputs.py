"""The two clouds of the Registration page: a sample cut to order, or the visitor's files."""

from dataclasses import dataclass
from typing import Any

from potcore.io import Cloud
from potcore.registration import prepare
from potcore.registration.rigid import invert
from potcore.registration.scene import Scene
from potcore.samples.clouds import CloudPair, cloud_pair
from potcore.ui.cache import cached
from potcore.ui.uploads import Input


@dataclass(frozen=True)
class Clouds:
    """Cheap to pass to a job. Either `files` or `sample`, the arguments of `cloud_pair`, is set."""

    files: tuple[Input, Input] | None
    sample: tuple[tuple[str, Any], ...]
    swapped: bool  # Of the sample. Files change places themselves.

    @property
    def sample_pair(self) -> CloudPair | None:
        return None if self.files else cached(_cut, self)

    @property
    def loaded(self) -> tuple[Cloud, Cloud]:
        """The source and the target."""
        if self.files:
            return self.files[0].value, self.files[1].value
        pair = cached(_cut, self)
        return Cloud(pair.source), Cloud(pair.target)

    @property
    def scene(self) -> Scene:
        return cached(_prepare, self)


def _cut(clouds: Clouds) -> CloudPair:
    pair = cloud_pair(**dict(clouds.sample))
    return CloudPair(pair.target, pair.source, invert(pair.transform)) if clouds.swapped else pair


def _prepare(clouds: Clouds) -> Scene:
    return prepare(*clouds.loaded)
