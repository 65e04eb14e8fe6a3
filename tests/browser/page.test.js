// The page in Chromium, for each kind of input and each way in which work can be interrupted.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { after, test } from 'node:test';
import { Workplace, launchBrowser } from './harness.js';
import {
  CELL, CLASS_NAMES, GROUND, NORTH, TREE, WEST, WIRE, WIRE_HEIGHT,
  scanClass, trueClass, writeImage, writeMap, writeScan, writeTable,
} from './inputs.js';

const SCAN_NAMES = { [GROUND]: 'ground', [TREE]: 'high vegetation', [WIRE]: 'wire conductor' };

const browser = await launchBrowser();
after(() => browser.close());

function pageTest(name, body) {
  test(name, { timeout: 180_000 }, async () => {
    const work = new Workplace(browser);
    try {
      await body(work);
      assert.deepEqual(work.faults, []);
    } finally {
      await work.close();
    }
  });
}

async function openReady(work, server) {
  const tab = await work.open(server);
  await tab.settle();
  return tab;
}

const truthOf = ({ x, y }) => trueClass(Math.floor((x - WEST) / CELL), Math.floor((NORTH - y) / CELL));

/** The class that the image shows at the mark. */
async function classInImage(tab) {
  const [red, green, blue] = await tab.colorAt('close', 'image');
  return blue > Math.max(red, green) ? 0 : red < 128 ? 1 : 2;
}

/** The answers as the test gave them, kept apart from the program's table. */
class Notes {
  #rows = new Map();

  constructor(tab, columns = ['x', 'y']) {
    Object.assign(this, { tab, columns });
  }

  async #place() {
    const facts = await this.tab.facts();
    return this.columns.map((name) => facts[name]).join();
  }

  async note(name) {
    this.#rows.set(await this.#place(), name);
  }

  async answer(name) {
    await this.note(name);
    await this.tab.answer(name);
  }

  async forget() {
    this.#rows.delete(await this.#place());
  }

  write(work) {
    const rows = [...this.#rows].map(([place, name]) => `${place},"${name.replaceAll('"', '""')}"\n`);
    writeFileSync(work.path('noted.csv'), `${this.columns},answer\n${rows.join('')}`);
  }
}

async function assertMarkShowsAnswer(tab) {
  const swatch = await tab.page.$eval('#classes [aria-pressed="true"] .swatch', (box) => box.style.backgroundColor);
  assert.equal(`rgb(${(await tab.colorAt('close', 'after')).slice(0, 3).join(', ')})`, swatch);
}

async function finish(tab, server) {
  await tab.press('f');
  await tab.fillIn('');
  await tab.page.waitForSelector('#outcome:not(:empty)');
  assert.deepEqual(await server.ended, [0, null], server.errors);
}

