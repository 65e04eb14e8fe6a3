// Runs the program and Chromium, and works the page as a person does.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from 'playwright-core';

export const PROGRAM = process.env.BRDENOISE;

/** CHROMIUM names the browser; otherwise it is found on the path. */
export function launchBrowser() {
  const found = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium')).find(existsSync);
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? found,
    args: ['--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
      '--disable-component-update', '--disable-sync'],
  });
}

/** A folder of its own, with the servers and tabs that were started in it. */
export class Workplace {
  folder = mkdtempSync(join(tmpdir(), 'brdenoise-page-'));
  /** What any tab threw, was refused by its policy, or fetched from elsewhere. */
  faults = [];
  #servers = [];
  #tabs = [];

  constructor(browser) {
    this.browser = browser;
  }

  path(name) {
    return join(this.folder, name);
  }

  /** Runs a shell command, in which `brdenoise` is the program, and gives its output. */
  shell(command) {
    return execFileSync('sh', ['-ec', `brdenoise() { "$BRDENOISE" "$@"; }; ${command}`],
      { cwd: this.folder, encoding: 'utf8', stdio: 'pipe', maxBuffer: 1 << 28 });
  }

  /** Starts the program with --serve, and waits for its address. */
  async serve(words) {
    const child = spawn(PROGRAM, [...words.split(' '), '--serve'], { cwd: this.folder });
    const server = { child, errors: '', ended: once(child, 'close') };
    this.#servers.push(server);
    child.stderr.on('data', (text) => (server.errors += text));
    [server.address] = await Promise.race([once(createInterface(child.stdout), 'line'), server.ended]);
    if (typeof server.address !== 'string') throw new Error(`the program ended: ${server.errors}`);
    return server;
  }

  /** Opens a tab of a small laptop's size. `prepare` gets it before it loads. */
  async open(server, prepare = async () => {}) {
    const page = await this.browser.newPage({ viewport: { width: 1280, height: 720 } });
    this.#tabs.push(page);
    page.on('pageerror', (error) => this.faults.push(error.stack));
    page.on('console', (line) => /Content.Security.Policy/.test(line.text()) && this.faults.push(line.text()));
    page.on('request', (sent) => /^(data|blob):/.test(sent.url()) || sent.url().startsWith(server.address) || this.faults.push(sent.url()));
    await prepare(page);
    await page.goto(server.address, { waitUntil: 'domcontentloaded' });
    return new Tab(page);
  }

  async close() {
    await Promise.all(this.#tabs.map((page) => page.close()));
    for (const { child } of this.#servers) child.kill('SIGKILL');
    await Promise.all(this.#servers.map(({ ended }) => ended));
    rmSync(this.folder, { recursive: true });
  }
}

class Tab {
  constructor(page) {
    this.page = page;
  }

  /** Waits until no request is under way, and every picture is drawn. */
  async settle() {
    await this.page.waitForFunction(() => document.body.dataset.stage !== 'loading' &&
      !document.querySelector('main[aria-busy="true"], main:not([hidden]) .map[aria-busy="true"]'));
  }

  async press(...keys) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.settle();
    }
  }

  async click(selector, options) {
    await this.page.click(selector, options);
    await this.settle();
  }

  /** Types into the open dialog, and confirms. */
  async fillIn(text) {
    await this.page.waitForSelector('dialog[open]');
    await this.page.evaluate(() => {
      window.dialogClosed = new Promise((resolve) => document.querySelector('dialog[open]').addEventListener('close', () => setTimeout(resolve)));
    });
    await this.page.keyboard.type(text);
    await this.page.keyboard.press('Enter');
    await this.page.evaluate(() => window.dialogClosed);
    await this.settle();
  }

  text(selector) {
    return this.page.textContent(selector);
  }

  /** What the panel says of the place in hand, by name. */
  async facts() {
    const texts = await this.page.locator('#facts > *').allTextContents();
    return Object.fromEntries(texts.flatMap((name, i) => (i % 2 === 0 ? [[name, texts[i + 1]]] : [])));
  }

  /** Presses the key that stands beside a class's name. */
  async answer(name) {
    const entry = this.page.locator('#classes button', { has: this.page.getByText(name, { exact: true }) });
    await this.press((await entry.locator('kbd').textContent()).toLowerCase());
  }

  /** The colour, as red, green, blue and alpha, that a layer has at an offset from a view's mark. */
  colorAt(view, layer, [right, down] = [0, 0]) {
    return this.page.evaluate(([id, paint, offset]) => {
      const mark = document.querySelector(`#${id} .mark`).getBoundingClientRect();
      const [x, y] = [mark.x + mark.width / 2 + offset[0], mark.y + mark.height / 2 + offset[1]];
      const pixel = new OffscreenCanvas(1, 1).getContext('2d');
      for (const tile of document.querySelectorAll(`#${id} img[src*="paint=${paint}"]`)) {
        const box = tile.getBoundingClientRect();
        pixel.drawImage(tile, Math.round(box.x - x), Math.round(box.y - y));
      }
      return [...pixel.getImageData(0, 0, 1, 1).data];
    }, [view, layer, [right, down]]);
  }

  /** Keeps a picture in the folder that SCREENSHOTS names. */
  async snap(name) {
    if (!process.env.SCREENSHOTS) return;
    mkdirSync(process.env.SCREENSHOTS, { recursive: true });
    await this.page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
}
