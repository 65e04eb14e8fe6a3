#include "cli/args/option_table.h"

#include "brdenoise.h"

const command_syntax command_table[COMMAND_NONE] = {
    {"assess", "INPUT --sample N --ask FILE [OPTION...]",
     "estimate a map's accuracy and the areas of its classes",
     "Draws a random sample from each class of the map, asks for the true classes\n"
     "without showing the map's, and estimates the accuracy and each class's area,\n"
     "with 95% intervals. The answers come from a table that you fill in (--ask), from\n"
     "a page in your browser (--serve), from the terminal (--interactive) or from a\n"
     "reference (--answers). A sample that you have already goes in by --checked. The\n"
     "map is never changed.\n",
     "  brdenoise assess map.tif --sample 300 --serve --image photo.tif\n"
     "  brdenoise assess map.tif --precision 0.03 --ask sample.csv --report map.html\n"
     "  brdenoise assess map.tif --checked plots.csv --design stratified\n"},
    {"denoise", "INPUT [-o OUTPUT] [OPTION...]",
     "clean the labels of a table, point cloud, raster or layer",
     "Corrects labels that disagree with their surroundings. By default it estimates\n"
     "the noise and finds its own scale. Given a neighbourhood, it lets neighbours\n"
     "vote instead. Errors that form large patches stay; review finds those. A table\n"
     "or a layer of points (GeoPackage, shapefile, GeoJSON) comes back with a new\n"
     "column, `denoised`; a LAS, LAZ, PLY or GeoTIFF file comes back with its classes\n"
     "changed. An INPUT of - is standard input. A folder of LAS, LAZ or raster tiles\n"
     "is cleaned as one map, without seams, into the folder OUTPUT.\n",
     "  brdenoise denoise points.csv -o clean.csv --plot clean.png\n"
     "  brdenoise denoise tile.laz -o clean.laz --only-change 1\n"
     "  brdenoise denoise landcover.tif -o clean.tif --strength smooth --min-size 10\n"
     "  brdenoise denoise tiles/ -o clean_tiles/\n"
     "  brdenoise denoise full.laz --from thinned.laz -o labelled.laz\n"
     "  brdenoise denoise wells.csv --coords lon,lat --lonlat --radius 500 \\\n"
     "      --value nitrate --threshold 50 -o clean.csv\n"},
    {"learn", "INPUT --budget B [-o MODEL] [OPTION...]",
     "find the boundary between two classes from a few labels",
     "Chooses at most B points, looks up their labels, and prints the boundary that it\n"
     "found and the points that it asked for. The answers come from the column\n"
     "`denoised` if there is one, and otherwise from the labels. With --interactive\n"
     "they come from you.\n",
     "  brdenoise learn clean.csv --budget 30 -o line.model --plot line.png\n"
     "  brdenoise learn sites.csv --budget 40 --kernel gaussian --interactive \\\n"
     "      --classes dry,wet -o wetland.model\n"},
    {"predict", "MODEL INPUT [-o OUTPUT] [OPTION...]", "label points with a learned model",
     "Labels every point of INPUT with a model saved by `learn -o`. A table comes back\n"
     "with a new column, `predicted`. Give the coordinates in the order that the model\n"
     "learned them.\n",
     "  brdenoise predict line.model grid.csv -o predicted.csv\n"},
    {"review", "INPUT --budget B --ask FILE [-o OUTPUT] [OPTION...]",
     "mend a whole map of labels from a few checks",
     "Denoises the labels, asks for the true class of at most B points, and carries\n"
     "each answer to the points around it and to those misread in the same way. This\n"
     "mends wrong patches, which denoise cannot see. The answers come from a table\n"
     "that you fill in (--ask), from a page in your browser (--serve), from the\n"
     "terminal (--interactive) or from a reference (--answers). The output is written\n"
     "as by denoise.\n",
     "  brdenoise review map.tif --budget 100 --serve --image photo.tif -o mended.tif\n"
     "  brdenoise review map.csv --budget 100 --ask checks.csv -o mended.csv\n"
     "  brdenoise review tile.las --budget 60 --interactive --audit 40 -o mended.las\n"
     "  brdenoise review test.csv --budget 100 --answers truth -o out.csv --plot a.png\n"},
    {"simulate", "[-o OUTPUT] [OPTION...]", "make points with noisy labels and a known truth",
     "Draws points uniformly from the unit ball, labels them -1 or 1 by their side of\n"
     "a boundary, and makes some labels wrong. Writes a CSV table of the coordinates,\n"
     "`label` and `truth`.\n",
     "  brdenoise simulate | brdenoise denoise - --truth truth -o clean.csv\n"
     "  brdenoise simulate --boundary sine --noise pockets --rate 0.15 -o sine.csv\n"},
};

