import pytest

from tests.support.as_specimen import WAYS
from tests.support.trial import SCALES, Trial


@pytest.fixture(params=range(9), ids=lambda n: f"{WAYS[n % 3]}-{n // 3}")
def trial(request):
    return Trial(WAYS[request.param % 3], request.param, *SCALES[request.param // 3])
