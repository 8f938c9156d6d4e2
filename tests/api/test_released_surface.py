"""Nothing that was released goes away. The QGIS part is in tests/plugin/test_qgis.py."""

from released import RELEASED, missing, surface


def test_released_names_flags_columns_and_keys_remain(tmp_path):
    assert missing(RELEASED["engine"], surface(tmp_path)) == []


def test_a_loss_is_noticed():
    released = {"plan": {"sites": 0, "targets": 1}, "flags": ["--fov"], "audit": {}}
    now = {"plan": {"sites": 1, "targets": 1}, "flags": ["--range"]}
    assert missing(released, now) == ["/plan/sites was 0, and is 1", "/flags/--fov", "/audit"]