const char *const strength_names[] = {"auto", "cautious", "smooth", "none", NULL};
const char *const connectivity_names[] = {"8", "4", NULL};
const char *const design_names[] = {"random", "stratified", NULL};
const char *const rule_names[] = {"majority",     "weighted", "randomized",
                                  "conservative", "orthant",  NULL};
const char *const schedule_names[] = {"sync", "random-order", "random-pick", NULL};
const char *const strategy_names[] = {"tuned", "paper", NULL};
const char *const kernel_names[] = {"linear", "gaussian", NULL};
const char *const boundary_names[] = {"linear", "sine", NULL};
const char *const noise_names[] = {"random", "pockets", NULL};

enum {
    ASSESS = 1U << COMMAND_ASSESS,
    DENOISE = 1U << COMMAND_DENOISE,
    LEARN = 1U << COMMAND_LEARN,
    PREDICT = 1U << COMMAND_PREDICT,
    REVIEW = 1U << COMMAND_REVIEW,
    SIMULATE = 1U << COMMAND_SIMULATE,
    CLEANERS = DENOISE | REVIEW,
    ASKERS = ASSESS | REVIEW,
    READERS = ASSESS | CLEANERS | LEARN | PREDICT,
    ALL = READERS | SIMULATE,
    EVEN_NONE = ALL | 1U << COMMAND_NONE
};

static const char output_group[] = "Output";
static const char checks_group[] = "Checks";
static const char sample_group[] = "The sample";
static const char patches_group[] = "Small patches";
static const char adaptive_group[] = "The adaptive denoiser";
static const char voting_group[] = "Voting (a neighbourhood selects it)";
static const char from_group[] = "Taking labels from another file";
static const char protection_group[] = "Protecting classes";
static const char learning_group[] = "Learning";
static const char world_group[] = "The world";
static const char columns_group[] = "Columns (by name, or by number from 1)";
static const char tables_group[] = "Tables (needed only where a file is ambiguous)";
static const char general_group[] = "General";

#define FIELD(name) offsetof(options, name)

