#!/bin/sh
# usage: release_1.2.sh PREFIX
# A script written against the program of release 1.2: every command, option, choice, default,
# column and report member that it added, as the manual shows them. It must pass with every later
# release, but for the upgrade steps in docs/releases.md.
set -eu
. tests/install/report.sh
use_prefix "$1"
cp tests/fuzz/seeds/las/v12_format3.las "$scratch/tile.las"
cp tests/data/release_1.2_* "$scratch"
cd "$scratch"

# has_members NAME...: of report.json
has_members() {
    for member; do
        grep -q "\"$member\":" report.json || { echo "no $member" && return 1; }
    done
}

# reports TEXT...: a member of report.json with its whole value
reports() {
    for figure; do
        grep -Eq "$figure,?\$" report.json || { echo "no $figure" && return 1; }
    done
}

# refuses TEXT COMMAND...: the command fails, and its message holds the text.
refuses() {
    text=$1
    shift
    if "$@" 2>message; then return 1; fi
    grep -e "$text" message
}

# cells NAME FILE: the cells of a table's column, on one line
cells() {
    awk -F, -v name="$1" 'NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) column = i; next }
        { printf "%s", $column }' "$2"
}

# answer FILE: fills each empty answer in a table of questions about map.csv.
answer() {
    awk -F, -v OFS=, 'FNR == 1 { for (i = 1; i <= NF; i++) at[$i] = i }
        $at["answer"] == "" { $at["answer"] = $at["x"] < 10 ? "oak" : "elm" } 1' "$1" >answered
    mv answered "$1"
}

# Oak on the left and elm on the right, of which 17 points are read as oak.
awk 'BEGIN {
    print "x,y,label" >"map.csv"
    print "truth" >"truth.csv"
    print "mask" >"mask.csv"
    print "oak,elm" >"odds.csv"
    for (i = 0; i < 400; i++) {
        truth = i % 20 < 10 ? "oak" : "elm"
        label = i % 13 == 0 ? "oak" : truth
        print i % 20 "," int(i / 20) "," label >"map.csv"
        print truth >"truth.csv"
        print (i < 100) >"mask.csv"
        print (label == "oak" ? "0.7,0.3" : "0.1,0.9") >"odds.csv"
    }
}'
# Four plots near points of the map. The last is at a point that is misread.
printf '%s\n' x,y,class 1.1,1,oak 2,3.1,oak 15,2,elm 13.1,0,elm >plots.csv

# grid FILE LEFT ROW...: an ASCII grid of four columns
grid() {
    file=$1 left=$2
    shift 2
    printf '%s\n' 'ncols 4' "nrows $#" "xllcorner $left" 'yllcorner 0' 'cellsize 1' "$@" >"$file"
}
# Two cells of class 2 that touch by a corner.
grid map.asc 0 '1 1 1 1' '1 2 1 1' '1 1 2 1' '1 1 1 1'
grid truth.asc 0 '1 1 1 1' '1 1 1 1' '1 1 1 1' '1 1 1 1'

keeps_labels_at_no_strength() {
    brdenoise denoise map.csv --strength none -o same.csv --report report.json
    reports '"changed": 0' '"strength": "none"'
    brdenoise denoise map.csv -o clean.csv --report report.json
    has_members held_back
}

sieves_points() {
    printf '%s\n' x,label 0,a 1,a 2,a 3,b 4,a 5,a 6,a >line.csv
    brdenoise denoise line.csv --strength none --min-size 2 --connectivity 4 -o sieved.csv --report report.json
    [ "$(cells denoised sieved.csv)" = aaaaaaa ]
    reports '"min_size": 2' '"connectivity": 4'
    brdenoise denoise line.csv --strength none --min-size 2 --ignore b -o sieved.csv --report report.json
    reports '"changed": 0' '"connectivity": 8'
    brdenoise review line.csv --budget 0 --checked label --min-size 2 --connectivity 4 -o sieved.csv
    [ "$(cells denoised sieved.csv)" = aaaaaaa ]
}

reads_files_beside_a_table() {
    brdenoise denoise map.csv --truth truth.csv --probabilities odds.csv -o clean.csv --report report.json
    reports '"points_with_truth": 400'
    paste -d, map.csv odds.csv >both.csv
    brdenoise denoise both.csv --probabilities oak,elm -o listed.csv
    [ "$(cells denoised listed.csv)" = "$(cells denoised clean.csv)" ]
    brdenoise denoise map.csv --mask mask.csv --radius 1.5 --rounds 1 -o masked.csv
    [ "$(awk -F, 'NR > 101 && $3 != $4' masked.csv | wc -l)" -eq 0 ]
    [ "$(awk -F, 'NR > 1 && $3 != $4' masked.csv | wc -l)" -gt 0 ]
}

takes_named_degrees_as_such() {
    sed 1s/x,y/lon,lat/ map.csv >degrees.csv
    brdenoise denoise degrees.csv -o clean.csv --report report.json
    reports '"lonlat": true'
}

