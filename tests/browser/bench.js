// usage: bench.js [raster SIDE | scan POINTS] [ANSWERS]
// Times a review in Chromium: from the start to the first picture, and from each key to the next.
import { readFileSync } from 'node:fs';
import { Workplace, launchBrowser } from './harness.js';
import { CELL, NORTH, WEST, scanClass, trueClass, writeImage, writeMap, writeScan } from './inputs.js';

const [MOST_MILLISECONDS, MOST_MEGABYTES] = [300, 2000];

const KINDS = {
  raster: {
    size: 10980,
    file: 'classes.tif',
    options: '--image image.tif ',
    write(work, side) {
      writeMap(work, side);
      writeImage(work, side, 1, '-of COG -co COMPRESS=DEFLATE -co LEVEL=1 -co RESAMPLING=NEAREST');
    },
    keyOf: ({ x, y }) => String(1 + trueClass(Math.floor((x - WEST) / CELL), Math.floor((NORTH - y) / CELL))),
  },
  scan: {
    size: 10e6,
    file: 'scan.las',
    options: '',
    write: writeScan,
    keyOf: ({ z }) => ({ 2: '2', 5: '5', 14: 'q' })[scanClass(Number(z))],
  },
};

/** Runs in the page: from each key to the frame that has the next question and all its pictures. */
function timeKeys() {
  window.waits = [];
  document.addEventListener('keydown', ({ timeStamp }) => {
    const isBusy = () => document.querySelector('main[aria-busy="true"], .map:not(#whole)[aria-busy="true"]');
    const look = () => (isBusy() ? requestAnimationFrame(look) : window.waits.push(performance.now() - timeStamp));
    requestAnimationFrame(look);
  });
}

async function measure(browser, name, size, answers) {
  const kind = KINDS[name];
  const work = new Workplace(browser);
  try {
    kind.write(work, size);
    let start = performance.now();
    work.shell(`brdenoise denoise ${kind.file} -o denoised-${kind.file}`);
    const denoising = (performance.now() - start) / 1000;

    start = performance.now();
    const server = await work.serve(`review ${kind.file} ${kind.options}--budget ${answers + 1} -o mended-${kind.file}`);
    const tab = await work.open(server, (page) => page.addInitScript(timeKeys));
    await tab.page.waitForSelector('#close[aria-busy="false"]');
    const first = (performance.now() - start) / 1000;
    await tab.settle();
    for (let i = 0; i < answers; i++) await tab.press(kind.keyOf(await tab.facts()));
    const waits = (await tab.page.evaluate(() => window.waits)).sort((a, b) => a - b);
    if (!(await tab.text('#count')).startsWith(`${answers} of`)) throw new Error('not every key was an answer');
    await tab.press('f');
    tab.page.setDefaultTimeout(0);
    await tab.fillIn('');
    const megabytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${server.child.pid}/status`, 'utf8'))[1]) / 1000;

    const within = (share) => waits[Math.ceil(share * waits.length) - 1];
    const verdict = (isMet) => {
      process.exitCode ||= isMet ? 0 : 1;
      return isMet ? 'met' : 'MISSED';
    };
    console.log(`${name} ${size.toLocaleString('en')}, ${answers} answers
  first picture  ${first.toFixed(1)} s; denoise takes ${denoising.toFixed(1)} s: ${verdict(first <= denoising)}
  key to picture median ${within(0.5).toFixed(0)} ms, 95% within ${within(0.95).toFixed(0)} ms, slowest ${within(1).toFixed(0)} ms: ${verdict(within(0.95) <= MOST_MILLISECONDS)}
  peak memory    ${megabytes.toFixed(0)} MB, the final map included: ${verdict(megabytes < MOST_MEGABYTES)}`);
  } finally {
    await work.close();
  }
}

const [chosen, given, answers = 100] = process.argv.slice(2);
const browser = await launchBrowser();
try {
  for (const name of chosen ? [chosen] : Object.keys(KINDS)) await measure(browser, name, Number(given ?? KINDS[name].size), Number(answers));
} finally {
  await browser.close();
}
