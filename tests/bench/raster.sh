#!/bin/sh
# usage: raster.sh PROGRAM [SIDE]
# Times the program on a compressed GeoTIFF of six classes in wavy regions, with a fifth of the
# cells given a random class.
set -eu
program=$1
side=${2:-5000}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

awk -v side="$side" 'BEGIN {
    printf "ncols %d\nnrows %d\nxllcorner 500000\nyllcorner 4000000\ncellsize 10\n", side, side
    for (x = 0; x < side; x++) {
        wave[x] = 1.49 * sin(x / 40)
    }
    for (y = 0; y < side; y++) {
        for (x = 0; x < side; x++) {
            printf "%d ", rand() < 0.2 ? 1 + 6 * rand() : 4 + wave[x] + wave[y]
        }
        print ""
    }
}' >"$scratch/map.asc"
gdal_translate -q -ot Byte -co COMPRESS=DEFLATE -co TILED=YES "$scratch/map.asc" "$scratch/map.tif"

for method in '--radius 15' '--strength auto'; do
    # shellcheck disable=SC2086 # an option and its value
    /usr/bin/time -f "$method: %e s, %U s of CPU time, %M KiB at the peak" \
        "$program" denoise "$scratch/map.tif" -o "$scratch/clean.tif" --quiet $method
done
