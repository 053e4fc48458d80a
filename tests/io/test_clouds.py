import io
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from potcore import InputError
from potcore.io import read_cloud
from tests.io import files
from tests.io.files import COLORS, POINTS, TRIANGLES, lines, saved

CLOUDS = files.clouds()


@pytest.mark.parametrize("name", CLOUDS)
def test_every_format_gives_points_and_colors_whatever_its_name(name):
    cloud = read_cloud(CLOUDS[name], name="misleading.png")
    assert cloud.points.dtype == np.float64
    np.testing.assert_array_equal(cloud.points, POINTS)
    np.testing.assert_array_equal(cloud.colors, COLORS)
    assert (cloud.faces.tolist() == TRIANGLES) if name[-3:] in ("ply", "obj", "off", "glb") else cloud.faces is None


@pytest.mark.parametrize("binary", [False, True])
def test_stl(binary):
    cloud = read_cloud(files.stl(binary))
    np.testing.assert_array_equal(cloud.points[cloud.faces], POINTS[TRIANGLES])
    with pytest.raises(InputError, match="truncated"):
        read_cloud(files.stl(binary)[:-30])


def test_paths_bytes_and_files_agree(tmp_path):
    path = tmp_path / "scan.ply"
    path.write_bytes(CLOUDS["text.ply"])
    with path.open("rb") as file:
        for source in (path, str(path), file, file, bytearray(CLOUDS["text.ply"]), io.StringIO(path.read_text())):
            np.testing.assert_array_equal(read_cloud(source).points, POINTS)
    for source in (tmp_path / "absent.ply", tmp_path):
        with pytest.raises(InputError, match=f"^{source.name}: it cannot be opened"):
            read_cloud(source)


def test_many_threads():
    with ThreadPoolExecutor(8) as pool:
        for cloud in pool.map(read_cloud, list(CLOUDS.values()) * 3):
            np.testing.assert_array_equal(cloud.points, POINTS)


@pytest.mark.parametrize(
    "data",
    [
        CLOUDS["text.ply"].replace(b"\nelement", b"\n\nelement"),
        CLOUDS["text.ply"].replace(b"\n3 0 1 2\n", b"\n3 0 1 2 0.5 0.5 9\n"),
        CLOUDS["text.ply"].replace(b"\n", b"\r\n"),
        CLOUDS["text.ply"].decode().encode("utf-16"),
        CLOUDS["text.ply"].replace(b"end_h", b"element range_grid 2\nproperty list uchar int i\nend_h") + b"0\n1 3\n",
        CLOUDS["a.off"].replace(b"OFF\n", b"OFF"),
        CLOUDS["binary.pcd"].replace(b"x y z", b"X Y Z"),
        files.las(7, True, np.resize(POINTS, (50_005, 3))),
    ],
    ids=["blank lines", "long faces", "crlf", "utf-16", "range grid", "fused OFF", "upper case", "two chunks"],
)
def test_quirks_of_real_tools(data):
    np.testing.assert_array_equal(read_cloud(data).points[-5:], POINTS)


@pytest.mark.parametrize(
    ("header", "row", "chosen"),
    [
        ("z,Y,x", "{z},{y},{x}", "x,Y,z"),
        ("id,X,Y,Z", "{i},{x},{y},{z}", "X,Y,Z"),
        ("Point,Northing,Easting,Elevation,Code", "P{i},{y},{x},{z},old tree", "Easting,Northing,Elevation"),
        (",x,y,z", "{i},{x},{y},{z}", "x,y,z"),
        (",0,1,2", "{i},{x},{y},{z}", "0,1,2"),
        ("0,1,2", "{x},{y},{z}", "0,1,2"),
        ('"x" "y" "z"', '"{i}" {x} {y} {z}', "x,y,z"),
        ("nx,ny,nz,x,y,z", "0,0,1,{x},{y},{z}", "x,y,z"),
        ("t,pos_x,pos_y,pos_z", "7,{x},{y},{z}", "pos_x,pos_y,pos_z"),
        ("Normals:0,Points:0,Points:1,Points:2", "1,{x},{y},{z}", "Points:0,Points:1,Points:2"),
        ("Point ID  Z (m)  Y (m)  X (m)", "{i} {z} {y} {x}", "X (m),Y (m),Z (m)"),
        ("# z, y, x", "{z} {y} {x}", "x,y,z"),
        ("z;y;x\nm;m;m", "{z};{y};{x}", "x,y,z"),
        ("cell_z,YPOS,Xm", "{z},{y},{x}", "Xm,YPOS,cell_z"),
        ("x;y;Height above sea", "{x};{y};{z}", "x,y,Height above sea"),
        ("Point cloud data", "{x} {y} {z}", "Point,cloud,data"),
        ("Columns: z y x", "{z} {y} {x}", "x,y,z"),
        ("2024\nPoints,5,\nScale,1.0,\n,,\nx,y,z", "{x},{y},{z}", "x,y,z"),
        pytest.param("x,y,z" + "\nnan,nan,nan" * 12_000, "{x},{y},{z}", "x,y,z", id="many NaN"),
        pytest.param(",x,y,z" + "\n7,,," * 300, "{i},{x},{y},{z}", "x,y,z", id="many gaps"),
        ("#,a,b,c", "{i},{x},{y},{z}", "a,b,c"),
        ("", "{i} {x} {y} {z}", "column 2,column 3,column 4"),
        ("", "10{i},{x},{y},{z},fence post", "column 2,column 3,column 4"),
        ("", "{x} {y} {z} 0 0 1", "column 1,column 2,column 3"),
    ],
)
def test_the_right_columns_are_found_and_named(header, row, chosen):
    body = "\n".join(row.format(i=i, x=x, y=y, z=z) for i, (x, y, z) in enumerate(POINTS))
    cloud = read_cloud(f"{header}\n{body}".encode())
    np.testing.assert_array_equal(cloud.points, POINTS)
    assert ",".join(cloud.columns) == chosen
    assert cloud.colors is None


