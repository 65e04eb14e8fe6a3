/** A scan's cross-section: the points of an upright slab through the place in hand. */
import { element, input, reveal } from './dom.js';
import { View, toLatLng } from './view.js';
import { distance } from './words.js';

/** @import { Place, Position } from './types.js' */
/** @import { Query } from './api.js' */
/** @import { Work } from './work.js' */

export class Section {
  /** The slab, as it is seen from above. */
  #trace = L.polygon([], { color: '#fff', weight: 1, opacity: 0.7, dashArray: '4 4', fill: false, interactive: false });
  /** @type {Place | null} */
  #place = null;
  /** @type {Query} */
  #paint = {};

  /** @param {Work} work @param {View} above */
  constructor(work, above) {
    reveal({ cut: true });
    this.scene = work.scene;
    const zoom = () => Math.max(0, above.map.getZoom() - 1); // so that the ground shows under a tree
    this.view = new View('section', work, zoom()).addScaleBar();
    this.#trace.addTo(above.map);
    above.map.on('zoomend', () => this.view.map.setView([0, 0], zoom(), { animate: false }));
    input('angle').oninput = input('depth').oninput = () => this.show(this.#place, this.#paint, false);
  }

  /** @param {-1 | 1} steps */
  turn(steps) {
    const slider = input('angle');
    slider.valueAsNumber = (slider.valueAsNumber + steps * Number(slider.step) + 180) % 180;
    this.show(this.#place, this.#paint, false);
  }

  /** The place is the origin of the section's plane.
   *  @param {Place | null} place @param {Query} paint @param {boolean} recentres */
  show(place, paint, recentres) {
    this.#place = place;
    this.#paint = paint;
    const angle = input('angle').valueAsNumber;
    const reach = this.scene.spacing * 2 ** input('depth').valueAsNumber;
    element('thickness').textContent = distance(2 * reach * this.scene.unit, this.scene.metric);
    this.view.show(null, place && { ...paint, row: place.row, angle, reach }, recentres ? [0, 0] : null);
    this.view.mark(place ? [0, 0] : undefined, 48);
    this.#trace.setLatLngs(place ? this.#corners(place.at, (angle * Math.PI) / 180, reach).map(toLatLng) : []);
  }

  /** @param {Position} centre @param {number} radians @param {number} reach @returns {Position[]} */
  #corners([right, down], radians, reach) {
    const length = Math.hypot(...this.scene.size);
    const [cos, sin] = [Math.cos(radians), Math.sin(radians)];
    return [[-length, -reach], [length, -reach], [length, reach], [-length, reach]].map(
      ([along, across]) => [right + along * cos - across * sin, down - along * sin - across * cos]);
  }
}