pageTest('a raster over an image in another system, by keyboard alone', async (work) => {
  writeMap(work, 96);
  writeImage(work, 96, 4);
  work.shell('gdalwarp -q -t_srs EPSG:4326 -dstnodata 0 image.tif lonlat.tif');
  const server = await work.serve('review classes.tif --image lonlat.tif --budget 4 -o mended.tif');
  const tab = await openReady(work, server);
  const notes = new Notes(tab);
  await tab.snap('raster-first');

  const first = await tab.facts();
  const [lon, lat] = work.shell(`echo ${first.x} ${first.y} | gdaltransform -s_srs EPSG:32631 -t_srs EPSG:4326`).split(' ').map(Number);
  assert.equal(first['Lat, lon'], `${lat.toFixed(6)} N, ${lon.toFixed(6)} E`);

  await tab.press('s');
  assert.notDeepEqual(await tab.facts(), first);
  await tab.press('z');
  assert.deepEqual(await tab.facts(), first, 'undo asks the skipped place again');

  await notes.answer(CLASS_NAMES[(truthOf(first) + 1) % 3]); // a slip, which is mended below
  for (let i = 1; i < 4; i++) {
    const seen = await classInImage(tab);
    assert.equal(seen, truthOf(await tab.facts()), 'the mark lies on its cell of the image');
    await notes.answer(CLASS_NAMES[seen]);
  }
  assert.equal(await tab.text('#prompt'), 'All checks are done');
  await tab.snap('raster-reviewed');

  await tab.press('[', '[', '[', '[', 'c');
  assert.deepEqual(await tab.facts(), first);
  const slip = await tab.colorAt('close', 'after');
  await notes.answer(CLASS_NAMES[truthOf(first)]);
  assert.notDeepEqual(await tab.colorAt('close', 'after'), slip, 'the map in view is redrawn');
  await tab.snap('raster-earlier');

  const towardsMiddle = first.x < WEST + 48 * CELL ? 'Shift+ArrowRight' : 'Shift+ArrowLeft';
  await tab.press(towardsMiddle, towardsMiddle, towardsMiddle, 'p');
  const pointed = await tab.facts();
  assert.deepEqual([Math.abs(pointed.x - first.x), pointed.y], [3 * CELL, first.y]);
  await tab.press('b', 'b');
  await tab.snap('raster-pointed');
  await notes.answer(CLASS_NAMES[(truthOf(pointed) + 1) % 3]); // no denoiser would give that
  assert.equal(await tab.text('#count'), '4 of 4 checks and 1 of your own');

  await tab.press('Escape');
  await tab.page.locator('#more').press('Enter');
  await tab.snap('budget');
  await tab.fillIn('6');
  await notes.answer(CLASS_NAMES[await classInImage(tab)]);
  await finish(tab, server);
  assert.match(await tab.text('#outcome'), /brdenoise-page-.*\/mended\.tif$/);
  await tab.snap('raster-finished');

  notes.write(work);
  work.shell(`brdenoise review classes.tif --budget 0 --checked noted.csv -o noted.tif; cmp mended.tif noted.tif
              brdenoise denoise classes.tif -o denoised.tif; if cmp mended.tif denoised.tif; then exit 1; fi`);
});

pageTest('a raster that is too large to mend at once', async (work) => {
  writeMap(work, 200); // amid cells without data, which cost little
  work.shell('gdal_translate -q -srcwin -900 -900 2100 2100 -a_nodata 0 -co TILED=YES classes.tif large.tif');
  const server = await work.serve('review large.tif --budget 2 -o mended.tif');
  const tab = await openReady(work, server);
  const notes = new Notes(tab);
  for (let i = 0; i < 2; i++) await notes.answer(CLASS_NAMES[truthOf(await tab.facts())]);
  await tab.press('[');
  await assertMarkShowsAnswer(tab);
  assert.match(await tab.text('#changes'), /This is the input/);
  await tab.snap('raster-large');
  await finish(tab, server);
  notes.write(work);
  work.shell('brdenoise review large.tif --budget 0 --checked noted.csv -o noted.tif; cmp mended.tif noted.tif');
});

pageTest('a folder of rasters is one map', async (work) => {
  writeMap(work, 64);
  work.shell(`mkdir tiles; gdal_translate -q -srcwin 0 0 30 64 classes.tif tiles/a.tif
              gdal_translate -q -srcwin 30 0 34 64 classes.tif tiles/b.tif`);
  const server = await work.serve('review tiles --budget 1 -o mended');
  const tab = await openReady(work, server);
  const notes = new Notes(tab);
  await notes.answer(CLASS_NAMES[truthOf(await tab.facts())]);
  await tab.click('#whole');
  await tab.press('ArrowRight', 'p');
  const { x, y, Cell } = await tab.facts();
  assert.ok(x > WEST + 30 * CELL, 'it lies in the second file');
  assert.equal(Cell, `row ${Math.ceil((NORTH - y) / CELL)}, column ${Math.ceil((x - WEST) / CELL)}`);
  await notes.answer(CLASS_NAMES[(truthOf({ x, y }) + 1) % 3]);
  await assertMarkShowsAnswer(tab);
  await finish(tab, server);
  notes.write(work);
  work.shell('brdenoise review tiles --budget 0 --checked noted.csv -o noted; diff -r mended noted');
});

