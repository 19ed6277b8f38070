"""Scripts go out compressed, under addresses that a browser may keep."""

import gzip

import pytest
from django.templatetags.static import static

pytestmark = pytest.mark.django_db


def test_plotly_goes_out_in_under_a_third_of_its_size_and_is_kept_for_good(client):
    plain = client.get(static("plotly/plotly.min.js")).getvalue()
    packed = client.get(static("plotly/plotly.min.js"), headers={"Accept-Encoding": "gzip, br"})
    assert gzip.decompress(packed.content) == plain
    assert len(packed.content) < len(plain) / 3
    assert "immutable" in packed["Cache-Control"]
    assert "Accept-Encoding" in packed["Vary"]


@pytest.mark.parametrize("path", ["/static/js/base.js", "/static/0123456789ab/js/base.js"])
def test_an_address_of_another_edition_still_serves_but_is_not_kept(client, path):
    response = client.get(path, headers={"Accept-Encoding": "gzip;q=0"})
    assert response.status_code == 200 and response.getvalue()
    assert "immutable" not in response["Cache-Control"]
    assert "Content-Encoding" not in response
