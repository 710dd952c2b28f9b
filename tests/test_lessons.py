import json

import pytest

from mpviz.dashboard.lessons import lessons


@pytest.mark.parametrize("path", lessons(), ids=lambda path: path.stem)
def test_a_lesson_has_its_parts_and_is_stored_without_outputs(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    texts = ["".join(cell["source"]) for cell in cells]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    assert "**Goals.**" in texts[0]
    assert "mpviz.explore(" in texts[1]
    assert sum("**Task" in text and "<details>" in text for text in texts) >= 3
    assert any("mpviz.question(" in text for text in texts)
