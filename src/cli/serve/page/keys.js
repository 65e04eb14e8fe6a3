/** The keyboard, and the buttons that do the same. */
import { askForBudget, askForClass, askToFinish, finish } from './dialogs.js';
import { element } from './dom.js';

/** @import { Display } from './display.js' */
/** @import { Palette } from './palette.js' */
/** @import { Pictures } from './pictures.js' */
/** @import { Work } from './work.js' */

/** @type {Record<string, [number, number]>} */
const ARROWS = { arrowleft: [-1, 0], arrowright: [1, 0], arrowup: [0, -1], arrowdown: [0, 1] };

/** @param {Work} work @param {Display} display @param {Pictures} pictures @param {Palette} palette */
export function bindControls(work, display, pictures, palette) {
  /** @type {Record<string, (event: {shiftKey: boolean}) => unknown>} */
  const commands = {
    's': () => work.answer(null),
    'z': () => work.undo(),
    'n': () => askForClass(work),
    'f': () => askToFinish(work),
    '[': () => work.browse(-1),
    ']': () => work.browse(1),
    'escape': () => work.resume(),
    'p': () => pictures.pointAtCentre(),
    'h': () => pictures.home(),
    '+': () => pictures.zoom(1),
    '=': () => pictures.zoom(1),
    '-': () => pictures.zoom(-1),
    'r': ({ shiftKey }) => pictures.section?.turn(shiftKey ? -1 : 1),
    'c': () => display.cycle('style'),
    'b': () => display.cycle('version'),
    'v': () => display.cycle('coloring'),
    '?': () => /** @type {HTMLDialogElement} */ (element('keys')).showModal(),
  };
  const keyOfButton = { skip: 's', undo: 'z', other: 'n', finish: 'f', back: 'escape', home: 'h', help: '?' };
  for (const [id, key] of Object.entries(keyOfButton)) element(id).onclick = commands[key];
  element('budget').onclick = element('more').onclick = () => askForBudget(work);
  element('remove').onclick = () => work.remove();
  element('begin').onclick = () => work.proceed('audit', 'The audit could not begin');
  element('done').onclick = () => finish(work);

  document.addEventListener('keydown', (event) => {
    const key = event.key.toLowerCase();
    // Many keyboards need Alt or AltGr for brackets, and Ctrl+Z is undo everywhere.
    const isBrowsers = (event.ctrlKey || event.metaKey || event.altKey) && !'z[]'.includes(key);
    if (isBrowsers || document.querySelector('dialog[open], main[inert]') || work.state.stage === 'finished') return;
    const digit = /^Digit(\d)$/.exec(event.code)?.[1]; // French keyboards need Shift for it
    const label = palette.classOfKey.get(key) ?? (commands[key] ? undefined : palette.classOfKey.get(digit ?? ''));
    if (ARROWS[key] && !document.activeElement?.matches('input, select')) {
      pictures.pan(...ARROWS[key], event.shiftKey);
    } else if (event.repeat && !'r[]'.includes(key)) {
      // A key that is held down must not answer one unseen place after another.
      if (key === 'tab' || ARROWS[key]) return;
    } else if (label !== undefined) {
      work.answer(label);
    } else if (commands[key]) {
      commands[key](event);
    } else {
      return;
    }
    event.preventDefault();
  });
}
