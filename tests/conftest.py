"""Errata of the files in tests/released, which are never rewritten."""

import pytest

#: By release: the heights that it got wrong, as (variable, row, pixel, its value, the right one).
#: In release 1, noise of 1e-17 rows chose which of two rows a beam had looked from. At this pixel
#: it took the second, whose height it repeats. The right value is what that release's own code
#: gives when the noise has the other sign, as it has at the pixels on both sides.
ERRATA = {"1": [("right/height", 0, 1, 0.07117, 0.09526)]}


@pytest.fixture(autouse=True)
def _correct_released_heights(request):
    """Put the errata into the unpacked copy of a release's heights."""
    if "release" not in request.fixturenames:
        return
    import netCDF4

    release, folder = map(request.getfixturevalue, ("release", "tmp_path"))
    with netCDF4.Dataset(folder / "heights.nc", "a") as heights:
        for name, row, pixel, wrong, right in ERRATA.get(release.name, []):
            assert heights[name][row, pixel] == pytest.approx(wrong, abs=1e-5)
            heights[name][row, pixel] = right
