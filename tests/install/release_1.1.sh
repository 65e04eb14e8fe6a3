#!/bin/sh
# usage: release_1.1.sh PREFIX
# A script written against the program of release 1.1: every command, option, choice, default,
# column and report member that it added. It must pass unchanged with every later release.
# tests/mpi/release_1.1.sh does the same for brdenoise-mpi.
set -eu
. tests/install/report.sh
use_prefix "$1"
cp tests/fuzz/seeds/las/v12_format3.las "$scratch/tile.las"
cd "$scratch"

# has_members NAME...: of report.json
has_members() {
    for member; do
        grep -q "\"$member\":" report.json || { echo "no $member" && return 1; }
    done
}

has_header() {
    [ "$(head -n 1 "$1")" = "$2" ]
}

# A grid in two samples, with scattered errors and a few points whose class is known.
awk 'BEGIN {
    print "x,y,depth,sample,label,truth,seen,p_oak,p_elm"
    for (i = 0; i < 400; i++) {
        truth = i % 20 < 10 ? "oak" : "elm"
        label = i % 13 == 0 ? "oak" : truth
        print i % 20 "," int(i / 20) "," i % 3 "," (i < 200 ? "A" : "B") "," label "," truth "," \
            (i % 150 == 0 ? truth : "") "," (label == "oak" ? "0.7,0.3" : "0.1,0.9")
    }
}' >map.csv

denoises_with_settings() {
    brdenoise denoise map.csv >default
    brdenoise denoise map.csv --strength auto | cmp - default
    brdenoise denoise map.csv --strength cautious --height none -o clean.csv
    brdenoise denoise map.csv --strength smooth --height depth --probabilities p_ -o clean.csv \
        --report report.json --plot clean.svg
    has_members strength height probability_columns disagreeing
    grep -q '<svg' clean.svg
    brdenoise denoise map.csv --label truth --radius 1.5 -o clean.csv --report report.json
    has_members notes
    brdenoise denoise map.csv --radius 1.5 --rule orthant -o clean.csv
    brdenoise denoise map.csv --lonlat --coords x,y,depth --neighbors 5 -o clean.csv
}

denoises_by_group() {
    brdenoise denoise map.csv --group sample --truth truth -o clean.csv --report report.json
    has_members group_column groups group
    brdenoise denoise map.csv --group sample --degree 4 -o clean.csv --report report.json
    has_members radius median_degree rounds stop
}

reads_more_tables() {
    printf 'WKT,label\nPOINT (0 0),a\nPOINT (1 0),<Null>\n' | gzip |
        brdenoise denoise - --radius 2 --labels-only -o labels.gz
    [ "$(gzip -dc labels.gz | tr -d '\n')" = aa ]
}

takes_labels_from_another_file() {
    printf '%s\n' x,y,label,denoised 0,0,elm,oak 19,0,oak,elm >thinned.csv
    brdenoise denoise map.csv --from thinned.csv --labels-only --report report.json >default
    [ "$(head -n 1 default)" = oak ]
    grep '"method": "from"' report.json
    has_members from from_label_column from_points farthest isolated
    brdenoise denoise map.csv --from thinned.csv --from-label denoised --neighbors 1 --labels-only |
        cmp - default
    brdenoise denoise map.csv --from thinned.csv --from-label label --neighbors 2 --radius 5 \
        --confidence -o carried.csv
    has_header carried.csv x,y,depth,sample,label,truth,seen,p_oak,p_elm,denoised,confidence
}

plots_a_model_as_svg() {
    brdenoise learn map.csv --budget 8 -o line.model --plot learned.svg
    brdenoise predict line.model map.csv -o predicted.csv.gz --plot predicted.svg
    grep -q '<svg' learned.svg
    grep -q '<svg' predicted.svg
    gzip -t predicted.csv.gz
}

converts_laz() {
    brdenoise denoise tile.las --radius 0 -o tile.laz
    brdenoise denoise tile.laz --radius 0 -o back.las
    brdenoise denoise tile.las --radius 0 | cmp - back.las
}

