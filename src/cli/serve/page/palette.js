/** The classes as buttons, each with a key that stays the same for as long as the page is open. */
import { button, classLabel, element, make, refill } from './dom.js';

/** @import { MapClass } from './types.js' */
/** @import { Work } from './work.js' */

const DIGITS = [...'1234567890'];
/** Those that keys.js leaves free. */
const LETTERS = [...'qwetyuioadgjklxm'];

export class Palette {
  /** The class of each key. @type {Map<string, number>} */
  classOfKey = new Map();

  /** @param {Work} work */
  constructor(work) {
    this.work = work;
  }

  update() {
    const { state, place, check } = this.work;
    this.#assignKeys(state.classes);
    const keyOf = new Map([...this.classOfKey].map(([key, value]) => [value, key]));
    const buttons = state.classes.map((item) => {
      const key = keyOf.get(item.value);
      const hint = !check && place?.after === item.value ? 'suggested' : place?.before === item.value ? 'in the input' : '';
      return button(() => this.work.answer(item.value), check?.answer === item.value,
        ...(key ? [make('kbd', '', key.toUpperCase())] : []), ...classLabel(item),
        make('small', '', hint));
    });
    refill(element('classes'), buttons);
  }

  /** Where classes are known by one digit, no digit may stand for another class.
   *  @param {MapClass[]} classes */
  #assignKeys(classes) {
    const ownsDigit = (/** @type {MapClass} */ item) => item.numbered && DIGITS.includes(String(item.value));
    const spare = classes.some(ownsDigit) ? LETTERS : [...DIGITS, ...LETTERS];
    const served = new Set(this.classOfKey.values());
    for (const item of classes.filter(({ value }) => !served.has(value))) {
      const key = [...(ownsDigit(item) ? [String(item.value)] : []), ...spare].find((free) => !this.classOfKey.has(free));
      if (key) this.classOfKey.set(key, item.value);
    }
  }
}