knows_the_classes_of_las() {
    brdenoise denoise tile.las --radius 5 --ignore ground -o named.las --report report.json
    reports '"name": "ground"'
    brdenoise denoise tile.las --radius 5 --ignore 2 | cmp - named.las
    printf '%s\n' x,y,z,label 0,0,0,7 >noise.csv
    brdenoise denoise tile.las --from noise.csv --radius 1e9 --only-change 'low vegetation' -o noisy.las
    brdenoise denoise noisy.las --confidence -o sure.las --report report.json
    has_members reserved_classes
    brdenoise denoise sure.las --value confidence --threshold 0.5 --radius 0 --labels-only
}

takes_a_folder_of_las() {
    mkdir survey
    cp tile.las survey/a.las
    brdenoise denoise survey --radius 5 -o voted --report report.json
    reports '"tiles": 1'
    brdenoise denoise tile.las --radius 5 | cmp - voted/a.las
    cp tile.las survey/b.las
    brdenoise denoise survey -o cleaned
    brdenoise review survey --budget 3 --ask survey.csv -o reviewed
    brdenoise assess survey --sample 4 --ask survey_sample.csv
    ls cleaned/a.las cleaned/b.las reviewed/a.las reviewed/b.las
}

assesses_by_a_reference() {
    brdenoise assess map.csv --sample 40 --answers truth.csv --report report.json
    has_members answers skipped waiting queries stop assessment design strata method points left_out \
        overall_accuracy estimate standard_error low high classes class name mapped_share \
        users_accuracy producers_accuracy share matrix matrix_checks needed precision
    reports '"checks": 40' '"design": "stratified"' '"strata": 2'
    brdenoise assess map.csv --sample 40 --design random --answers truth.csv --report report.json
    reports '"design": "random"' '"strata": 1'
    brdenoise assess map.csv --precision 0.1 --answers truth.csv --report accuracy.html
    grep -q '<html' accuracy.html
    brdenoise assess map.csv --sample 20 --answers truth.csv --mask mask.csv --report report.json
    reports '"points": 100'
    brdenoise assess map.csv --sample 20 --answers truth.csv --ignore oak --report report.json
    reports '"left_out": 217'
}

assesses_by_plots() {
    brdenoise assess map.csv --checked plots.csv --design random --report report.json
    reports '"checks": 4'
    grep -A 1 '"overall_accuracy"' report.json | grep '"estimate": 0.75'
    brdenoise assess map.csv --checked plots.csv --design stratified
}

assesses_by_table() {
    brdenoise assess map.csv --sample 10 --ask sample.csv --report report.json
    reports '"assessment": null' '"waiting": 10'
    head -n 1 sample.csv | grep draw
    [ "$(grep -c -e oak -e elm sample.csv)" -eq 0 ]
    answer sample.csv
    brdenoise assess map.csv --sample 12 --ask sample.csv --report report.json
    reports '"checks": 10' '"waiting": 2'
    echo oak | brdenoise assess map.csv --sample 12 --interactive --state sample.csv --report report.json
    reports '"checks": 11'
}

audits_without_changing_the_map() {
    brdenoise review map.csv --budget 5 --answers truth.csv -o plain.csv
    brdenoise review map.csv --budget 5 --answers truth.csv --audit 30 -o audited.csv --report report.json
    cmp plain.csv audited.csv
    has_members audit before after assessment
    brdenoise review map.csv --budget 5 --answers truth.csv --audit 30 -o audited.csv --report audit.html
    grep -q '<html' audit.html
}

# The files of release 1.2 are about map.csv, and are never made again. In the sample, all 18 checks
# of the 183 elms are right, and 20 of 22 checks of the 217 oaks.
opens_the_tables_that_it_saved() {
    brdenoise assess map.csv --sample 40 --ask release_1.2_sample.csv --report report.json
    reports '"checks": 40' '"strata": 2' '"waiting": 0'
    grep -A 1 '"overall_accuracy"' report.json | grep '"estimate": 0.950681'
    brdenoise review map.csv --budget 4 --audit 12 --ask release_1.2_review.csv -o mended.csv \
        --report report.json
    reports '"answers": 4' '"answers": 12'
}

opens_the_layer_that_it_saved() {
    gunzip release_1.2_questions.gpkg.gz
    brdenoise review map.csv --budget 3 --ask release_1.2_questions.gpkg -o mended.csv --report report.json
    reports '"answers": 3'
}

takes_plots_as_checks() {
    brdenoise review map.csv --budget 0 --checked plots.csv --strength none --mask mask.csv \
        -o mended.csv --report report.json
    reports '"known": 4'
    grep -x 13,0,oak,elm mended.csv
}

takes_new_classes_and_free_checks() {
    printf '%s\n' query,row,x,y,reading,suggested,kind,answer 1,14,13,0,oak,elm,chosen,ash ,,3,3,,,,elm >own.csv
    refuses new-class brdenoise review map.csv --budget 1 --ask own.csv -o mended.csv
    brdenoise review map.csv --budget 1 --ask own.csv --new-class ash -o mended.csv --report report.json
    grep -x 13,0,oak,ash mended.csv
    grep -x 3,3,oak,elm mended.csv
    reports '"kind": "free"'
    sed s/ash/new:ash/ own.csv >marked.csv
    brdenoise review map.csv --budget 1 --ask marked.csv | cmp - mended.csv
    brdenoise review map.csv --budget 0 --checked marked.csv | grep -x 13,0,oak,ash
}

