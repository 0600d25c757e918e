import hashlib
import json

from cutplane._kernels import why_interpreted


def test_a_kernel_older_than_its_source_is_reported(tmp_path):
    assert "not compiled" in why_interpreted(tmp_path)
    (tmp_path / "heap.py").write_text("old")
    digests = {"heap.py": hashlib.sha256(b"old").hexdigest()}
    (tmp_path / "kernels.json").write_text(json.dumps(digests))
    assert why_interpreted(tmp_path) is None
    (tmp_path / "heap.py").write_text("new")
    assert "heap.py has changed" in why_interpreted(tmp_path)