const option_syntax option_table[] = {
    {OPTION_OUTPUT, VALUE_TEXT, CLEANERS | PREDICT | SIMULATE, output_group, "--output", "FILE",
     FIELD(output), .help = "write here, not to standard output", .letter = "-o"},
    {OPTION_OUTPUT, VALUE_TEXT, LEARN, output_group, "--output", "MODEL", FIELD(output),
     .help = "save the model, for `predict`", .letter = "-o"},
    {OPTION_LABELS_ONLY, VALUE_NONE, CLEANERS | PREDICT, output_group, "--labels-only", NULL,
     FIELD(labels_only), .help = "write one label a line and nothing else"},
    {OPTION_CONFIDENCE, VALUE_NONE, DENOISE, output_group, "--confidence", NULL, FIELD(confidence),
     .help = "add the probability that each label is right, if no whole patch is wrong; when "
             "voting, its share of the vote"},
    {OPTION_CONFIDENCE, VALUE_NONE, REVIEW, output_group, "--confidence", NULL, FIELD(confidence),
     .help = "add the probability that each label is right"},
    {OPTION_CONFIDENCE_TO, VALUE_TEXT, CLEANERS, output_group, "--confidence-to", "FILE",
     FIELD(confidence_to), .help = "write a raster's confidences as a raster of their own"},
    {OPTION_REPORT, VALUE_TEXT, READERS & ~ASKERS, output_group, "--report", "FILE.json",
     FIELD(report), .help = "write the summary as JSON"},
    {OPTION_REPORT, VALUE_TEXT, ASKERS, output_group, "--report", "FILE", FIELD(report),
     .help = "write the summary as JSON, or the accuracy as a page if FILE ends in .html"},
    {OPTION_PLOT, VALUE_TEXT, DENOISE, output_group, "--plot", "FILE", FIELD(plot),
     .help = "draw before, after and the changed points, as PNG or SVG"},
    {OPTION_PLOT, VALUE_TEXT, LEARN, output_group, "--plot", "FILE", FIELD(plot),
     .help = "draw the boundary and the queries, as PNG or SVG"},
    {OPTION_PLOT, VALUE_TEXT, PREDICT, output_group, "--plot", "FILE", FIELD(plot),
     .help = "draw the boundary and the predictions, as PNG or SVG"},
    {OPTION_PLOT, VALUE_TEXT, REVIEW, output_group, "--plot", "FILE", FIELD(plot),
     .help = "draw before, after and where it asked"},

    {OPTION_SAMPLE, VALUE_WHOLE, ASSESS, sample_group, "--sample", "N", FIELD(sample),
     .help = "how many points to check", .least = 1, .most = BRD_MAX_POINTS},
    {OPTION_PRECISION, VALUE_NUMBER, ASSESS, sample_group, "--precision", "P", FIELD(precision),
     .help = "or as many as give the overall accuracy to within P, such as 0.03", .most = 1},
    {OPTION_CHECKED, VALUE_TEXT, ASSESS, sample_group, "--checked", "FILE", FIELD(read.checked),
     .help = "or a sample that you drew: a table or layer of places and true classes, or a column"},
    {OPTION_DESIGN, VALUE_CHOICE, ASSESS, sample_group, "--design", "NAME", FIELD(design),
     .help = "random, or stratified by the map's classes (the default, but --checked must say)",
     .choices = design_names},

    {OPTION_BUDGET, VALUE_WHOLE, REVIEW, checks_group, "--budget", "B", FIELD(budget),
     .help = "the most points that it may choose to ask about", .most = BRD_MAX_POINTS},
    {OPTION_ASK, VALUE_TEXT, ASKERS, checks_group, "--ask", "FILE", FIELD(ask),
     .help = "read the answers in this CSV table or GeoPackage, and add the next questions to it"},
    {OPTION_BATCH, VALUE_WHOLE, REVIEW, checks_group, "--batch", "N", FIELD(batch),
     .help = "how many questions wait in that table after a run (default 20)", .least = 1,
     .most = BRD_MAX_POINTS},
    {OPTION_INTERACTIVE, VALUE_NONE, ASKERS, checks_group, "--interactive", NULL,
     FIELD(interactive),
     .help = "ask you for each class; you may skip a point, or quit and resume"},
    {OPTION_SERVE, VALUE_NONE, ASKERS, checks_group, "--serve", NULL, FIELD(serve),
     .help = "ask you on a page in your browser, which only this computer can open"},
    {OPTION_IMAGE, VALUE_TEXT, ASKERS, checks_group, "--image", "FILE", FIELD(image),
     .help = "a georeferenced image for that page to show"},
    {OPTION_PORT, VALUE_WHOLE, ASKERS, checks_group, "--port", "P", FIELD(port),
     .help = "the page's port (default 0: any free one)", .most = UINT16_MAX},
    {OPTION_STATE, VALUE_TEXT, ASKERS, checks_group, "--state", "FILE", FIELD(state),
     .help = "the table that keeps your answers to --serve or --interactive (default: named "
             "after INPUT)"},
    {OPTION_ANSWERS, VALUE_TEXT, ASKERS, checks_group, "--answers", "COLUMN", FIELD(read.answers),
     .help = "look up each answer in this column, or in a file of the same ground"},
    {OPTION_NEW_CLASS, VALUE_TEXT, ASKERS, checks_group, "--new-class", "A,B...", FIELD(new_class),
     .help = "classes that the map lacks, and that an answer may name"},
    {OPTION_CHECKED, VALUE_TEXT, REVIEW, checks_group, "--checked", "FILE", FIELD(read.checked),
     .help = "true classes that are known already, as a table or layer of places or as a column; "
             "they cost no budget"},
    {OPTION_AUDIT, VALUE_WHOLE, REVIEW, checks_group, "--audit", "N", FIELD(audit),
     .help = "then check N random points, to estimate the share of wrong labels before and after; "
             "their answers change no label",
     .least = 1, .most = BRD_MAX_POINTS},

    {OPTION_STRENGTH, VALUE_CHOICE, CLEANERS, adaptive_group, "--strength", "NAME", FIELD(strength),
     .help = "auto (the default); cautious changes only what is surely scattered noise; smooth "
             "also removes small patches and thin lines; none changes nothing",
     .choices = strength_names},
    {OPTION_HEIGHT, VALUE_TEXT, CLEANERS, adaptive_group, "--height", "COLUMN", FIELD(read.height),
     .help = "the coordinate along which classes may lie in thin layers, or none (default: the "
             "thinnest of three)"},
    {OPTION_PROBABILITIES, VALUE_TEXT, CLEANERS, adaptive_group, "--probabilities", "PREFIX",
     FIELD(read.probabilities),
     .help = "use a classifier's probabilities, from the columns named PREFIX and a class, such as "
             "p_oak, a list of columns, or a file of the same ground"},

    {OPTION_MIN_SIZE, VALUE_WHOLE, CLEANERS, patches_group, "--min-size", "N", FIELD(min_size),
     .help = "at the end, each patch of fewer than N cells or points joins the neighbour with "
             "which it shares the longest border",
     .least = 1, .most = BRD_MAX_POINTS},
    {OPTION_CONNECTIVITY, VALUE_CHOICE, CLEANERS, patches_group, "--connectivity", "4|8",
     FIELD(connectivity),
     .help = "cells touch by their edges, or by corners too (8, the default); points touch so "
             "many nearest",
     .choices = connectivity_names},

    {OPTION_RADIUS, VALUE_NUMBER, DENOISE, voting_group, "--radius", "R", FIELD(radius),
     .help = "points within this distance are neighbours"},
    {OPTION_DEGREE, VALUE_WHOLE, DENOISE, voting_group, "--degree", "D", FIELD(degree),
     .help = "pick the radius that gives the median point D neighbours", .least = 1,
     .most = BRD_MAX_POINTS},
    {OPTION_NEIGHBORS, VALUE_WHOLE, DENOISE, voting_group, "--neighbors", "K", FIELD(neighbors),
     .help = "each point hears its K nearest", .least = 1, .most = BRD_MAX_POINTS},
    {OPTION_LINKS, VALUE_TEXT, DENOISE, voting_group, "--links", "FILE", FIELD(links),
     .help = "neighbours are listed as pairs of rows, from 1"},
    {OPTION_RULE, VALUE_CHOICE, DENOISE, voting_group, "--rule", "NAME", FIELD(rule),
     .help = "majority (the default), weighted, randomized, conservative or orthant",
     .choices = rule_names},
    {OPTION_SCHEDULE, VALUE_CHOICE, DENOISE, voting_group, "--schedule", "NAME", FIELD(schedule),
     .help = "sync (the default), random-order or random-pick", .choices = schedule_names},
    {OPTION_ROUNDS, VALUE_WHOLE, DENOISE, voting_group, "--rounds", "N", FIELD(rounds),
     .help = "rounds of voting (default 2); many rounds let boundaries drift", .most = SIZE_MAX},
    {OPTION_BETA, VALUE_NUMBER, DENOISE, voting_group, "--beta", "B", FIELD(beta),
     .help = "how strongly the randomized rule favours the majority (default 20)"},
    {OPTION_DIRECTIONS, VALUE_WHOLE, DENOISE, voting_group, "--directions", "N", FIELD(directions),
     .help = "separators that the conservative rule tests above 3 dimensions (default 256)",
     .least = 1, .most = BRD_MAX_DIRECTIONS},

    {OPTION_FROM, VALUE_TEXT, DENOISE, from_group, "--from", "FILE", FIELD(from),
     .help = "each point takes the label of the nearest point of FILE; --neighbors lets several "
             "vote, and --radius limits how far they may be"},
    {OPTION_FROM_LABEL, VALUE_TEXT, DENOISE, from_group, "--from-label", "COLUMN",
     FIELD(from_label),
     .help = "the labels of FILE (default: denoised, predicted, or as for INPUT)"},

    {OPTION_ONLY_CHANGE, VALUE_TEXT, CLEANERS, protection_group, "--only-change", "A,B...",
     FIELD(only_change),
     .help = "only points of these classes may change; NA stands for unlabelled"},
    {OPTION_IGNORE, VALUE_TEXT, CLEANERS, protection_group, "--ignore", "A,B...", FIELD(ignore),
     .help = "points of these classes neither vote nor change"},
    {OPTION_IGNORE, VALUE_TEXT, ASSESS, protection_group, "--ignore", "A,B...", FIELD(ignore),
     .help = "points of these classes are not assessed"},
    {OPTION_MASK, VALUE_TEXT, CLEANERS | ASSESS, protection_group, "--mask", "FILE", FIELD(mask),
     .help = "leave out the places where this file of the same ground is 0 or has no data"},

    {OPTION_BUDGET, VALUE_WHOLE, LEARN, learning_group, "--budget", "B", FIELD(budget),
     .help = "the most labels to use", .least = 1, .most = BRD_MAX_POINTS},
    {OPTION_STRATEGY, VALUE_CHOICE, LEARN, learning_group, "--strategy", "NAME", FIELD(strategy),
     .help = "tuned (the default), or paper for the published constants",
     .choices = strategy_names},
    {OPTION_NO_INTERCEPT, VALUE_NONE, LEARN, learning_group, "--no-intercept", NULL,
     FIELD(no_intercept), .help = "the boundary passes through the origin"},
    {OPTION_KERNEL, VALUE_CHOICE, LEARN, learning_group, "--kernel", "NAME", FIELD(kernel),
     .help = "linear (the default), or gaussian for a curve", .choices = kernel_names},
    {OPTION_BANDWIDTH, VALUE_NUMBER, LEARN, learning_group, "--bandwidth", "H", FIELD(bandwidth),
     .help = "the Gaussian kernel's width, as a distance (default: picked from the data)"},
    {OPTION_CLASSES, VALUE_TEXT, LEARN, learning_group, "--classes", "A,B", FIELD(classes),
     .help = "the two classes to separate (default: those of the file)"},
    {OPTION_INTERACTIVE, VALUE_NONE, LEARN, learning_group, "--interactive", NULL,
     FIELD(interactive),
     .help = "ask you for each label; you may skip a point, or quit and resume"},
    {OPTION_STATE, VALUE_TEXT, LEARN, learning_group, "--state", "FILE", FIELD(state),
     .help = "where your answers are kept (default: MODEL.state, or INPUT's name with .state)"},

    {OPTION_POINTS, VALUE_WHOLE, SIMULATE, world_group, "--points", "N", FIELD(points),
     .help = "how many points (default 10000)", .least = 1, .most = BRD_MAX_POINTS},
    {OPTION_DIM, VALUE_WHOLE, SIMULATE, world_group, "--dim", "D", FIELD(dim),
     .help = "how many coordinates (default 2)", .least = 1, .most = BRD_MAX_DIM},
    {OPTION_BOUNDARY, VALUE_CHOICE, SIMULATE, world_group, "--boundary", "NAME", FIELD(boundary),
     .help = "linear (the default), through the origin; or sine, y = sin(pi x) / 3",
     .choices = boundary_names},
    {OPTION_NOISE, VALUE_CHOICE, SIMULATE, world_group, "--noise", "NAME", FIELD(noise),
     .help = "random (the default) flips single points; pockets flips whole neighbourhoods",
     .choices = noise_names},
    {OPTION_RATE, VALUE_NUMBER, SIMULATE, world_group, "--rate", "ETA", FIELD(rate),
     .help = "the share of wrong labels (default 0.35)", .most = 1},
    {OPTION_RADIUS, VALUE_NUMBER, SIMULATE, world_group, "--radius", "R", FIELD(radius),
     .help = "the radius of a pocket (default 0.1)"},

    {OPTION_COORDS, VALUE_TEXT, READERS, columns_group, "--coords", "A,B...", FIELD(read.coords),
     .help = "the coordinates (default: x, y, z or x1, x2 ...)"},
    {OPTION_LONLAT, VALUE_NONE, READERS, columns_group, "--lonlat", NULL, FIELD(read.lonlat),
     .help = "they are longitude and latitude in degrees, and distances are in metres"},
    {OPTION_LABEL, VALUE_TEXT, READERS, columns_group, "--label", "COLUMN", FIELD(read.label),
     .help = "the labels (default: label, class or classification)"},
    {OPTION_VALUE, VALUE_TEXT, READERS, columns_group, "--value", "COLUMN", FIELD(read.value),
     .help = "make the labels from this measurement"},
    {OPTION_THRESHOLD, VALUE_TEXT, READERS, columns_group, "--threshold", "T",
     FIELD(read.threshold), .help = "a value above T is class 1, any other class 0"},
    {OPTION_UNLABELED, VALUE_TEXT, READERS, columns_group, "--unlabeled", "A,B...",
     FIELD(read.unlabeled), .help = "values that mean no label, besides empty and NA"},
    {OPTION_TRUTH, VALUE_TEXT, LEARN | PREDICT, columns_group, "--truth", "COLUMN",
     FIELD(read.truth), .help = "report the error against this column, which no method sees"},
    {OPTION_TRUTH, VALUE_TEXT, CLEANERS, columns_group, "--truth", "COLUMN", FIELD(read.truth),
     .help = "report the error against this column, or a file of the same ground, which no "
             "method sees"},
    {OPTION_GROUP, VALUE_TEXT, DENOISE, columns_group, "--group", "COLUMN", FIELD(read.group),
     .help =
         "clean each sample, slice or well apart: the points that share a value of this column"},
    {OPTION_LAYER, VALUE_TEXT, READERS, columns_group, "--layer", "NAME", FIELD(read.layer),
     .help = "the layer of a GeoPackage that has several"},

    {OPTION_SEPARATOR, VALUE_TEXT, READERS, tables_group, "--separator", "NAME",
     FIELD(read.separator), .help = "comma, semicolon, tab, space or pipe"},
    {OPTION_DECIMAL, VALUE_TEXT, READERS, tables_group, "--decimal", "NAME", FIELD(read.decimal),
     .help = "point or comma"},
    {OPTION_ENCODING, VALUE_TEXT, READERS, tables_group, "--encoding", "NAME", FIELD(read.encoding),
     .help = "utf-8, utf-16le, windows-1252 ..."},
    {OPTION_HEADER, VALUE_TEXT, READERS, tables_group, "--header", "LINE", FIELD(read.header),
     .help = "the line that names the columns, or none"},

    {OPTION_SEED, VALUE_WHOLE, ALL, general_group, "--seed", "S", FIELD(seed),
     .help = "seed for every random choice (default 0)", .most = UINT64_MAX},
    {OPTION_THREADS, VALUE_WHOLE, ALL, general_group, "--threads", "T", FIELD(threads),
     .help = "threads to use (default 0: one for each core)", .most = BRD_MAX_THREADS},
    {OPTION_QUIET, VALUE_NONE, ALL, general_group, "--quiet", NULL, FIELD(quiet),
     .help = "no summary or progress bar; warnings remain", .letter = "-q"},
    {OPTION_HELP, VALUE_NONE, EVEN_NONE, general_group, "--help", NULL, FIELD(help),
     .help = "print this help", .letter = "-h"},
    {OPTION_VERSION, VALUE_NONE, EVEN_NONE, general_group, "--version", NULL, FIELD(version),
     .help = "print the version and the CPU kernels in use"},
    {.name = NULL},
};