undoes_a_typed_answer() {
    printf 'oak\nundo\nelm\nquit\n' |
        brdenoise review map.csv --budget 5 --interactive --state typed.csv -o mended.csv
    [ "$(cells answer typed.csv)" = elm ]
}

# serves ARGUMENT...: the first line of standard output is the page's address. What the page then
# asks of the server is no part of the promise.
serves() {
    rm -f address
    mkfifo address
    brdenoise "$@" --serve --port 0 >address 2>message &
    server=$!
    read -r line <address || line=
    kill "$server" || true
    wait "$server" || true
    cat message
    case $line in
    http://127.0.0.1:*/?*) ;;
    *) grep -q 'built without' message ;;
    esac
}

serves_a_page() {
    serves review map.csv --budget 5 --audit 5 --state served.csv -o mended.csv
    serves assess map.csv --sample 5
}

sieves_a_raster() {
    brdenoise denoise map.asc --strength none --min-size 2 | cmp - map.asc
    brdenoise denoise map.asc --strength none --min-size 2 --connectivity 4 | cmp - truth.asc
}

reads_rasters_beside_a_map() {
    gdal_translate -ot Byte -a_srs EPSG:32633 -a_ullr 500000 400 500400 0 map.asc map.tif
    grid mask.asc 0 '1 1 1 1' '1 0 1 1' '1 1 1 1' '1 1 1 1'
    for name in truth mask; do
        gdal_translate -ot Byte -a_srs EPSG:32633 -a_ullr 500000 400 500400 0 $name.asc $name.tif
    done
    brdenoise denoise map.tif --radius 150 --truth truth.tif --mask mask.tif -o clean.tif \
        --confidence-to confidence.tif
    [ "$(gdallocationinfo -valonly clean.tif 1 1)$(gdallocationinfo -valonly clean.tif 2 2)" = 21 ]
    [ "$(gdallocationinfo -valonly confidence.tif 3 3)" = 1 ]
    brdenoise review map.tif --budget 2 --answers truth.tif -o mended.tif --confidence-to sure.tif
    gdalinfo sure.tif | grep Float32
    brdenoise assess map.tif --sample 16 --answers truth.tif --report report.json
    has_members hectares mapped_hectares
    grep -A 1 '"overall_accuracy"' report.json | grep '"estimate": 0.875'
    serves review map.tif --budget 2 --image truth.tif -o mended.tif
}

cleans_a_png() {
    gdal_translate -ot Byte map.asc map.png
    brdenoise denoise map.png --radius 1.5 -o clean.png
    [ "$(gdallocationinfo -valonly clean.png 1 1)" = 1 ]
}

# The patch of class 2 has four cells only if the tiles are one map.
takes_a_folder_of_rasters() {
    mkdir tiles
    grid tiles/west.asc 0 '1 1 1 1' '1 1 1 2' '3 1 1 2' '1 1 1 1'
    grid tiles/east.asc 4 '1 1 1 1' '2 1 1 1' '2 1 1 1' '1 1 1 1'
    brdenoise denoise tiles --strength none --min-size 4 -o sieved --report report.json
    reports '"tiles": 2' '"changed": 1'
    cmp tiles/east.asc sieved/east.asc
}

asks_in_a_layer() {
    brdenoise review map.csv --budget 3 --ask questions.gpkg -o mended.csv
    ogrinfo questions.gpkg -sql "UPDATE questions SET answer = 'oak'"
    brdenoise review map.csv --budget 3 --ask questions.gpkg -o mended.csv --report report.json
    reports '"answers": 3'
    ogr2ogr -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -select class plots.gpkg plots.csv
    brdenoise review map.csv --budget 0 --checked plots.gpkg | grep -x 13,0,oak,elm
}

parts='keeps_labels_at_no_strength sieves_points reads_files_beside_a_table takes_named_degrees_as_such
    knows_the_classes_of_las takes_a_folder_of_las assesses_by_a_reference assesses_by_plots
    assesses_by_table audits_without_changing_the_map takes_plots_as_checks
    takes_new_classes_and_free_checks undoes_a_typed_answer serves_a_page
    opens_the_tables_that_it_saved'
if [ -n "${BRD_TEST_NO_SKIP+set}$(command -v ogr2ogr)" ]; then
    parts="$parts sieves_a_raster reads_rasters_beside_a_map cleans_a_png takes_a_folder_of_rasters
        asks_in_a_layer opens_the_layer_that_it_saved"
else
    echo "skipped rasters and layers: GDAL's tools are missing"
fi
for part in $parts; do
    check "$(echo "$part" | tr _ ' ')" "$part"
done
finish 'release 1.2'
