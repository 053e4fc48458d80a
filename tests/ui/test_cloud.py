import numpy as np
import pytest
from scipy.spatial import KDTree

from potcore.registration.rigid import make_pose, move, rotation_by
from potcore.ui.cloud import PROBES, cloud_points, cloud_view, drawn_cloud
from potcore.ui.wire import encode

RNG = np.random.default_rng(0)


def packed(points, colors=None, **options):
    cloud = drawn_cloud(points, colors)
    return cloud_points(cloud, cloud, **options)["clouds"][0]


def unpacked(cloud):
    return cloud["origin"] + cloud["step"] * cloud["positions"]


def test_points_at_map_coordinates_keep_their_places_and_colors_beside_a_far_stray():
    local = RNG.uniform(0, 10, (5000, 3))
    points = np.vstack([local + np.array([5e5, 5e6, 0]), [0, 0, 0]])
    colors = RNG.integers(0, 256, (len(points), 3), dtype=np.uint8)
    cloud = packed(points, colors)
    gaps, originals = KDTree(points).query(unpacked(cloud))
    assert np.count_nonzero(gaps > 0.005) == 1
    np.testing.assert_array_equal(cloud["colors"][gaps < 0.005], colors[originals[gaps < 0.005]])


def test_a_large_cloud_is_drawn_with_over_200_000_points_of_15_bytes():
    points = RNG.random((300_000, 3)) * [1, 1, 0.01]
    cloud = packed(points, np.zeros(points.shape, np.uint8))
    assert 200_000 < len(cloud["positions"]) < len(points)
    assert len(encode(cloud)) < 15 * len(cloud["positions"])


def test_each_point_follows_a_probe_beside_it_and_a_sketch_covers_the_whole():
    points = np.column_stack([np.linspace(0, 1, 20_000), RNG.random(20_000)])
    sketch = packed(points, most=4000)
    drawn = unpacked(sketch)[:, :2]
    assert np.linalg.norm(drawn - drawn_cloud(points).probes[sketch["probes"]], axis=1).max() < 0.06
    assert np.ptp(drawn[:, 0]) > 0.99


def test_a_small_cloud_is_its_own_probes_in_its_own_order():
    points = RNG.random((PROBES, 2))
    np.testing.assert_array_equal(drawn_cloud(points).probes, points)
    np.testing.assert_array_equal(packed(points)["probes"], np.arange(PROBES))


@pytest.mark.parametrize("points", [np.ones((1, 3)), np.ones((5, 2)), np.eye(3) * 1e-50])
def test_degenerate_clouds_have_finite_sizes(points):
    cloud = packed(points)
    assert 0 < cloud["step"] < np.inf
    assert 0 < cloud["spacing"] < np.inf


def test_a_sparse_wall_gets_its_normal():
    normals = packed(RNG.random((2000, 3)) * [1, 0, 1])["normals"]
    np.testing.assert_array_equal(np.abs(normals), np.tile([0, 127, 0], (2000, 1)))


@pytest.mark.parametrize(
    ("low", "high", "up"),
    [
        ((-1, -1, 1.5), (1, 1, 3), (0, -1, 0)),  # A room before a depth camera.
        ((-40, -40, -1), (40, 40, 5), (0, 0, 1)),  # A street around a lidar.
        ((5e5, 5e6, 300), (5e5 + 90, 5e6 + 70, 310), (0, 0, 1)),  # Terrain.
        ((-0.5, -0.3, 0), (0.5, 0.3, 1.2), (0, 0, 1)),  # A statue on the ground.
        ((-0.1, 0, -0.05), (0.06, 0.18, 0.06), (0, 1, 0)),  # A statue on a turntable.
    ],
)
def test_the_first_view_is_upright(low, high, up):
    assert packed(RNG.uniform(low, high, (400, 3)))["up"] == up


def test_a_flat_view_moves_the_plane_and_names_its_points():
    source, target = drawn_cloud(RNG.random((9, 2))), drawn_cloud(RNG.random((9, 2)))
    transform = make_pose(2 * rotation_by(np.array([0.5])), np.array([3.0, 4.0]))
    view = cloud_view(source, target, transform)
    assert np.array(view["transform"]) @ [1, 2, 0, 1] == pytest.approx([*move(transform, np.array([[1, 2]]))[0], 0])
    assert view["key"] == cloud_points(source, target)["key"] != cloud_points(target, source)["key"]
