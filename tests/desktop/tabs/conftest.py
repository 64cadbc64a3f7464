import pytest


@pytest.fixture
def user(returning_user):
    return returning_user
