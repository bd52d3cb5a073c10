import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=100, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(params=[5, 127], ids=["late hand-over", "early hand-over"])
def any_hand_over(request, monkeypatch):
    """A formula that brute force can check would otherwise go to the small counter whole."""
    monkeypatch.setattr("satcount.methods.exact.setting._LARGEST_SMALL", request.param)