cleans_rasters() {
    printf '%s\n' 'ncols 3' 'nrows 3' 'xllcorner 0' 'yllcorner 0' 'cellsize 1' '1 1 1' '1 2 1' '1 1 1' >map.asc
    brdenoise denoise map.asc --radius 1.5 -o clean.asc
    tr 2 1 <map.asc | cmp - clean.asc
    gdal_translate map.asc map.tif
    brdenoise denoise map.tif --label band_1 --radius 1.5 -o clean.tif
    [ "$(gdallocationinfo -valonly clean.tif 1 1)" = 1 ]
}

cleans_layers() {
    for format in gpkg shp geojson; do
        ogr2ogr -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -select label -nln plots map.$format map.csv
        brdenoise denoise map.$format --confidence -o clean.$format
        [ "$(ogrinfo -al -so clean.$format | grep -c -e ^denoised: -e ^confidence:)" -eq 2 ]
    done
    ogr2ogr -update -nln wells map.gpkg map.shp
    brdenoise denoise map.gpkg --layer plots -o clean.gpkg
    brdenoise review map.gpkg --layer plots --budget 2 --answers label -o mended.gpkg
    brdenoise learn map.gpkg --layer plots --budget 8 -o layer.model
    brdenoise predict layer.model map.gpkg --layer plots -o predicted.gpkg
}

rehearses_a_review() {
    brdenoise review map.csv --budget 5 --answers truth --checked seen --audit 5 --probabilities p_ \
        --strength cautious --height none --only-change oak --seed 1 --confidence -o mended.csv \
        --report report.json --plot review.png
    has_header mended.csv x,y,depth,sample,label,truth,seen,p_oak,p_elm,denoised,confidence
    has_members strength budget answers skipped waiting known queries row kind answer stop changed \
        classes error error_before audit size before after share low high
    brdenoise review map.csv --budget 0 --checked seen --ignore NA --labels-only
}

reviews_by_table() {
    brdenoise review map.csv --budget 30 --ask new.csv -o mended.csv
    has_header new.csv query,row,x,y,reading,suggested,kind,answer
    [ "$(wc -l <new.csv)" -eq 21 ]
    # A table as this release wrote it, and as a person filled it in.
    printf '%s\n' query,row,x,y,reading,suggested,kind,answer 1,14,13,0,oak,elm,chosen,elm \
        2,2,1,0,oak,oak,chosen,skip 3,3,2,0,oak,oak,chosen,? 4,21,0,1,oak,oak,chosen, \
        5,22,1,1,oak,oak,audit,oak >old.csv
    brdenoise review map.csv --budget 9 --audit 1 --batch 3 --ask old.csv -o mended.csv --report report.json
    for figure in '"answers": 1' '"skipped": 2' '"waiting": 3' '"stop": "waiting"' '"kind": "audit"'; do
        grep "$figure" report.json
    done
}

reviews_by_typing() {
    printf 'oak\nskip\nquit\n' | brdenoise review map.csv --budget 5 --interactive -o mended.csv
    echo elm | brdenoise review map.csv --budget 5 --interactive --state map.csv.answers.csv \
        -o mended.csv --report report.json
    grep '"answers": 2' report.json
    grep '"stop": "quit"' report.json
}

parts='denoises_with_settings denoises_by_group reads_more_tables takes_labels_from_another_file
    plots_a_model_as_svg rehearses_a_review reviews_by_table reviews_by_typing'
if [ -n "${BRD_TEST_NO_SKIP+set}${BRD_LASZIP:-}" ]; then
    parts="$parts converts_laz"
else
    echo 'skipped LAZ: BRD_LASZIP is not set'
fi
if [ -n "${BRD_TEST_NO_SKIP+set}$(command -v ogr2ogr)" ]; then
    parts="$parts cleans_rasters cleans_layers"
else
    echo "skipped rasters and layers: GDAL's tools are missing"
fi
for part in $parts; do
    check "$(echo "$part" | tr _ ' ')" "$part"
done
finish 'release 1.1'