pageTest('a folder of scans shows the file of the question', async (work) => {
  work.shell('mkdir tiles');
  writeScan(work, 2500, 'tiles/a.las');
  writeScan(work, 2500, 'tiles/b.las', 16);
  const server = await work.serve('review tiles --budget 4 -o mended');
  const tab = await openReady(work, server);
  const notes = new Notes(tab, ['x', 'y', 'z']);
  for (let i = 0; i < 4; i++) {
    assert.equal((await tab.colorAt('close', 'color'))[3], 255);
    await notes.answer(SCAN_NAMES[scanClass(Number((await tab.facts()).z))]);
  }
  await tab.snap('survey');
  await finish(tab, server);
  notes.write(work);
  work.shell('brdenoise review tiles --budget 0 --checked noted.csv -o noted; diff -r mended noted');
});

pageTest('a scan, with a cross-section that turns', async (work) => {
  writeScan(work, 12000);
  const server = await work.serve('review scan.las --budget 3 -o mended.las');
  const tab = await openReady(work, server);
  const notes = new Notes(tab, ['x', 'y', 'z']);
  await tab.snap('scan-first');
  for (let i = 0; i < 2; i++) await notes.answer(SCAN_NAMES[scanClass(Number((await tab.facts()).z))]);

  // A click on the wire at (17, 13), found from the mark and the scale bar.
  const { x, y } = await tab.facts();
  await tab.press('-');
  const perMetre = await tab.page.$eval('#close .leaflet-control-scale-line', (bar) => parseFloat(bar.style.width) / parseFloat(bar.textContent));
  const box = await tab.page.locator('#close').boundingBox();
  await tab.click('#close', { position: { x: box.width / 2 + (17 - x) * perMetre, y: box.height / 2 - (13 - y) * perMetre } });
  assert.equal(Number((await tab.facts()).z), WIRE_HEIGHT);
  const wireGoesOn = async () => (await Promise.all([28, 30, 32].map((right) => tab.colorAt('section', 'color', [right, 0])))).some((color) => color[3] > 0);
  assert.ok(await wireGoesOn(), 'a section along the wire shows it as a line');
  await tab.press('r', 'r', 'r', 'r', 'r', 'r');
  assert.ok(!(await wireGoesOn()), 'a section across the wire does not');
  await notes.answer(SCAN_NAMES[WIRE]);
  for (const paint of ['height', 'intensity', 'after']) {
    await tab.press('v');
    assert.equal((await tab.colorAt('section', paint))[3], 255);
    await tab.snap(`scan-${paint}`);
  }
  await finish(tab, server);
  notes.write(work);
  work.shell('brdenoise review scan.las --budget 0 --checked noted.csv -o noted.las; cmp mended.las noted.las');
});

pageTest('a table whose classes and cells hold markup', async (work) => {
  const markup = '<img src=x onerror="window.ran=1">';
  const names = [markup, '</script><b>森林', 'a&amp;b'];
  writeTable(work, 40, names, (row) => `<i>${row + 1}</i>${markup}`);
  const server = await work.serve('review plots.csv --budget 4 -o mended.csv');
  const tab = await openReady(work, server);
  const notes = new Notes(tab);
  const facts = await tab.facts();
  assert.equal(facts.note, `<i>${facts.Row.replace(',', '')}</i>${markup}`);
  assert.deepEqual((await tab.page.locator('#classes .label').allTextContents()).sort(), [...names].sort());
  for (let i = 0; i < 3; i++) await notes.answer(names[truthOf(await tab.facts())]);
  await tab.press('z');
  await notes.forget();

  await notes.note('<u>reed');
  await tab.press('n');
  await tab.fillIn('<u>reed');
  assert.equal(await tab.text('#ask-title'), 'Add “<u>reed” as a new class?');
  await tab.snap('new-class');
  await tab.fillIn('');
  assert.equal(await tab.text('#history .label'), '<u>reed');
  await tab.snap('table');
  await tab.press('?');
  await tab.snap('keys');
  await tab.press('Escape');
  await finish(tab, server);
  assert.equal(await tab.page.locator('b, i, u, img[src="x"]').count(), 0);
  assert.equal(await tab.page.evaluate(() => window.ran), undefined);
  notes.write(work);
  work.shell('brdenoise review plots.csv --budget 0 --checked noted.csv --new-class "<u>reed" -o noted.out.csv; cmp mended.csv noted.out.csv');
});

