/** A layer of tiles that the program draws. When its query changes, each tile stays in view until
 *  the new one has come, so that the map mends without a flicker. */
import { address, request } from './api.js';

/** @import { Query } from './api.js' */

export class Tiles extends L.GridLayer {
  /** @type {Query | null} */
  #query = null;
  /** @type {Map<HTMLImageElement, L.Coords>} */
  #images = new Map();

  /** @param {L.Map} view @param {L.GridLayerOptions} options @param {(error: unknown) => void} onFailure */
  constructor(view, options, onFailure) {
    super({ maxZoom: view.getMaxZoom(), minZoom: view.getMinZoom(), updateWhenZooming: false, ...options });
    this.view = view;
    this.onFailure = onFailure;
    this.on('tileunload', ({ tile }) => {
      this.#images.delete(tile);
      tile.removeAttribute('src'); // which cancels its request
    });
  }

  get isLoaded() {
    return [...this.#images.keys()].every((image) => image.complete);
  }

  /** Sets what new tiles show; null is nothing. Move the view, and then call refresh().
   *  @param {Query | null} query */
  prepare(query) {
    this.#query = query;
    if (!query) this.remove();
  }

  refresh() {
    if (this.#query) this.addTo(this.view);
    for (const [image, coords] of this.#images) this.#load(image, coords);
  }

  /** @override @param {L.Coords} coords @param {L.DoneCallback} done */
  createTile(coords, done) {
    const image = new Image();
    image.alt = '';
    image.onload = () => {
      done(undefined, image);
      this.fire('drawn');
    };
    image.onerror = () => {
      if (!this.#images.has(image)) return;
      this.fire('drawn');
      request(image.src).catch(this.onFailure); // an image does not tell why it failed
    };
    this.#images.set(image, coords);
    this.#load(image, coords);
    return image;
  }

  /** @param {HTMLImageElement} image @param {L.Coords} coords */
  #load(image, { x, y, z }) {
    const source = address('tile', { ...this.#query, x, y, z });
    if (image.getAttribute('src') === source) return;
    image.src = source;
    this.fire('drawing');
  }
}
