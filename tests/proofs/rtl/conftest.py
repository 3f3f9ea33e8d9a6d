import pytest


@pytest.fixture(scope="module", autouse=True)
def time_for_hints(request):
    """Only their own tests wait for hints, and those must not depend on the machine's speed."""
    seconds = 100 if request.module.__name__.endswith("hints") else 0
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dkproof.proofs.rtl.discovery.hints._MOST_SECONDS", seconds)
        yield