pageTest('a layer over an image, by clicks', async (work) => {
  writeTable(work, 40, CLASS_NAMES, (row) => `plot ${row + 1}`);
  writeImage(work, 40, 4);
  work.shell(`ogr2ogr -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO -a_srs EPSG:32631 plots.gpkg plots.csv
              gdalwarp -q -t_srs EPSG:3857 image.tif mercator.tif`);
  const server = await work.serve('review plots.gpkg --image mercator.tif --budget 3 -o mended.gpkg');
  const tab = await openReady(work, server);
  const notes = new Notes(tab);
  await tab.snap('layer');
  for (let i = 0; i < 3; i++) {
    const facts = await tab.facts();
    assert.equal(facts.note, `plot ${facts.Row.replace(',', '')}`);
    const seen = await classInImage(tab);
    assert.equal(seen, truthOf(facts));
    await notes.note(CLASS_NAMES[seen]);
    await tab.click(`#classes button:has-text("${CLASS_NAMES[seen]}")`);
  }
  await tab.click('#done');
  assert.deepEqual(await server.ended, [0, null]);
  notes.write(work);
  work.shell('brdenoise review plots.gpkg --budget 0 --checked noted.csv -o noted.gpkg');
  const [mended, noted] = ['mended', 'noted'].map((name) => work.shell(`ogr2ogr -f CSV /vsistdout/ ${name}.gpkg`));
  assert.match(mended, /denoised/);
  assert.equal(mended, noted);
});

pageTest('an audit is blind, changes no label, and ends with the report', async (work) => {
  writeMap(work, 64);
  writeImage(work, 64, 2);
  const server = await work.serve('review classes.tif --image image.tif --budget 1 --audit 12 -o mended.tif');
  const tab = await openReady(work, server);
  const notes = new Notes(tab);
  await notes.answer(CLASS_NAMES[await classInImage(tab)]);
  await tab.snap('before-audit');
  await tab.press('Enter');
  await tab.press('c', 'b', 'p', 'z');
  await tab.snap('audit');
  for (let i = 0; i < 12; i++) {
    assert.equal(await tab.text('#step'), `Audit ${i + 1} of 12`);
    assert.equal(await tab.page.locator('img[src*="paint="]:not([src*="paint=image"])').count(), 0);
    assert.doesNotMatch(await tab.page.innerText('main'), /suggested|input|differs/);
    await tab.answer(CLASS_NAMES[await classInImage(tab)]);
  }
  await tab.snap('audited');
  await tab.press('Enter');
  await tab.page.frameLocator('#report').getByText(/overall accuracy/i).first().waitFor();
  await tab.snap('report');
  assert.deepEqual(await server.ended, [0, null]);
  const [download] = await Promise.all([tab.page.waitForEvent('download'), tab.page.click('#save')]);
  assert.match(readFileSync(await download.path(), 'utf8'), /overall accuracy/i);
  notes.write(work);
  work.shell('brdenoise review classes.tif --budget 0 --checked noted.csv -o noted.tif; cmp mended.tif noted.tif');
});

