import pytest

from cutplane import InputError
from cutplane.formats.reading import read_with_notes


@pytest.fixture
def save(tmp_path):
    def save(content, name="input"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def reading(save):
    """What `read` makes of this text."""
    return lambda content, name="input", **options: read_with_notes(save(content, name), **options)


@pytest.fixture
def edges(reading):
    """The (u, v, weight) triples that `read` finds in this text."""

    def edges(*arguments, **options):
        problem = reading(*arguments, **options).problem
        return [(*ends, w) for ends, w in zip(problem.edges, problem.weights.tolist(), strict=True)]

    return edges


@pytest.fixture
def refusal(reading):
    """The message with which `read` refuses this text."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            reading(*arguments, **options)
        return str(caught.value)

    return refusal
