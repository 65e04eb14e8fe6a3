/** One picture that pans and zooms: an image, the map over it, a mark and a scale bar. It sends a
 *  `drawn` event whenever all of its tiles have come. */
import { element } from './dom.js';
import { Tiles } from './tiles.js';
import { distance } from './words.js';

/** @import { Position } from './types.js' */
/** @import { Query } from './api.js' */
/** @import { Work } from './work.js' */

/** As in plane.h. */
const MOST_ZOOM = 30;
const MOST_BAR_PIXELS = 150;

/** @param {Position} position */
export const toLatLng = ([right, down]) => L.latLng(-down, right);

export class View extends EventTarget {
  /** @type {Query} */
  #query = {};

  /** @param {string} id @param {Work} work @param {number} zoom @param {L.MapOptions} options */
  constructor(id, work, zoom, options = {}) {
    super();
    this.scene = work.scene;
    this.box = element(id);
    this.map = L.map(this.box, {
      crs: L.CRS.Simple, center: [0, 0], zoom: Math.min(zoom, MOST_ZOOM), minZoom: 0, maxZoom: MOST_ZOOM,
      attributionControl: false, zoomControl: false, keyboard: false, doubleClickZoom: false,
      fadeAnimation: false, zoomAnimation: false, trackResize: false, ...options,
    });
    const addLayer = (/** @type {number} */ zIndex) =>
      new Tiles(this.map, { zIndex }, (error) => work.report('A picture could not be drawn', error))
        .on('drawing drawn', () => this.#noteProgress());
    this.image = addLayer(1);
    this.cover = addLayer(2);
    this.marks = L.layerGroup().addTo(this.map);
    new ResizeObserver(() => this.map.invalidateSize({ animate: false })).observe(this.box);
  }

  get isLoaded() {
    return this.image.isLoaded && this.cover.isLoaded;
  }

  /** @param {Query | null} image @param {Query | null} cover @param {Position | null} centre null stays */
  show(image, cover, centre) {
    this.#query = cover ?? this.#query;
    this.image.prepare(image);
    this.cover.prepare(cover);
    if (centre) this.centre(centre);
    this.image.refresh();
    this.cover.refresh();
    this.#noteProgress();
  }

  /** @param {Position} position */
  centre(position) {
    this.map.setView(toLatLng(position), this.map.getZoom(), { animate: false });
  }

  /** Marks a place, in place of all earlier marks.
   *  @param {Position | undefined} position @param {number} size in pixels @param {Position[]} corners */
  mark(position, size, corners = []) {
    this.marks.clearLayers();
    if (!position) return;
    const icon = L.divIcon({ className: corners.length > 0 ? 'mark' : 'mark ring', iconSize: [size, size] });
    this.marks.addLayer(L.marker(toLatLng(position), { icon, interactive: false, keyboard: false }));
    this.marks.addLayer(L.polygon(corners.map(toLatLng), { className: 'cell', fill: false, weight: 2, interactive: false }));
  }

  /** Names the pixel at `spot`, for the program to tell what lies there. @param {L.LatLng} spot */
  pixelAt(spot) {
    const z = this.map.getZoom();
    const { x, y } = this.map.project(spot, z).floor();
    return { ...this.#query, x, y, z };
  }

  addScaleBar() {
    const bar = L.DomUtil.create('div', 'leaflet-control-scale-line');
    Object.assign(new L.Control({ position: 'bottomleft' }), { onAdd: () => bar }).addTo(this.map);
    const update = () => {
      const perPixel = this.scene.unit / 2 ** this.map.getZoom();
      const power = 10 ** Math.floor(Math.log10(MOST_BAR_PIXELS * perPixel));
      const length = power * ([5, 2].find((step) => step * power <= MOST_BAR_PIXELS * perPixel) ?? 1);
      bar.style.width = `${length / perPixel}px`;
      bar.textContent = distance(length, this.scene.metric);
    };
    this.map.on('zoomend', update);
    update();
    return this;
  }

  #noteProgress() {
    this.box.setAttribute('aria-busy', String(!this.isLoaded));
    if (this.isLoaded) this.dispatchEvent(new Event('drawn'));
  }
}