pageTest('assess gives the figures that the same answers give in a file', async (work) => {
  writeMap(work, 64);
  const server = await work.serve('assess classes.tif --sample 9 --state sample.csv --report page.json');
  const tab = await openReady(work, server);
  assert.ok(await tab.page.isVisible('#bare'), 'it says that there is no image');
  await tab.snap('assess-bare');
  const truths = [];
  for (let i = 0; i < 9; i++) {
    truths.push(CLASS_NAMES[truthOf(await tab.facts())]);
    await tab.answer(truths[i]);
  }
  await tab.click('#done');
  assert.deepEqual(await server.ended, [0, null]);
  work.shell(`printf '${truths.join('\\n')}\\n' | brdenoise assess classes.tif --sample 9 --interactive --state typed.csv --report typed.json`);
  const [page, typed] = ['page', 'typed'].map((name) => JSON.parse(readFileSync(work.path(`${name}.json`))).assessment);
  assert.ok(page.overall_accuracy.estimate > 0);
  assert.deepEqual(page, typed);
});

pageTest('no answer is lost to a reload, a second tab, a full disk or a killed server', async (work) => {
  writeTable(work, 30, CLASS_NAMES, () => '');
  const command = 'review plots.csv --budget 8 --state answers.csv -o mended.csv';
  work.shell(`printf 'water\\nquit\\n' | brdenoise ${command} --interactive`);
  const server = await work.serve(command);
  const tab = await openReady(work, server);
  const answers = (page) => page.page.locator('#history .label').allTextContents();
  await tab.answer('forest');
  await tab.page.reload();
  await tab.settle();
  assert.deepEqual(await answers(tab), ['forest', 'water']);

  // The second tab hears no news until it has tried to answer.
  let isDeaf = true;
  const second = await work.open(server, (page) => page.route('**/state?since*', (route) => (isDeaf ? route.fulfill({ json: null }) : route.continue())));
  await second.settle();
  await tab.answer('crops');
  await second.answer('water');
  isDeaf = false;
  await second.page.getByText('Check 4 of 8').waitFor();
  assert.match(await second.text('#notice'), /not saved: another tab/);
  assert.deepEqual(await answers(second), ['crops', 'forest', 'water']);
  await second.snap('second-tab');

  const limitFiles = (size) => execFileSync('prlimit', ['--pid', String(server.child.pid), `--fsize=${size}:`]);
  const asked = await tab.facts();
  limitFiles(statSync(work.path('answers.csv')).size);
  await tab.answer('water');
  assert.match(await tab.text('#notice'), /not saved: .*answers\.csv/);
  assert.deepEqual(await tab.facts(), asked);
  await tab.snap('full-disk');
  await tab.press('f');
  await tab.fillIn('');
  assert.match(await tab.text('#notice'), /could not be finished/);
  limitFiles('unlimited');
  await tab.answer('water');
  assert.ok(await tab.page.isHidden('#notice'));

  server.child.kill('SIGKILL');
  await tab.page.getByText(/The program has stopped.*answers\.csv/).waitFor();
  await tab.snap('stopped');
  const again = await work.serve(command);
  const later = await openReady(work, again);
  assert.deepEqual(await answers(later), ['water', 'crops', 'forest', 'water']);
  await finish(later, again);
  work.shell('brdenoise review plots.csv --budget 8 --ask answers.csv -o asked.csv; cmp mended.csv asked.csv');
});

pageTest('a slow or failed picture says so, and a held key answers once', async (work) => {
  writeTable(work, 30, CLASS_NAMES, () => '');
  const server = await work.serve('review plots.csv --budget 8 -o mended.csv');
  let fail;
  const failure = new Promise((resolve) => (fail = resolve));
  const tab = await work.open(server, (page) => page.route('**/tile?*', async (route) => {
    await failure;
    await route.fulfill({ status: 500, body: 'its pixels cannot be read' });
  }));
  await tab.page.waitForFunction(() => getComputedStyle(document.querySelector('figcaption'), '::after').fontSize === '12px');
  await tab.snap('slow-picture');
  fail();
  await tab.page.getByText('A picture could not be drawn: its pixels cannot be read').waitFor();
  await tab.snap('failed-picture');
  await tab.page.unrouteAll({ behavior: 'wait' });
  for (let i = 0; i < 3; i++) {
    await tab.page.keyboard.down('1');
    await tab.settle();
  }
  assert.equal(await tab.text('#count'), '1 of 8 checks');
});