def test_the_user_can_choose_other_columns():
    data = CLOUDS["a.csv"]
    assert read_cloud(data).available_columns == ("x", "y", "z", "red", "green", "blue")
    for columns in (["Z", "x"], [2, 0], "z, x"):
        np.testing.assert_array_equal(read_cloud(data, columns=columns).points, POINTS[:, [2, 0]])
    with pytest.raises(InputError, match='no column "w"; choose from x, y, z'):
        read_cloud(data, columns=["x", "w"])
    with pytest.raises(InputError, match="2 or 3 different"):
        read_cloud(data, columns=["x", "x"])


@pytest.mark.parametrize("text", [lines(POINTS[:, :2], ","), "x y intensity\n" + lines(POINTS)])
def test_two_columns_make_a_flat_cloud(text):
    np.testing.assert_array_equal(read_cloud(text.encode()).points, POINTS[:, :2])


def test_array_layouts():
    points = np.random.default_rng(0).normal(size=(12, 3))
    x, y, z = points.T
    for data in (
        saved(np.save, points.T),
        saved(np.save, np.asfortranarray(points).astype(">f8")),
        saved(np.save, points.reshape(3, 4, 3)),
        saved(np.save, points.T[None]),
        saved(np.savez, points),
        saved(np.savez, X=x, Y=y, Z=z),
        lines(points.T).encode(),
    ):
        np.testing.assert_array_equal(read_cloud(data).points, points)


def test_nan_points_are_dropped_with_their_colors_and_faces():
    cloud = read_cloud(CLOUDS["text.ply"].replace(b"0.5 -1.25", b"nan -1.25"))
    np.testing.assert_array_equal(cloud.colors, COLORS[1:])
    np.testing.assert_array_equal(cloud.points[cloud.faces], POINTS[TRIANGLES[1:]])
    assert [note[:14] for note in cloud.notes] == ["Not read: the ", "Dropped 1 of 5", "Dropped 1 of 3"]


def test_map_coordinates_keep_every_digit():
    points = np.random.default_rng(0).normal(size=(9, 3)) + 1e7
    np.testing.assert_array_equal(read_cloud(lines(points).encode()).points, points)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\n \n", "no rows of numbers"),
        (b"x,y,z\n", "no rows of numbers"),
        (b"1 2 3\n1 2 3\n4 5 6\n", "2 distinct"),
        (b"1.5\n2\n3\n", "1 column"),
        (b"x,y,z\n1,2,\n3,4,\n5,7,\n", 'column "z" holds no numbers'),
        (b"1e300 2 3\n1 2 3\n4 5 6\n", "1e\\+300"),
        (CLOUDS["a.pts"].replace(b"5\n", b"9\n", 1), "declares 9 rows"),
        (files.image(files.PIXELS, "PNG"), "not a point cloud, but in PNG format"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "save it as XLSX"),
        (saved(np.save, POINTS * 1j), "complex"),
        (saved(np.savez, a=POINTS, b=POINTS), "several arrays"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_unusable_files_name_the_file_and_the_cause(data, cause):
    with pytest.raises(InputError, match=f"^scan: .*{cause}"):
        read_cloud(data, name="scan")


@pytest.mark.parametrize("name", [name for name in CLOUDS if name[-3:] not in "xyz txt csv tsv asc obj"])
def test_truncated_files_are_refused(name):
    with pytest.raises(InputError, match="truncated"):
        read_cloud(CLOUDS[name][:-35])


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_nothing_is_unpickled(tmp_path):
    array = np.array([Trap(tmp_path / "sprung")])
    for data in (saved(np.save, array), saved(np.savez, points=array), pickle.dumps(array)):
        with pytest.raises(InputError, match="pickle"):
            read_cloud(data)
    assert not (tmp_path / "sprung").exists()


def test_messages_are_one_printable_line():
    with pytest.raises(InputError) as caught:
        read_cloud(b"1 2 3\n4 \x1b[2J 6\n" + b"7 8 9\n" * 20, name="a\nb" * 500)
    assert str(caught.value).isprintable()
    assert len(str(caught.value)) < 250
