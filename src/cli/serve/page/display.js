/** The toolbar: what the pictures show. It sends a `change` event, and gives each layer's query. */
import { button, element, input, make, refill, reveal } from './dom.js';

/** @import { Scene } from './types.js' */
/** @import { Query } from './api.js' */
/** @typedef {'coloring' | 'style' | 'version'} Setting */

/** @type {Record<string, string>} */
const CAPTIONS = {
  color: 'Colour', intensity: 'Intensity', height: 'Height', plain: 'Plain', class: 'Class',
  outline: 'Outline', fill: 'Fill', hide: 'Hide', after: 'Now', before: 'Before', changes: 'Changes',
};

export class Display extends EventTarget {
  #blind = true;
  /** @type {Record<Setting, string>} */
  #chosen;
  /** How far each style is faded over an image. @type {Record<string, number>} */
  #fades = { outline: 0, fill: 0.5, hide: 0 };
  /** @type {HTMLSelectElement[]} */
  #bands = [];

  /** @param {Scene} scene */
  constructor(scene) {
    super();
    this.scene = scene;
    const coloring = scene.kind === 'scan' ? scene.colorings[0] : 'class';
    this.#chosen = { coloring, style: scene.image ? 'outline' : 'fill', version: 'after' };
    input('fade').oninput = () => {
      this.#fades[this.#chosen.style] = input('fade').valueAsNumber;
      this.#changed();
    };
    const { bands, shown } = scene.image ?? { bands: [], shown: [] };
    this.#bands = shown.map((band, channel) => {
      const list = make('select', '', ...bands.map((name, index) => new Option(name, String(index))));
      list.title = `The band that is shown as ${['red', 'green', 'blue'][channel]}`;
      list.selectedIndex = band;
      list.onchange = () => this.#changed();
      return list;
    });
    element('bands').append(...this.#bands);
    reveal({ bands: bands.length > 1 });
  }

  /** @param {boolean} isBlind */
  set blind(isBlind) {
    this.#blind = isBlind;
    this.#draw();
  }

  get opacity() {
    return 1 - this.#fades[this.#chosen.style];
  }

  /** @returns {Query | null} */
  get image() {
    return this.scene.image && { paint: 'image', ...Object.fromEntries(this.#bands.map((list, i) => [`band${i}`, list.value])) };
  }

  /** The cells or points close up. @returns {Query | null} */
  get detail() {
    if (this.scene.kind !== 'raster') {
      const coloring = this.#value('coloring');
      return coloring === 'hide' ? null : { paint: coloring === 'class' ? this.#chosen.version : coloring };
    }
    const { style, version } = this.#chosen;
    return this.#blind || style === 'hide' ? null : { paint: version, outline: style === 'outline' ? 1 : undefined };
  }

  /** The same from afar, where they would only hide an image. */
  get surroundings() {
    if (this.scene.image) return null;
    return this.scene.kind !== 'raster' ? this.detail : this.overview;
  }

  /** @returns {Query | null} */
  get overview() {
    const { mendedZoom, image } = this.scene;
    if (!this.#blind) return { paint: mendedZoom > 0 ? 'before' : this.#chosen.version };
    return image?.leastZoom === 0 ? null : (this.detail ?? { paint: 'plain' });
  }

  /** Moves a setting on to its next choice. @param {Setting} setting */
  cycle(setting) {
    const choices = this.#choices(setting);
    if (choices.length > 0) this.#choose(setting, choices[(choices.indexOf(this.#value(setting)) + 1) % choices.length]);
  }

  /** @param {Setting} setting */
  #choices(setting) {
    const { kind, colorings, image } = this.scene;
    if (setting === 'coloring') {
      return kind === 'raster' ? [] : [...colorings, ...(this.#blind ? [] : ['class']), ...(image ? ['hide'] : [])];
    }
    if (this.#blind || (setting === 'style' && kind !== 'raster')) return [];
    return setting === 'style' ? ['outline', 'fill', 'hide'] : ['after', 'before', 'changes'];
  }

  /** @param {Setting} setting */
  #value(setting) {
    const choices = this.#choices(setting);
    return choices.includes(this.#chosen[setting]) ? this.#chosen[setting] : choices[0];
  }

  /** @param {Setting} setting @param {string} choice */
  #choose(setting, choice) {
    this.#chosen[setting] = choice;
    if (setting === 'version') {
      // Whoever asks for another version wants to see classes.
      this.#chosen.coloring = 'class';
      if (this.#chosen.style === 'hide') this.#chosen.style = 'fill';
    }
    this.#changed();
  }

  #changed() {
    this.#draw();
    this.dispatchEvent(new Event('change'));
  }

  #draw() {
    for (const setting of /** @type {Setting[]} */ (['coloring', 'style', 'version'])) {
      const group = element(setting);
      const buttons = this.#choices(setting).map((choice) =>
        button(() => this.#choose(setting, choice), choice === this.#value(setting), CAPTIONS[choice]));
      refill(group, [/** @type {HTMLElement} */ (group.firstElementChild), ...buttons]);
      group.hidden = buttons.length < 2;
    }
    input('fade').valueAsNumber = this.#fades[this.#chosen.style];
    reveal({ blind: this.#blind, fading: this.scene.image !== null && this.detail !== null });
  }
}
