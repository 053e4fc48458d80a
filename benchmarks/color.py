"""Color transfer beside color-matcher: `python -m benchmarks.color`.

Quality is measured on every ordered pair of the bundled and the reference photos, at full size, with scikit-image's
SSIM and a sliced distance that shares no code, sample or direction with the one that potcore uses to choose smoothing.
"""

import argparse
import itertools
from typing import Any

import numpy as np
from PIL import Image
from pillow_lut import load_cube_file
from skimage.metrics import structural_similarity

from benchmarks.harness import data_dir, in_child, table, timed, verdict
from potcore import read_image, solve, transfer_colors
from potcore.color import extract_palette
from potcore.samples.images import PHOTOS, load_photo

PEERS = ("mkl", "hm-mkl-hm")
ALPHAS = (0, 0.25, 0.5, 0.75)
SAMPLE, DIRECTIONS = 50_000, 64
RAMP_PALETTE, VISIBLE_STEP = 16, 4


def photos() -> dict[str, np.ndarray]:
    found = {name: load_photo(name).pixels for name in PHOTOS}
    if folder := data_dir():
        found |= {path.stem: read_image(path).pixels for path in sorted((folder / "photos").glob("*.jpg"))}
    return found


def sample(pixels: np.ndarray) -> np.ndarray:
    colors = pixels.reshape(-1, 3)
    return colors[np.random.default_rng(1).integers(len(colors), size=SAMPLE)][None]


def distance(first: np.ndarray, second: np.ndarray) -> float:
    """The sliced Wasserstein-2 distance of two samples, on the scale of 0 to 255."""
    directions = np.random.default_rng(2).normal(size=(DIRECTIONS, 3))
    directions = (directions / np.linalg.norm(directions, axis=1, keepdims=True)).astype(np.float32)
    a, b = (np.sort(directions @ colors[0].T.astype(np.float32)) for colors in (first, second))
    return float(np.sqrt(np.mean((a - b) ** 2)))


def peer(source: np.ndarray, target: np.ndarray, method: str) -> np.ndarray:
    from color_matcher import ColorMatcher

    # In floats, so that nothing is rounded between its stages.
    return ColorMatcher().transfer(source.astype(float), target.astype(float), method)


def judge(source: np.ndarray, target: np.ndarray) -> dict[str, Any]:
    transfer = transfer_colors(source, target, alpha=1)
    results = {name: np.rint(np.clip(peer(source, target, name).real, 0, 255)).astype(np.uint8) for name in PEERS}
    goal, pair = sample(target), transfer.pair
    scores: dict[str, Any] = {
        name: (
            distance(sample(pixels), goal),
            structural_similarity(source.astype("f4"), pixels.astype("f4"), channel_axis=2, data_range=255),
        )
        for name, pixels in ({"ours": transfer.pixels} | results).items()
    }
    plans = [solve(pair.problem(alpha)).plan for alpha in ALPHAS]
    distances = [distance(pair.render(plan, sample(source)), goal) for plan in plans] + [scores["ours"][0]]
    cube = Image.fromarray(source).filter(load_cube_file(transfer.table.cube().decode().splitlines()))
    return scores | {
        "unchanged": np.array_equal(pair.render(plans[0], source), source),
        "rise": np.diff(distances).max(),
        "cube": np.abs(np.asarray(cube).astype(int) - transfer.pixels).max(),
    }


def ramps(targets: list[np.ndarray]) -> tuple[int, int]:
    """The fewest distinct colors and the largest step, for a 256-level gray ramp taken to each target."""
    ramp = np.tile(np.arange(256, dtype=np.uint8).repeat(4), (32, 1))
    rows = [
        transfer_colors(ramp, palette, alpha=alpha, palette_size=RAMP_PALETTE).pixels[0].astype(int)
        for palette in (extract_palette(target, size=RAMP_PALETTE) for target in targets)
        for alpha in (0.5, 1)
    ]
    return min(len(np.unique(row, axis=0)) for row in rows), max(np.abs(np.diff(row, axis=0)).max() for row in rows)


