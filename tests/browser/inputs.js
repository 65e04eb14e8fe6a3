// Made-up inputs of each kind, whose truth is a formula.
import { appendFileSync, writeFileSync } from 'node:fs';

export const CLASS_NAMES = ['water', 'forest', 'crops'];
/** How each class looks in the image. */
export const LOOKS = [[30, 60, 200], [30, 170, 50], [220, 190, 60]];
export const [WEST, NORTH, CELL] = [500000, 5300000, 10];

/** A number from 0 to 1 that depends on its arguments alone. */
export function chance(a, b) {
  let bits = Math.imul(a, 0x9e3779b1) ^ Math.imul(b + 1, 0x7feb352d);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return ((bits ^ (bits >>> 16)) >>> 0) / 2 ** 32;
}

/** Slanting blocks of three classes. */
export const trueClass = (column, row) => (Math.floor((column + row / 3) / 24) + 2 * Math.floor(row / 20)) % 3;

/** With scattered errors, and now and then a wrong patch. */
export function readClass(column, row) {
  const isWrong = chance(column, row) < 0.1 || (column % 64 > 36 && column % 64 < 48 && row % 64 > 24 && row % 64 < 36);
  return (trueClass(column, row) + (isWrong ? 1 : 0)) % 3;
}

/** Writes a band-interleaved raster of bytes, and has GDAL make a GeoTIFF of it. */
function writeRaster(work, name, side, pixelSize, bands, valueAt, options) {
  const line = Buffer.alloc(side * bands);
  for (let row = 0; row < side; row++) {
    for (let i = 0; i < line.length; i++) line[i] = valueAt(Math.floor(i / bands), row, i % bands);
    appendFileSync(work.path('raw.bip'), line);
  }
  writeFileSync(work.path('raw.hdr'), `ENVI\nsamples = ${side}\nlines = ${side}\nbands = ${bands}\ndata type = 1\ninterleave = bip\n`);
  const corners = [WEST, NORTH, WEST + side * pixelSize, NORTH - side * pixelSize].join(' ');
  work.shell(`gdal_translate -q -a_srs EPSG:32631 -a_ullr ${corners} ${options} raw.bip ${name}; rm raw.*`);
}

/** classes.tif, whose values count from 1. */
export function writeMap(work, side) {
  writeRaster(work, 'classes.tif', side, CELL, 1, (column, row) => 1 + readClass(column, row), '-co TILED=YES');
  const names = ['', ...CLASS_NAMES].map((name) => `<Category>${name}</Category>`).join('');
  writeFileSync(work.path('classes.tif.aux.xml'),
    `<PAMDataset><PAMRasterBand band="1"><CategoryNames>${names}</CategoryNames></PAMRasterBand></PAMDataset>`);
}

/** image.tif: blue, green, red and a fourth band in 16 bits, with `detail` pixels along a cell. */
export function writeImage(work, side, detail, options = '') {
  const valueAt = (x, y, band) => (LOOKS[trueClass(Math.floor(x / detail), Math.floor(y / detail))][2 - band] ?? 99) + 20 * chance(x, y);
  writeRaster(work, 'image.tif', side * detail, CELL / detail, 4, valueAt, `-ot UInt16 -scale 0 255 0 10000 ${options}`);
}

/** plots.csv, with a point near the middle of each cell, and a note on it. */
export function writeTable(work, side, names, noteOf) {
  const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
  const rows = Array.from({ length: side * side }, (_, i) => {
    const [column, row] = [i % side, Math.floor(i / side)];
    const [x, y] = [WEST + CELL * (column + 0.4 + 0.2 * chance(i, 1)), NORTH - CELL * (row + 0.4 + 0.2 * chance(i, 2))];
    return [x.toFixed(2), y.toFixed(2), quoted(names[readClass(column, row)]), quoted(noteOf(i))].join();
  });
  writeFileSync(work.path('plots.csv'), ['x,y,label,note', ...rows, ''].join('\n'));
}

export const [GROUND, TREE, WIRE] = [2, 5, 14];
export const WIRE_HEIGHT = 9;
export const scanClass = (z) => (z < 1 ? GROUND : z === WIRE_HEIGHT ? WIRE : TREE);

/** A LAS file, at ten points a square metre: level ground, rows of trees, and wires that run east. */
export function writeScan(work, count, name = 'scan.las', west = 0) {
  const [HEADER, RECORD] = [227, 26];
  const across = Math.ceil(Math.sqrt(count));
  const side = across / Math.sqrt(10);
  const file = Buffer.alloc(HEADER + count * RECORD);
  file.write('LASF');
  file.set([1, 2], 24);
  file.writeUInt16LE(HEADER, 94);
  file.writeUInt32LE(HEADER, 96);
  file.writeUInt8(2, 104);
  file.writeUInt16LE(RECORD, 105);
  file.writeUInt32LE(count, 107);
  [0.01, 0.01, 0.01, west, 0, 0, west + side + 1, west, side + 1, 0, 12, 0].forEach((value, i) => file.writeDoubleLE(value, 131 + 8 * i));
  for (let i = 0; i < count; i++) {
    const [x, y] = [(i % across) + chance(i, 1), Math.floor(i / across) + chance(i, 2)].map((steps) => steps / Math.sqrt(10));
    const crown = 16 - ((x % 12) - 6) ** 2 - ((y % 20) - 6) ** 2;
    const isWire = Math.abs((y % 20) - 13) < 0.15;
    const z = isWire ? WIRE_HEIGHT : crown > 0 && chance(i, 3) < 0.7 ? 3 + Math.sqrt(crown) * (0.8 + 0.6 * chance(i, 4)) : 0.1 * chance(i, 4);
    const truth = scanClass(z);
    const at = HEADER + i * RECORD;
    [x, y, z].forEach((value, axis) => file.writeInt32LE(Math.round(100 * value), at + 4 * axis));
    file.writeUInt16LE(Math.round(100 * truth + 150 * chance(i, 5)), at + 12);
    file.writeUInt8(9, at + 14); // the only return
    file.writeUInt8(chance(i, 6) < 0.08 || (isWire && x % 30 < 10) ? (truth === TREE ? GROUND : TREE) : truth, at + 15);
    LOOKS[[WIRE, TREE, GROUND].indexOf(truth)].forEach((level, channel) => file.writeUInt16LE(256 * level, at + 20 + 2 * channel));
  }
  writeFileSync(work.path(name), file);
}