def large_photo_seconds(method: str) -> float:
    """A bundled photo enlarged to 12 megapixels, with a sensor's noise so that it has a real photo's many colors."""
    source = np.array(Image.fromarray(load_photo("china").pixels).resize((4000, 3000), Image.Resampling.BICUBIC))
    random, target = np.random.default_rng(0), load_photo("coffee").pixels
    for row in source:
        row[:] = np.clip(row + random.normal(0, 2, row.shape), 0, 255)
    if method == "ours":
        return timed(lambda: transfer_colors(source, target, alpha=1), repeats=5)[1]
    from color_matcher import ColorMatcher

    return timed(lambda: ColorMatcher().transfer(source, target, method), repeats=5)[1]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=int, default=1, metavar="N", help="judge only every Nth pair")
    parser.add_argument("--untimed", action="store_true", help="leave out time and memory")
    args = parser.parse_args()
    images = photos()
    pairs = list(itertools.permutations(images, 2))[:: args.every]
    scores = [judge(images[source], images[target]) for source, target in pairs]
    columns = {name: np.array([score[name] for score in scores]) for name in scores[0]}

    def spread(values: np.ndarray, digits: int) -> str:
        return "{1:.{3}f} ({0:.{3}f} to {2:.{3}f})".format(*np.percentile(values, [0, 50, 100]), digits)

    header = [f"α = 1, {len(pairs)} pairs: median (range)", "sliced distance to the target", "SSIM to the source"]
    print(table(header, [[m, spread(columns[m][:, 0], 1), spread(columns[m][:, 1], 3)] for m in ("ours", *PEERS)]))

    ratio, change = columns["ours"][:, 0] / columns["mkl"][:, 0], columns["ours"][:, 1] - columns["mkl"][:, 1]

    def on_pairs(target: str, met: np.ndarray, detail: str = "") -> list[str]:
        return [target, f"{met.sum()} of {len(met)} pairs{detail}", verdict(bool(met.all()))]

    levels, step = ramps(list(images.values()))
    rows = [
        on_pairs("α = 0 returns the source", columns["unchanged"]),
        on_pairs(
            "the distance falls at each quarter of α",
            columns["rise"] < 0,
            f"; worst change {columns['rise'].max():+.2f}",
        ),
        on_pairs("distance at most half of mkl's", ratio <= 0.5, f"; ratio {spread(ratio, 2)}"),
        on_pairs("SSIM at most 0.07 below mkl's", change >= -0.07, f"; difference {spread(change, 3)}"),
        on_pairs(".cube file within 2 levels", columns["cube"] <= 2, f"; at most {columns['cube'].max()}"),
        [
            f"a ramp keeps far more than its palette's {RAMP_PALETTE} levels",
            f"at least {levels} of 256",
            verdict(levels > 8 * RAMP_PALETTE),
        ],
        [f"no step in it above {VISIBLE_STEP} levels", f"at most {step}", verdict(step <= VISIBLE_STEP)],
    ]
    if not args.untimed:
        (ours, memory), (theirs, their_memory) = (in_child(large_photo_seconds, name) for name in ("ours", "mkl"))
        speed = f"{theirs / ours:.1f} times: {ours:.2f} s against {theirs:.2f} s"
        rows.append(["12 megapixels 3 times faster than mkl", speed, verdict(theirs >= 3 * ours)])
        rows.append(["in under 1 GB", f"{memory:.0f} MB against {their_memory:.0f} MB", verdict(memory < 1000)])
    print(table(["target", "measured", ""], rows))

    missed = [
        [f"{source} → {target}", f"{ratio[index]:.2f}", f"{change[index]:+.3f}"]
        for index, (source, target) in enumerate(pairs)
        if ratio[index] > 0.5 or change[index] < -0.07
    ]
    if missed:
        print(table(["pairs that miss", "distance over mkl's", "SSIM minus mkl's"], missed))


if __name__ == "__main__":
    main()
